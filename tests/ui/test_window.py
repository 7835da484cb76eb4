import math
from dataclasses import replace

import pytest
from PyQt5.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt5.QtGui import QDesktopServices, QDropEvent, QMouseEvent
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication, QLabel, QMessageBox

from monitor.reading import Thresholds
from monitor.runtime.options import Options
from monitor.runtime.supervisor import Supervisor
from monitor.runtime.wearer_session import WearerSession, demo_run
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.storage.profiles import open_profile
from monitor.storage.session_reader import read_session_log
from monitor.storage.settings import Settings, load_settings
from monitor.ui.connect_screen import ConnectScreen
from monitor.ui.fit_screen import FitScreen
from monitor.ui.settings_dialog import SettingsDialog
from monitor.ui.start_screen import StartScreen
from monitor.ui.summary_screen import SummaryScreen
from monitor.ui.window import MainWindow
from tests.helpers import Webhook
from tests.model.load_builders import small_load_model
from tests.runtime.sources import HandFed, feed
from tests.runtime.test_supervisor import shape  # noqa: F401
from tools.fake_muse import FakeMuse, playing


@pytest.fixture
def run(window, plan):
    run = WearerSession(
        HandFed(), replace(plan, load_model=small_load_model()), Options(wearer="<b>Ann</b>"), 0.002
    )
    window.watch(run)
    return run


def drag(plot, start, end):
    """With the mouse, between two points of the plot's own coordinates."""
    points = [plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(*point))) for point in (start, end)]
    left, none = Qt.LeftButton, Qt.NoButton
    for kind, point, button, held in (
        (QEvent.MouseMove, points[0], none, none),
        (QEvent.MouseButtonPress, points[0], left, left),
        (QEvent.MouseMove, points[1], none, left),
        (QEvent.MouseButtonRelease, points[1], left, none),
    ):
        spot = plot.viewport().mapToGlobal(point)
        QApplication.sendEvent(plot.viewport(), QMouseEvent(kind, point, spot, button, held, Qt.NoModifier))
        QTest.qWait(30)


def test_from_start_screen_through_fit_check_and_alarm_to_report(window, qtbot, until, shape, monkeypatch):  # noqa: F811
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()))
    window.apply_settings(Settings({"session.baseline_s": 15}))
    muse = FakeMuse(shape)
    with playing(muse, simulate_eeg(400, WearerState(loose=(2,))), speed=4):
        window.page.buttons["Headset"].click()
        assert isinstance(window.page, ConnectScreen)
        until(lambda: window.page.headsets.count() and "live" in window.page.headsets.item(0).text())
        window.page.wearer.setCurrentText("Ann")
        window.page.connect_button.click()
        until(lambda: isinstance(window.page, FitScreen) and window.page.calibrate_button.isEnabled())
        assert window.page.advice.text().startswith("AF8, right forehead")
        window.page.calibrate_button.click()
        until(lambda: window.dashboard and "s left" in window.dashboard.state.figure.text())
        until(lambda: window.dashboard.state.note.text() == "Without AF8")
        qtbot.keyClick(window, "t")
    until(window.banner.isVisible)
    assert (window.dashboard.state.word.text(), window.dashboard.state.figure.text()) == (
        "Not monitoring",
        "",
    )
    qtbot.keyClick(window, "a")
    assert not window.banner.isVisible()
    session = window.session_path
    window.dashboard.leave_button.click()
    until(lambda: isinstance(window.page, SummaryScreen))
    window.page.report_button.click()
    until(lambda: opened)
    log = read_session_log(session)
    assert opened == [str(session.with_suffix(".html"))]
    assert [mark.label for mark in log.marks] == ["tired"]
    assert [alarm.status for alarm in log.alarms if alarm.kind == "not_monitoring"] == [
        "raised",
        "acknowledged",
    ]
    assert open_profile("Ann").baselines


def test_the_demo_is_labelled_and_fits_a_small_screen(window, until):
    window.page.buttons["Demo"].click()
    until(lambda: window.dashboard and window.dashboard.traces.frames > 5)
    assert window.dashboard.badge.text().strip() == "SIMULATED"
    window.subject.engine.break_down("A long reason. " * 8)
    until(window.banner.isVisible)
    assert window.minimumSizeHint().width() <= 1280 and window.minimumSizeHint().height() <= 690


def test_dragging_a_threshold_reaches_the_run_and_the_profile(window, run, until):
    run.set_thresholds(Thresholds(0.5, 0.8))
    until(lambda: window.dashboard.timeline.alarm.value() == 0.8)
    drag(window.dashboard.timeline, (60, 0.8), (60, 0.3))
    thresholds = run.snapshot().thresholds
    assert thresholds.caution == thresholds.alarm == pytest.approx(0.3, abs=0.03)
    assert open_profile("<b>Ann</b>").thresholds == thresholds


def test_the_details_explain_a_score_and_go_blank_without_one(window, run, qtbot, until):
    feed(run, simulate_eeg(22))
    qtbot.keyClick(window, "d")
    details = window.dashboard.details
    until(lambda: details.drivers.pushes and len(details.persistence.loops.data))
    assert list(details.head_maps.images) == ["theta", "alpha", "beta"]
    assert run.engine.plan.load_model.trust in details.load.text()
    assert not window.grab().isNull()
    run.source.silent_s = 4
    until(lambda: not details.drivers.pushes and not details.head_maps.images)


