from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.alarm_event import Kind, Status
from monitor.alarms.conditions import AlarmRules
from monitor.alarms.episodes import episodes_of
from monitor.alarms.machine import AlarmMachine, alarms_for
from tests.helpers import THRESHOLDS, reading, signed


def machine_with(**rules):
    return AlarmMachine(THRESHOLDS, AlarmRules(**rules))


def feed(machine, seconds, *arguments, **more):
    return brief(event for t in seconds for event in machine.observe(reading(t, *arguments, **more)))


def brief(events):
    return [(event.time_s, str(event.kind), str(event.status), str(event.level)) for event in events]


def test_caution_then_alarm_each_after_the_on_delay():
    machine = machine_with()
    assert feed(machine, range(15), 0.6) == [(10, "fatigue", "raised", "caution")]
    assert feed(machine, range(15, 30), 0.8) == [(25, "fatigue", "raised", "alarm")]


def test_a_brief_peak_raises_nothing():
    machine = machine_with()
    assert feed(machine, range(9), 0.9) + feed(machine, [9], 0.1) + feed(machine, range(10, 19), 0.9) == []


def test_unscored_moments_pause_the_delay():
    machine = machine_with()
    events = [e for t in range(20) for e in machine.observe(reading(t, None if t % 5 == 4 else 0.99))]
    assert brief(events) == [(12, "fatigue", "raised", "alarm")]


def test_a_score_wobbling_about_the_threshold_does_not_chatter():
    machine = machine_with()
    feed(machine, range(11), 0.71)
    machine.acknowledge(11)
    assert feed(machine, range(11, 60), 0.67) + feed(machine, range(60, 90), 0.72) == []


def test_an_alarm_outlives_its_cause_until_acknowledged():
    machine = machine_with(repeat_s=999)
    feed(machine, range(11), 0.9)
    assert feed(machine, range(11, 30), 0.1) == [(21, "fatigue", "cleared", "alarm")]
    assert [(alarm.active, alarm.acknowledged) for alarm in machine.alarms] == [(False, False)]
    assert brief(machine.acknowledge(30)) == [(30, "fatigue", "acknowledged", "alarm")]
    assert machine.alarms == ()


def test_an_ignored_alarm_is_repeated_and_escalated_once():
    events = feed(machine_with(escalate_s=70), range(150), 0.9)
    assert [(t, status) for t, _, status, _ in events] == [
        *((10, "raised"), (40, "repeated"), (70, "repeated"), (80, "escalated")),
        *((110, "repeated"), (140, "repeated")),
    ]


def test_a_caution_is_never_escalated():
    assert {status for _, _, status, _ in feed(machine_with(), range(400), 0.6)} == {"raised", "repeated"}


def test_eyes_that_keep_closing_are_escalated_all_the_same():
    machine = machine_with(escalate_s=60)
    events = [e for t in range(70) for e in machine.observe(reading(t, eyes_closed=t % 10 < 4))]
    assert [e.time_s for e in events if e.status is Status.ESCALATED] == [61]


def test_a_snooze_expires_only_while_the_cause_lasts():
    for later_score, expected in (
        (0.9, (71, "fatigue", "raised", "alarm")),
        (0.1, (22, "fatigue", "cleared", "alarm")),
    ):
        machine = machine_with(snooze_s=60)
        feed(machine, range(11), 0.9)
        assert [event.status for event in machine.snooze(11)] == [Status.SNOOZED]
        assert feed(machine, range(12, 90), later_score) == [expected]


def test_an_outage_is_raised_at_once_and_cleared_only_by_a_usable_reading():
    machine = machine_with()
    assert brief(machine.tick(8, "gone")) == [(8, "not_monitoring", "raised", "alarm")]
    assert feed(machine, [12, 13], None) == []
    assert feed(machine, [14], 0.1) == [(14, "not_monitoring", "cleared", "alarm")]
    assert feed(machine, range(15, 300), 0.1) == []  # nobody is paged about a signal that came back


def test_long_poor_signal_is_not_monitoring_even_with_an_odd_good_window():
    machine = machine_with()
    events = [e for t in range(60) for e in machine.observe(reading(t, 0.1 if t == 20 else None))]
    assert brief(events) == [(31, "not_monitoring", "raised", "alarm")]


def test_acknowledging_a_break_restarts_time_on_task():
    machine = machine_with(break_after_min=1, repeat_s=999)
    assert brief(machine.tick(59) + machine.tick(60)) == [(60, "break_due", "raised", "caution")]
    assert [event.status for event in machine.acknowledge(70)] == [Status.ACKNOWLEDGED, Status.CLEARED]
    assert brief(machine.tick(129) + machine.tick(130)) == [(130, "break_due", "raised", "caution")]
    assert machine_with(break_after_min=0).tick(1e6) == []


def test_alarms_for_sees_holes_between_readings():
    readings = [reading(t) for t in (*range(10), *range(30, 40))]
    assert [(e.time_s, e.status) for e in alarms_for(readings, THRESHOLDS)] == [
        (12, "raised"),
        (30, "cleared"),
    ]


def test_episodes_carry_the_time_to_acknowledge():
    machine = machine_with()
    events = machine.tick(5, "gone") + machine.observe(reading(9)) + machine.acknowledge(12)
    (episode,) = episodes_of(events)
    assert (episode.ended_s, episode.response_s) == (9, 7)


def feed_signs(machine, seconds, **levels):
    return brief(event for t in seconds for event in machine.observe(signed(t, **levels)))


def test_a_lasting_closure_is_drowsy_at_once_and_one_key_serves_both_alarms():
    machine = machine_with(escalate_s=5)
    assert [event[:3] for event in feed_signs(machine, range(8), closed_eyes="alarm")] == [
        *((0, "drowsy", "raised"), (1, "eyes_closed", "raised"), (5, "drowsy", "escalated"))
    ]
    machine.acknowledge(8, Kind.DROWSY)
    assert all(alarm.acknowledged for alarm in machine.alarms)


