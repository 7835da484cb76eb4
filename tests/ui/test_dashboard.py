"""What one wearer's screen says, and what it lets them change."""

from dataclasses import replace

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QLabel

from monitor.alarm_event import AlarmEvent, Kind, Level, Status
from monitor.alarms.episodes import Episode
from monitor.reading import SignLevel, Thresholds
from monitor.recording import Chunk
from monitor.runtime import keep_awake
from monitor.runtime.snapshot import History
from monitor.storage.profiles import open_profile
from monitor.storage.settings import load_settings
from monitor.ui.dialogs import Notice
from monitor.ui.lanes import entries_of
from monitor.ui.score_panel import HIGHEST_THRESHOLD
from monitor.ui.settings_dialog import SettingsDialog
from tests.helpers import Webhook
from tests.model.load_builders import small_load_model
from tests.ui.hands import drag, opened, press, words


def test_it_leads_with_alertness_and_says_what_is_and_is_not_watched(window, wear, yawns, until):
    run, board = wear(), window.dashboard
    run.go(6)
    assert "Calibrating" in words(board.state) and "s left" in words(board.state)
    run.go(14)
    assert words(board.state).startswith("● No sign of drowsiness Watching: fatigue score,")
    assert "yawns" in words(board.state)
    assert board.score.figure.text() == f"Fatigue score {run.snapshot().reading.fatigue:.2f}"
    yawns.level = SignLevel.UNAVAILABLE
    run.go(1)
    assert "yawns" not in words(board.state)
    assert words(board.signs.rows["yawns"]) == "○ Yawns Unavailable The mouth is out of sight."
    assert "Cognitive load" not in words(board.details)
    assert board.name.text() == "<b>Ann</b>"
    assert {label.textFormat() for label in window.findChildren(QLabel)} == {Qt.PlainText}


def test_the_details_explain_a_score_and_go_blank_without_one(window, wear, plan, until):
    run = wear({"session.show_load": True}, replace(plan, load_model=small_load_model()))
    run.go(20)
    press(window, "d")
    details = window.dashboard.details
    until(lambda: details.drivers.pushes and len(details.persistence.loops.data))
    assert list(details.head_maps.images) == ["theta", "alpha", "beta"]
    assert run.plan.load_model.trust in details.load.text()
    details.analysis.scale.setCurrentText("Traces: ±50 µV")
    assert window.dashboard.traces.scale_uv == 50
    assert not window.grab().isNull()
    run.source.silent_s = 4
    until(lambda: not details.drivers.pushes and not details.head_maps.images)


def test_connecting_is_shown_in_steps_and_then_link_and_battery(window, wear, eeg, until):
    run, board = wear(), window.dashboard
    run.source.step = "connecting"
    until(lambda: "✓ Searching    ▶ Connecting    ○ Waiting for signal" in words(board.state))
    assert (board.badge.text(), window.desk.urgent) == ("NOT YET", None)
    run.source.waiting.append(Chunk(eeg[: 5 * 256], battery=14))
    until(lambda: board.headset.status.text() == "Fit 4 of 4  ·  Link good  ·  Battery 14%, low")
    until(lambda: "attery" in window.desk.banner.title.text())


def test_a_computer_that_may_sleep_is_warned_of(window, wear, until, monkeypatch):
    monkeypatch.setattr("wakepy.keep.presenting", None)
    wear()
    until(lambda: keep_awake.MAY_SLEEP in window.warning.warnings)


def test_thresholds_move_only_when_unlocked_are_marked_and_reset_in_one_click(window, wear, until):
    run, score = wear(), window.dashboard.score
    usual = run.snapshot().thresholds
    drag(score.timeline, (60, usual.alarm), (60, 1.04))
    assert run.snapshot().thresholds == usual and not score.reset_button.isVisible()
    score.lock_button.click()
    drag(score.timeline, (60, usual.alarm), (60, 1.04))
    until(lambda: open_profile("<b>Ann</b>").thresholds == Thresholds(usual.caution, HIGHEST_THRESHOLD))
    until(lambda: score.boxes["alarm"].value() == HIGHEST_THRESHOLD)
    score.boxes["alarm"].setValue(0.2)  # as the keyboard does
    assert run.snapshot().thresholds == Thresholds(0.2, 0.2)
    score.lock_button.click()
    until(score.changed.isVisible)
    score.reset_button.click()
    until(lambda: not score.changed.isVisible() and open_profile("<b>Ann</b>").thresholds is None)
    assert run.snapshot().thresholds == usual


def test_the_sleepiness_prompt_comes_by_itself_and_a_high_rating_advises_a_break(window, wear):
    run = wear({"session.rating_every_min": 0.05})
    run.go(4)
    assert window.wearer.rating.isVisible()
    window.wearer.rating.buttons[7].click()
    run.go(1)
    assert "8 of 9. Take a break." in window.desk.banner.text.text()
    assert "Sleepiness 8 of 9" in [entry.words for entry in window.dashboard.score.lanes.entries]


def test_overlapping_alarms_show_the_most_urgent():
    def episode(kind, level, start_s, end_s):
        return Episode(AlarmEvent(start_s, kind, Status.RAISED, level), end_s)

    caution, drowsy = (
        episode(Kind.FATIGUE, Level.CAUTION, 10, None),
        episode(Kind.DROWSY, Level.ALARM, 20, 30),
    )
    shown = entries_of(History((caution, drowsy)), [], 50)
    assert [(entry.start_s, entry.end_s, entry.words) for entry in shown] == [
        (10, 20, caution.raised.title),
        (20, 30, drowsy.raised.title),
        (30, 50, caution.raised.title),
    ]


def test_the_settings_name_a_bad_key_test_a_pasted_webhook_and_save(window, until):
    press(window, ",", Qt.ControlModifier)
    dialog = opened(window, SettingsDialog)
    dialog.fields["alarms.snooze_s"].setText("soon")
    dialog.save_button.click()
    assert "`alarms.snooze_s`" in dialog.message.text()
    dialog.fields["alarms.snooze_s"].setText("90")
    with Webhook(500) as hook:
        dialog.fields["notify.urls"].setPlainText(hook.url.replace("json://", "http://"))
        for outcome in ("could not be delivered", "Delivered."):
            dialog.notify_button.click()
            until(lambda outcome=outcome: outcome in dialog.message.text())
    dialog.save_button.click()
    until(lambda: window.watcher.options.settings.rules.snooze_s == 90)
    assert load_settings().rules.snooze_s == 90


def test_about_says_how_far_to_trust_the_score(window, plan):
    press(window, Qt.Key_F1)
    assert plan.model.trust in opened(window, Notice).text.text()