def test_names_are_never_markup(window, run, until):
    until(lambda: window.dashboard.name.text() == "<b>Ann</b>")
    assert {label.textFormat() for label in window.findChildren(QLabel)} == {Qt.PlainText}


def test_an_alarm_sounds_and_reaches_the_tray_each_time_it_is_announced(window, run, until, monkeypatch):
    sounds, notes = [], []
    monkeypatch.setattr(window.annunciator.sound, "play", sounds.append)
    monkeypatch.setattr(window.annunciator.tray, "showMessage", lambda title, *_: notes.append(title))
    window.annunciator.sound.problem = "No sound: none."
    feed(run, simulate_eeg(1))
    window.showMinimized()
    for count, run.source.silent_s in enumerate((4, 40), 1):
        until(lambda count=count: len(sounds) == count)
    assert notes == ["Not monitoring: <b>Ann</b>"] * 2
    assert "No sound" in window.warning.text()


def test_the_sleepiness_prompt_comes_by_itself_and_is_recorded(window, run, until):
    window.apply_settings(Settings({"session.rating_every_min": 0.05}))
    feed(run, simulate_eeg(4))
    until(window.rating.isVisible)
    window.rating.buttons[6].click()
    assert [mark.label for mark in run.engine.marks] == ["kss:7"]


def drop(window, path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(QDropEvent(QPoint(9, 9), Qt.CopyAction, mime, Qt.LeftButton, Qt.NoModifier))


def test_a_dropped_session_can_be_paused_sought_and_judged_anew(window, qtbot, until):
    demo = demo_run(Options(duration_s=40), math.inf)
    demo.start()
    until(demo.done.is_set)
    demo.close()
    drop(window, demo.session_path)
    until(lambda: window.dashboard and window.dashboard.transport.position.text())
    qtbot.keyClick(window, Qt.Key_Space)
    board, expected = window.dashboard, read_session_log(demo.session_path).readings[26]
    drag(board.timeline, (30.5, 0.05), (30.5, 0.05))
    until(lambda: board.reading and board.reading.time_s == expected.time_s)
    assert (board.state.figure.text(), board.transport.play_button.text()) == (
        f"Score {expected.fatigue:.2f}",
        "Play",
    )
    board.timeline.thresholds_moved.emit(Thresholds(0, 0))
    until(lambda: "At these thresholds: fatigue alarms 1" in board.transport.summary.text())


def test_a_bad_file_leads_back_to_the_start_with_the_reason(window, until, tmp_path):
    (tmp_path / "notes.txt").write_text("shopping list")
    drop(window, tmp_path / "notes.txt")
    until(lambda: isinstance(window.page, StartScreen) and "notes.txt" in window.warning.text())


def test_the_supervisor_puts_the_worst_first_and_opens_a_dashboard(window, until, shape):  # noqa: F811
    steady, lost = FakeMuse(shape, "a"), FakeMuse(shape, "b")
    with playing(steady, simulate_eeg(200), speed=2):
        with playing(lost, simulate_eeg(200), speed=2):
            window.watch(Supervisor(Options(record=False)))
            until(lambda: [t.snapshot.state for t in window.page.tiles.values()] == ["calibrating"] * 2)
        until(window.banner.isVisible)
        assert [run.name[-3:] for run in window.page.order] == ["(b)", "(a)"]
        assert window.banner.title.text().endswith("(b)") and not window.grab().isNull()
        window.page.tiles[window.page.order[1]].click()
        until(lambda: window.dashboard.name.text().endswith("(a)"))
        assert window.banner.isVisible()  # the other wearer's alarm is still in sight
        window.dashboard.leave_button.click()
        assert len(window.page.tiles) == 2


def test_the_settings_dialog_names_a_bad_key_tests_an_address_and_saves(window, qtbot, until):
    qtbot.keyClick(window, ",", Qt.ControlModifier)
    dialog = window.findChild(SettingsDialog)
    dialog.fields["alarms.snooze_s"].setText("soon")
    dialog.save_button.click()
    assert "`alarms.snooze_s`" in dialog.message.text()
    dialog.fields["alarms.snooze_s"].setText("90")
    with Webhook(500) as hook:
        dialog.fields["notify.urls"].setPlainText(hook.url)
        for outcome in ("could not be delivered", "Delivered."):
            dialog.notify_button.click()
            until(lambda outcome=outcome: outcome in dialog.message.text())
    dialog.save_button.click()
    assert load_settings().rules.snooze_s == window.options.settings.rules.snooze_s == 90


def test_about_says_how_far_to_trust_the_score(window, run, qtbot):
    qtbot.keyClick(window, Qt.Key_F1)
    assert run.engine.plan.model.trust in window.findChild(QMessageBox).text()


def test_the_layout_is_remembered(window, qtbot):
    window.resize(700, 510)
    window.close()
    again = MainWindow(Options())
    qtbot.addWidget(again)
    assert (again.width(), again.height()) == (700, 510)