def test_ears_that_lose_contact_clear_nothing():
    machine = machine_with(repeat_s=999, escalate_s=999)
    feed_signs(machine, range(5), closed_eyes="alarm")
    assert feed_signs(machine, range(5, 90), closed_eyes="unavailable", eyelids="unavailable") == []
    assert feed_signs(machine, range(90, 99), closed_eyes="unavailable") == []
    assert [event[1:3] for event in feed_signs(machine, range(99, 104))] == [
        *(("drowsy", "cleared"), ("eyes_closed", "cleared"))
    ]


def test_nor_do_they_in_a_reading_without_signs():
    machine, quality = machine_with(), ("bad", "good", "good", "bad")
    feed(machine, range(3), eyes_closed=True)
    assert [e for t in range(3, 20) for e in machine.observe(replace(reading(t), quality=quality))] == []


def test_a_wearer_who_acknowledges_and_sleeps_on_is_woken_again():
    machine = machine_with()
    feed_signs(machine, range(5), closed_eyes="alarm")
    machine.acknowledge(5)
    assert feed_signs(machine, range(5, 70), closed_eyes="alarm") == [(65, "drowsy", "raised", "alarm")]


@pytest.mark.parametrize(("good", "bad"), [(1, 3), (7, 22), (4, 5)])
def test_contact_that_comes_and_goes_is_one_alarm_that_escalates(good, bad):
    machine = machine_with(repeat_s=999)
    events = [
        e for t in range(300) for e in machine.observe(reading(t, 0.1 if t % (good + bad) < good else None))
    ]
    assert [(e.kind, e.status) for e in events] == [
        ("not_monitoring", "raised"),
        ("not_monitoring", "escalated"),
    ]
    assert events[0].time_s <= 60


def test_a_few_poor_windows_are_no_alarm():
    machine = machine_with()
    assert [e for t in range(600) for e in machine.observe(reading(t, None if t % 20 < 6 else 0.1))] == []


def test_each_episode_escalates():
    machine = machine_with(escalate_s=20)
    events = [e for t in range(200) for e in machine.observe(reading(t, eyes_closed=t % 100 < 5))]
    assert [e.time_s for e in events if e.status is Status.ESCALATED] == [21, 121]


def test_a_signal_that_keeps_dropping_out_escalates():
    machine = machine_with()
    events = [
        e
        for t in range(130)
        for e in (machine.tick(t, "gone") if t % 30 < 25 else machine.observe(reading(t)))
    ]
    assert [e.time_s for e in events if e.status is Status.ESCALATED] == [120]


def test_an_acknowledged_outage_reminds():
    machine = machine_with()
    machine.tick(5, "gone"), machine.acknowledge(10)
    assert brief(machine.tick(309, "gone") + machine.tick(310, "gone")) == [
        (310, "not_monitoring", "raised", "alarm")
    ]


def test_a_cleared_event_says_why_it_cleared():
    machine = machine_with()
    machine.tick(5, "gone")
    assert [event.reason for event in machine.observe(reading(9))] == ["There is a usable signal again."]


def test_a_low_battery_is_raised_at_15_and_does_not_chatter():
    machine, events = machine_with(repeat_s=999), []
    for t, percent in enumerate([40, 16, 15, 16, 14, 17, 60]):
        machine.battery(percent)
        events += machine.tick(t)
    assert [event[:3] for event in brief(events)] == [
        (2, "battery_low", "raised"),
        (6, "battery_low", "cleared"),
    ]


def test_a_break_raises_nothing_until_its_time_is_up():
    machine = machine_with(break_after_min=2)
    machine.tick(100, "gone")
    assert [event.status for event in machine.pause(101, 60)] == ["acknowledged", "cleared"]
    assert feed(machine, range(102, 150), 0.99, eyes_closed=True) + machine.tick(160, "gone") == []
    assert [event.kind for event in machine.tick(161, "gone")] == ["not_monitoring", "break_over"]
    assert (machine.paused_until_s, machine.break_due_s) == (None, 281)


@pytest.mark.parametrize(
    ("label", "raised"),
    [("tired", 1), ("kss:8", 1), ("kss:9", 1), ("pvt:slow", 1), ("kss:7", 0), ("pvt:usual", 0), ("fine", 0)],
)
def test_a_wearer_who_feels_tired_is_advised_to_take_a_break(label, raised):
    assert brief(machine_with().mark(5, label)) == [(5, "break_due", "raised", "caution")] * raised


@given(
    st.lists(st.sampled_from([0.1, 0.6, 0.9, None, "closed", "fault", "acknowledge", "snooze"]), max_size=80)
)
def test_any_history_is_orderly_and_can_be_put_to_rest(steps):
    machine = machine_with(on_delay_s=1, off_delay_s=1, snooze_s=3, poor_signal_s=2, repeat_s=2, escalate_s=5)
    events = []
    for t, step in enumerate([*steps, *[0.1] * 8, "acknowledge"]):
        if step in ("acknowledge", "snooze"):
            events += getattr(machine, step)(t)
        elif step == "fault":
            events += machine.tick(t, "gone")
        else:
            events += machine.observe(reading(t, eyes_closed=True) if step == "closed" else reading(t, step))
    assert machine.alarms == ()
    assert [event.time_s for event in events] == sorted(event.time_s for event in events)
    for kind in Kind:
        life = "".join(e.status[0] for e in events if e.kind is kind and e.status in ("raised", "cleared"))
        assert not life or (life[0], life[-1], "cc" in life) == ("r", "c", False)
