from datetime import datetime

import pytest
from PyQt5.QtCore import QEvent, Qt
from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QApplication, QWidget

from monitor.datasets.labels import FATIGUED
from monitor.datasets.sessions import read_sessions
from monitor.reaction import ReactionResult
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.wearer import simulate_eeg
from monitor.storage.reaction_tests import add_result, read_results, results_path
from monitor.ui.reaction_screen import ReactionScreen
from tests.runtime.sources import HandFed, feed


class Taker:
    """Takes the test on a clock of its own."""

    def __init__(self, screen, qtbot):
        self.screen, self.pad, self.qtbot, self.now_s = screen, screen.pad, qtbot, 0.0
        self.marks, self.pad.clock = [], lambda: self.now_s
        screen.finished.connect(self.marks.append)
        qtbot.keyClick(screen.start_button, Qt.Key_Space)
        qtbot.waitUntil(lambda: self.pad.test is not None, timeout=60_000)

    def wait(self, seconds):
        self.now_s += seconds
        self.pad.tick()

    def tap(self):
        self.qtbot.keyClick(QApplication.focusWidget(), Qt.Key_Space)

    def finish(self, reaction_s):
        while self.pad.test:
            self.wait(4)
            if self.pad.test:
                self.wait(reaction_s)
            self.tap()


@pytest.fixture
def show(window):
    def show(wearer):
        window.pages.show_page(ReactionScreen(wearer))
        return window.page

    return show


def rested_test(wearer):
    add_result(wearer, ReactionResult(datetime.now().astimezone(), (250,) * 40, 0))


def test_a_result_is_shown_against_the_wearers_earlier_ones_and_kept(show, qtbot, until):
    rested_test("Ann")
    taker = Taker(show("Ann"), qtbot)
    taker.tap()
    assert taker.pad.shown == "Too soon"
    taker.finish(0.4)
    outcome = taker.screen.outcome
    assert (taker.marks, outcome.headline.text()) == (["pvt:slow"], "▲ Slower than usual")
    assert [label.text() for label in outcome.values.values()] == ["2.50 per second", "40", "1"]
    assert outcome.usuals["speed"].text() == "Usually 4.00 per second"
    assert outcome.isVisible()  # the last tap, after the end, pressed no button
    until(lambda: len(read_results("Ann")) == 2)
    assert read_results("Ann")[-1].times_ms == (400,) * 40


def test_time_runs_from_the_painted_frame_not_from_when_it_was_due(show, qtbot):
    taker = Taker(show(None), qtbot)
    paint = taker.pad.repaint

    def slow_paint(area):
        paint(area)
        taker.now_s += 0.05

    taker.pad.repaint = slow_paint
    taker.wait(4)
    taker.now_s += 0.3
    qtbot.mouseClick(taker.pad, Qt.LeftButton)
    assert taker.pad.test.times_ms == [300]


def test_a_hand_asleep_on_the_key_gives_no_response_and_no_label(show, qtbot):
    taker, taps = Taker(show(None), qtbot), []
    taker.screen.responded.connect(lambda: taps.append(1))
    while taker.pad.test:
        taker.wait(5)
        QApplication.sendEvent(taker.pad, QKeyEvent(QEvent.KeyPress, Qt.Key_Space, Qt.NoModifier, " ", True))
    assert (taps, taker.marks) == ([], [])
    assert "does not count" in taker.screen.outcome.headline.text()


@pytest.mark.parametrize("how", ["escape", "another window"])
def test_an_interrupted_test_is_not_kept(show, qtbot, until, how):
    taker = Taker(show("Ann"), qtbot)
    taker.wait(4)
    if how == "escape":
        qtbot.keyClick(taker.pad, Qt.Key_Escape)
    else:
        qtbot.addWidget(other := QWidget())
        other.show()
        other.activateWindow()
    until(lambda: "Nothing was kept" in taker.screen.problem.text())
    assert (taker.pad.test, taker.marks, read_results("Ann")) == (None, [], [])


def test_damaged_results_are_told_before_the_test_and_left_alone(show, until):
    rested_test("Ann")
    results_path("Ann").write_text("{")
    screen = show("Ann")
    screen.start_button.click()
    until(lambda: "Move it away" in screen.problem.text())
    assert (screen.pad.test, results_path("Ann").read_text()) == (None, "{")


def test_in_a_session_alarms_show_taps_answer_and_the_result_is_a_label(
    window, plan, qtbot, until, monkeypatch
):
    rested_test("Ann")
    run, tones = WearerSession(HandFed(), plan, Options(wearer="Ann"), 0.002), []
    monkeypatch.setattr(window.desk.annunciator.sound, "play", tones.append)
    window.watch(run)
    feed(run, simulate_eeg(6))
    window.refresh()
    window.navigator.show_reaction_test()
    taker = Taker(window.page, qtbot)
    run.mark("tired")
    until(lambda: window.desk.urgent and tones)
    assert window.desk.banner.isVisible() and taker.pad.hasFocus()
    answers = []
    monkeypatch.setattr(run.engine, "answer", answers.append)
    taker.finish(0.5)
    assert set(answers) == {"key"}
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key_Escape)
    assert window.dashboard
    window.close()
    (session,) = read_sessions([run.session_path])
    assert (session.person, session.spans[0].start_s, session.spans[0].label) == ("Ann", 0, FATIGUED)
    assert session.spans[0].end_s >= 6
