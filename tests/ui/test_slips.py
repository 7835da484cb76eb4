"""No slip of the hand ends or weakens monitoring."""

import threading

import pytest
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtGui import QCloseEvent
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication, QPushButton

from monitor.alarm_event import Kind
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import WearerSession
from monitor.storage.profiles import open_profile
from monitor.ui.dialogs import Question
from monitor.ui.phrases import date_words
from monitor.ui.summary_screen import SummaryScreen
from tests.helpers import Webhook
from tests.runtime.sources import HandFed
from tests.ui.hands import opened, press, words


def lose_signal(window, run, until):
    run.source.silent_s = 4
    until(lambda: window.desk.urgent and window.desk.urgent[1].kind is Kind.NOT_MONITORING)


def test_nothing_moves_under_the_pointer_and_a_double_click_acts_once(window, wear, until):
    def places():
        QApplication.processEvents()
        buttons = (button for button in window.findChildren(QPushButton) if button.isVisible())
        return {button: button.mapTo(window, QPoint()) for button in buttons}

    run = wear()
    run.go(1)
    calm = places()
    press(window, "t")
    lose_signal(window, run, until)
    alarmed = places()
    assert {button: alarmed[button] for button in calm} == calm
    snooze = window.desk.banner.snooze_button
    QTest.mouseDClick(window.windowHandle(), Qt.LeftButton, pos=snooze.mapTo(window, snooze.rect().center()))
    assert [alarm.acknowledged for alarm in run.snapshot().alarms] == [False, True]
    assert all(place == alarmed[button] for button, place in places().items())


@pytest.mark.parametrize(
    "leave",
    [
        lambda window: window.dashboard.leave_button.click(),
        lambda window: press(window, "e", Qt.ControlModifier),
        lambda window: press(window, "q", Qt.ControlModifier),
        lambda window: QApplication.sendEvent(window, QCloseEvent()),
    ],
    ids=["button", "end", "quit", "close"],
)
def test_leaving_asks_first_and_enter_declines(window, wear, leave):
    run = wear()
    leave(window)
    QTest.keyClick(opened(window, Question), Qt.Key_Return)
    assert opened(window, Question) is None
    assert window.watcher.subject is run and window.isVisible() and not run.done.is_set()


def test_ending_with_an_open_alarm_tells_the_addresses(window, wear, until):
    with Webhook() as hook:
        run = wear({"notify.urls": [hook.url]})
        run.go(1)
        lose_signal(window, run, until)
        window.dashboard.leave_button.click()
        assert "addresses will be told" in opened(window, Question).text.text()
        opened(window, Question).yes_button.click()
        until(lambda: isinstance(window.page, SummaryScreen))
    assert "Ann" in str(hook.bodies[0])
    assert window.page.outcome.text().startswith("Nothing was judged")


def test_an_acknowledged_outage_is_not_shown_as_live_and_reminds(window, wear, until, speaker):
    run = wear({"alarms.snooze_s": 20})
    run.go(5)
    assert window.dashboard.badge.text() == "LIVE"
    lose_signal(window, run, until)
    press(window, "a")
    assert window.dashboard.badge.text() == "NO SIGNAL"
    assert window.desk.banner.title.text() == "Acknowledged, but not over: Not monitoring"
    run.source.silent_s = 30
    until(lambda: window.desk.urgent and len(speaker) == 2)


def test_calibrating_again_asks_with_the_date_and_keeps_the_last(window, wear, until):
    run = wear()
    run.go(17)
    first = run.profile.calibrated[run.source.name]
    press(window, "r", Qt.ControlModifier)
    assert date_words(first) in opened(window, Question).text.text()
    run.go(1)
    assert run.snapshot().reading.calibration == 1
    opened(window, Question).yes_button.click()
    run.go(18)
    until(lambda: open_profile(run.name).earlier)
    assert open_profile(run.name).earlier[run.source.name][1] == first


def test_a_break_is_quiet_ends_by_itself_and_is_marked(window, wear, until, speaker):
    run = wear({"session.pause_min": 1})
    run.go(5)
    press(window, "b", Qt.ControlModifier)
    run.source.silent_s = 30
    until(lambda: "0:30 left" in words(window.dashboard.state))
    assert (window.dashboard.badge.text(), window.menus.pause.text(), speaker) == ("PAUSED", "Resume", [])
    run.source.silent_s = 61
    until(lambda: Kind.BREAK_OVER in [alarm.kind for alarm in run.snapshot().alarms] and speaker)
    assert [mark.label for mark in run.snapshot().history.marks] == ["pause", "resume"]


def test_a_session_that_was_opening_when_the_window_closed_is_closed_too(window, plan):
    run, go_on = WearerSession(HandFed(), plan, Options(record=False)), threading.Event()
    window.watcher.leave(lambda: go_on.wait(60) and run, window.watch, pytest.fail)
    go_on.set()
    window.close()
    QApplication.processEvents()
    assert run.done.is_set() and window.watcher.subject is None
