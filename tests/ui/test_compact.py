"""The small view that stays on top, and the tray."""

from PyQt5.QtCore import Qt

from monitor.reading import SignLevel, Thresholds
from monitor.runtime.wearer_session import BATCH_POLL_S
from monitor.ui.dialogs import Question
from tests.ui.hands import opened, press, words


def test_it_has_all_that_a_shift_needs_while_the_dashboard_rests(window, wear, yawns, until):
    run, view = wear(), window.compact.view
    run.go(5)
    press(window, "c")
    drawn = window.dashboard.snapshot
    assert view.isVisible() and window.isMinimized() and view.windowFlags() & Qt.WindowStaysOnTopHint
    run.set_thresholds(Thresholds(0.9, 0.9))
    run.engine.control("battery", 80)
    run.go(1)
    assert view.facts.text() == "Fit 4 of 4  ·  Battery 80%  ·  Break in 2 h"
    assert "Calibrating" in words(view) and "Thresholds changed" in view.warning.text()
    assert window.tray.toolTip() == f"Calibrating  ·  {view.facts.text()}"
    yawns.level = SignLevel.CAUTION
    run.go(1)
    assert "Are you awake?" in words(view)
    view.respond_button.click()
    assert run.snapshot().history.checks[-1].status == "answered"
    run.source.silent_s = 4
    until(lambda: "⚠ Not monitoring" in words(view))
    next(action for action in window.tray.contextMenu().actions() if action.text() == "Acknowledge").trigger()
    assert run.snapshot().unanswered is None
    assert window.dashboard.snapshot is drawn and not window.dashboard.traces.moving
    view.expand_button.click()
    assert not (view.isVisible() or window.isMinimized())
    assert window.dashboard.traces.moving and window.dashboard.badge.text() == "NO SIGNAL"


def test_the_signal_is_pulled_in_batches_only_while_no_traces_show(window, wear):
    run = wear()
    usual_s = run.monitor.poll_s
    window.compact.toggle()
    assert run.monitor.poll_s == BATCH_POLL_S > usual_s
    window.compact.toggle()
    assert run.monitor.poll_s == usual_s


def test_a_question_is_not_hidden_with_the_minimised_window(window, wear):
    wear()
    window.compact.toggle()
    window.menus.quit.trigger()
    assert opened(window, Question) and not window.isMinimized()


def test_an_alarm_reaches_the_tray_each_time_it_is_announced(window, wear, until, speaker, monkeypatch):
    notes, run = [], wear()
    monkeypatch.setattr(window.tray, "showMessage", lambda title, *_: notes.append(title))
    run.go(1)
    window.showMinimized()
    for count, run.source.silent_s in enumerate((4, 40), 1):
        until(lambda count=count: len(speaker) == count)
    assert notes == ["Not monitoring: <b>Ann</b>"] * 2
