import pytest

from monitor.alarm_event import Kind
from monitor.alarms.checks import CheckRules, ResponseChecks
from monitor.alarms.conditions import AlarmRules
from monitor.alarms.machine import AlarmMachine, alarms_for
from tests.helpers import THRESHOLDS, signed

BLIND = {"fatigue": 0.1, "closed_eyes": "unavailable", "eyelids": "unavailable"}


def asking(**rules):
    return AlarmMachine(THRESHOLDS, AlarmRules(repeat_s=999), checks=ResponseChecks(CheckRules(**rules)))


def brief(events):
    return [(event.time_s, getattr(event, "kind", "check"), event.status) for event in events]


def feed(machine, seconds, **signs):
    return brief(event for t in seconds for event in machine.observe(signed(t, **signs)))


def test_a_missed_check_is_unresponsive_and_escalates_after_30_s():
    assert feed(asking(), range(60), eyelids="caution") == [
        *((0, "check", "asked"), (8, "check", "missed")),
        *((8, "unresponsive", "raised"), (38, "unresponsive", "escalated")),
    ]


def test_a_check_is_missed_even_if_its_sign_or_the_signal_ends():
    machine = asking()
    feed(machine, [0], eyelids="caution"), feed(machine, [1, 2])
    assert (8, "unresponsive", "raised") in brief(machine.tick(8, "gone"))


def test_a_forest_caution_asks_and_an_answer_buys_three_quiet_minutes():
    machine = asking()
    assert feed(machine, range(3), fatigue=0.6) == [(0, "check", "asked")]
    (answered,) = machine.answer(2.5, "click")
    assert (answered.status, answered.latency_s, answered.how) == ("answered", 2.5, "click")
    assert feed(machine, range(3, 185), fatigue=0.6) == [(183, "check", "asked")]


@pytest.mark.parametrize("worse", [{"slowing": "caution"}, {"fatigue": 0.9}])
def test_signs_that_get_worse_end_the_quiet(worse):
    machine = asking()
    feed(machine, [0], fatigue=0.6), machine.answer(1)
    assert feed(machine, range(2, 30)) + feed(machine, range(30, 40), fatigue=0.6) == []
    assert feed(machine, [40], **worse) == [(40, "check", "asked")]


def test_an_answer_to_no_question_buys_nothing():
    machine = asking()
    assert machine.answer(0) == []
    assert feed(machine, [1], eyelids="caution") == [(1, "check", "asked")]


@pytest.mark.parametrize(
    ("blink_s", "allowed", "answers"), [(11.5, True, 1), (9.5, True, 0), (11.5, False, 0)]
)
def test_only_a_double_blink_made_after_the_question_answers_it(blink_s, allowed, answers):
    machine = asking(blink_answer=allowed)
    feed(machine, [10], eyelids="caution")
    events = machine.observe(signed(13, double_blink_s=blink_s))
    assert [(event.latency_s, event.how) for event in events] == [(1.5, "blink")] * answers


def test_a_late_answer_is_a_miss_that_ends_but_stays_on_show():
    machine = asking()
    feed(machine, [0], eyelids="caution")
    assert [event[1:] for event in brief(machine.answer(9))] == [
        *(("check", "missed"), ("unresponsive", "raised"), ("unresponsive", "cleared"))
    ]
    assert machine.alarms[0].ignored


def test_after_an_acknowledged_miss_the_wearer_is_soon_asked_again():
    machine = asking()
    feed(machine, range(10), eyelids="caution"), machine.acknowledge(10)
    assert feed(machine, range(11, 45), eyelids="caution") == [(40, "check", "asked")]


def test_an_answer_clears_neither_drowsy_nor_not_monitoring():
    machine = asking()
    (
        feed(machine, [0], closed_eyes="caution"),
        feed(machine, [1], closed_eyes="alarm"),
        machine.tick(4, "gone"),
    )
    assert brief(machine.answer(5)) == [(5, "check", "answered")]
    assert [(a.kind, a.active, a.acknowledged) for a in machine.alarms] == [
        *((Kind.DROWSY, True, False), (Kind.NOT_MONITORING, True, False))
    ]


@pytest.mark.parametrize("sign", [{"fatigue": 0.6}, {"eyelids": "caution"}])
@pytest.mark.parametrize(("enabled", "audible"), [(False, True), (True, False)])
def test_without_checks_or_sound_a_lasting_caution_is_announced(sign, enabled, audible):
    machine = asking(enabled=enabled)
    machine.audible = audible
    assert (10, "fatigue", "raised") in feed(machine, range(12), **sign)


def test_without_signs_checks_come_at_an_interval():
    machine = asking(blind_every_min=1)
    assert feed(machine, range(30)) + feed(machine, range(30, 92), **BLIND) == [(89, "check", "asked")]
    machine.answer(92)
    assert feed(machine, range(93, 155), **BLIND) == [(152, "check", "asked")]


@pytest.mark.parametrize(
    ("every_s", "latencies", "advice"),
    [
        (400, (1, 1, 1), "3 checks"),
        (500, (1, 1, 1), None),
        (500, (1, 2, 3), "slower"),
        (500, (3, 1, 5), None),
    ],
)
def test_frequent_checks_or_slowing_answers_advise_a_break(every_s, latencies, advice):
    machine = asking(blind_every_min=0)
    for number, latency_s in enumerate(latencies):
        assert machine.alarms == ()
        for t in range(max((number - 1) * every_s + 10, 0), number * every_s):
            machine.observe(signed(t))
        feed(machine, [number * every_s], eyelids="caution")
        machine.answer(number * every_s + latency_s)
    assert [(a.kind, advice in a.reason) for a in machine.alarms] == [("break_due", True)] * bool(advice)


def test_for_a_recording_each_check_is_listed_and_taken_as_answered():
    events = alarms_for([signed(t, 0.6) for t in range(200)], THRESHOLDS, checks=CheckRules())
    assert brief(events) == [(0, "check", "asked"), (180, "check", "asked")]
