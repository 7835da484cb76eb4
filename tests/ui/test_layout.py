"""Every screen fits a small display and has names for a screen reader; the layout is remembered."""

import json

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QSplitter,
    QWidget,
)

from monitor.runtime.fit_check import FitCheck
from monitor.runtime.options import Options
from monitor.runtime.wearer_session import WearerSession
from monitor.storage.last_setup import LSL, Setup, remember_setup
from monitor.ui import theme
from monitor.ui.summary_screen import SummaryScreen
from monitor.ui.window import MainWindow
from monitor.wording import STATE_WORDS
from tests.runtime.sources import HandFed
from tests.ui.hands import press

CONTROLS = QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QPlainTextEdit
LONG = "W" * 80


def check_screen(window):
    QApplication.processEvents()
    assert window.minimumSizeHint().width() <= 1270 and window.minimumSizeHint().height() <= 660
    for control in window.findChildren(CONTROLS):
        if control.isVisible() and not isinstance(control.parent(), CONTROLS):
            text = control.text() if isinstance(control, QAbstractButton) else ""
            assert control.accessibleName() or text, control
            assert control.focusPolicy() & Qt.TabFocus or control.parent() is window.desk.banner, text


def test_each_screen_fits_1280_by_720_and_can_be_read_and_reached(window, wear, until):
    remember_setup(Setup(LONG, LSL, LONG, LONG))
    window.navigator.show_start("A long problem. " * 20)
    check_screen(window)
    window.navigator.show_connect()
    check_screen(window)
    window.watch(FitCheck(HandFed, Options(wearer=LONG)))
    check_screen(window)
    window.watcher.subject.close()
    run = wear(wearer=LONG)
    run.go(5)
    run.engine.break_down("A long reason. " * 20)
    window.refresh()
    for key in ((Qt.Key_L, Qt.ControlModifier), (Qt.Key_D,), (Qt.Key_Comma, Qt.ControlModifier)):
        press(window, *key)
        check_screen(window)
    window.navigator.end()
    until(lambda: isinstance(window.page, SummaryScreen))
    check_screen(window)
    window.page.replay_button.click()
    until(lambda: window.dashboard)
    check_screen(window)


def test_every_state_has_a_shape_as_well_as_a_colour():
    assert set(STATE_WORDS) - set(theme.STATUS_SIGNS) == {"ok", "fatigued"}  # states that no view leads with
    shapes = [theme.STATUS_SIGNS[status] for status in ("no_sign", "caution", "drowsy", "not_monitoring")]
    assert len(set(shapes)) == 4


def reopened(qtbot, plan):
    window = MainWindow(Options())
    qtbot.addWidget(window)
    window.show()
    window.watch(WearerSession(HandFed(), plan, Options(record=False)))
    return window


def test_the_layout_is_remembered(window, wear, qtbot, plan):
    window.resize(790, 640)
    wear()
    window.dashboard.plots.setSizes([1, 1])
    window.compact.view.resize(420, 300)
    size, sizes = window.size(), window.dashboard.plots.sizes()
    window.close()
    again = reopened(qtbot, plan)
    assert (again.height(), again.compact.view.height()) == (size.height(), 300)
    assert again.dashboard.plots.sizes() == sizes


def test_a_layout_from_when_the_signal_lay_over_the_score_keeps_each_share(themed, home, qtbot, plan):
    def state(direction, sizes):
        splitter = QSplitter(direction)
        for _ in sizes:
            splitter.addWidget(QWidget())
        splitter.setSizes(sizes)
        return splitter.saveState().data().hex()

    states = {"plots": state(Qt.Vertical, [4500, 5500]), "columns": state(Qt.Horizontal, [4000, 6000])}
    (home / "config").mkdir()
    (home / "config" / "layout.json").write_text(json.dumps({"version": 1, "states": states}))
    window = reopened(qtbot, plan)
    window.resize(1600, 1000)
    QApplication.processEvents()
    board = window.dashboard
    assert board.score.height() / board.headset.height() == pytest.approx(55 / 45, rel=0.03)
    assert board.columns.sizes()[0] / board.columns.sizes()[1] == pytest.approx(4 / 6, rel=0.03)
