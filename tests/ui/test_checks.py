"""The response check and the alarms, as the wearer meets them."""

from dataclasses import replace
from functools import partial

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtTest import QTest

from monitor.alarm_event import Kind, Level
from monitor.alarms.machine import Alarm
from monitor.reading import SignLevel, Thresholds
from monitor.ui.annunciator import Annunciator
from monitor.ui.dialogs import NoteDialog
from monitor.ui.eyes_guide import EyesGuide
from monitor.ui.sound import Tone
from tests.helpers import Clock
from tests.ui.hands import opened, press, words


@pytest.fixture
def asked(wear, yawns):
    yawns.level = SignLevel.CAUTION
    run = wear({"alarms.unresponsive_instructions": "Ring the <i>gatehouse</i>."})
    run.go(4)
    return run


def lane(window, name):
    return [entry.words for entry in window.dashboard.score.lanes.entries if entry.lane == name]


@pytest.mark.parametrize("how", ["key", "click"])
def test_a_check_asks_softly_then_loudly_and_an_answer_ends_it(window, asked, speaker, how):
    prompt = window.desk.prompt
    assert (prompt.isVisible(), speaker) == (True, [Tone.CHECK])
    assert prompt.windowFlags() & Qt.WindowDoesNotAcceptFocus
    assert "Three yawns. Alarm in 8 s." in words(prompt)
    asked.go(3)
    assert speaker == [Tone.CHECK]
    asked.go(1)
    assert speaker == [Tone.CHECK, Tone.CHECK_LOUD]
    press(window, "r") if how == "key" else QTest.mouseClick(prompt, Qt.LeftButton)
    asked.go(5)
    assert (prompt.isVisible(), asked.snapshot().alarms, len(speaker)) == (False, (), 2)
    assert asked.snapshot().history.checks[-1].how == how
    assert lane(window, "Checks") == ["answered in 4.0 s"]
    assert words(window.dashboard.state) == "▲ Caution Three yawns."


def test_a_missed_check_alarms_says_what_to_do_and_takes_a_note(window, asked, speaker):
    asked.go(8)
    banner = window.desk.banner
    assert window.desk.urgent[1].kind is Kind.UNRESPONSIVE and Tone.ALARM in speaker
    assert banner.instructions.text() == "Ring the <i>gatehouse</i>."
    assert f"{asked.started:%H}:" in banner.text.text() and "(0:12)" in banner.text.text()
    press(window, "a")
    assert (window.desk.urgent, window.desk.prompt.isVisible()) == (None, False)
    press(window, "n")
    dialog = opened(window, NoteDialog)
    QTest.keyClicks(dialog.field, "Fresh air")
    QTest.keyClick(dialog.field, Qt.Key_Return)
    window.refresh()
    assert [(n.text, n.kind) for n in asked.snapshot().history.notes] == [("Fresh air", Kind.UNRESPONSIVE)]
    assert (lane(window, "Checks"), lane(window, "Marks")) == (["missed"], ["Fresh air"])


def test_one_key_serves_the_alarms_of_one_nod_and_leaves_the_rest(window, wear):
    run = wear({"alarms.on_delay_s": 0})
    run.set_thresholds(Thresholds(0, 0))
    run.engine.control("battery", 5)
    run.go(36)
    assert {Kind.UNRESPONSIVE, Kind.FATIGUE} <= {alarm.kind for alarm in run.snapshot().alarms}
    press(window, "a")
    assert [alarm.kind for alarm in run.snapshot().alarms if not alarm.acknowledged] == [Kind.BATTERY_LOW]


def test_without_sound_a_lasting_caution_is_announced(window, wear, yawns):
    window.desk.annunciator.sound.problem = "No sound: none."
    yawns.level = SignLevel.CAUTION
    run = wear({"alarms.on_delay_s": 2})
    run.go(4)
    press(window, "r")
    run.go(4)
    assert (window.desk.urgent[1].level, window.warning.warnings[-1]) == (Level.CAUTION, "No sound: none.")


@pytest.mark.parametrize(("kind", "rings"), [(Kind.DROWSY, 4), (Kind.UNRESPONSIVE, 4), (Kind.BATTERY_LOW, 1)])
def test_only_a_sleeper_is_rung_at_until_it_is_over(window, speaker, kind, rings):
    clock = Clock()
    annunciator, alarm = Annunciator(window, window.tray, clock), Alarm(kind, Level.ALARM, "", 0, 0)
    for second in range(20):
        clock.now += 1
        annunciator.announce([("Ann", replace(alarm, active=second < 10))], [], audible=True)
    assert speaker == [Tone.ALARM] * rings


def test_tones_guide_the_closed_eyes_test_and_the_wearer_hears_the_result(window, wear, speaker, monkeypatch):
    monkeypatch.setattr("monitor.ui.wearer_actions.EyesGuide", partial(EyesGuide, clock=Clock()))
    run = wear()
    window.wearer.test_closed_eyes()
    run.go(16)
    assert words(window.dashboard.state).startswith("Get ready In 5 s")
    run.go(5)
    assert speaker == [Tone.CLOSE_EYES]
    run.go(13)
    assert speaker == [Tone.CLOSE_EYES] and "Close your eyes" in words(window.dashboard.state)
    run.go(4)
    assert speaker == [Tone.CLOSE_EYES, Tone.OPEN_EYES]
    run.go(5)
    (result,) = run.snapshot().advice
    assert words(window.dashboard.state) == f"Open your eyes {result}"
    assert window.dashboard.signs.advice.text() == result


def test_nobody_is_left_with_closed_eyes_when_the_signal_stalls(wear):
    run, played, clock = wear(), [], Clock()
    run.go(4)
    snapshot, guide = run.snapshot(), EyesGuide(run, played.append, clock)
    rested = replace(snapshot, reading=replace(snapshot.reading, calibration=1.0))
    for waited_s in (0, 5):
        guide.follow(replace(rested, time_s=4 + waited_s))
    clock.now += 18
    guide.follow(replace(rested, close_eyes_until_s=24))
    assert played == [Tone.CLOSE_EYES, Tone.OPEN_EYES]
