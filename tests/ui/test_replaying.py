"""Recordings in the window."""

import math
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtTest import QTest

from monitor.alarm_event import Kind
from monitor.reading import Thresholds
from monitor.runtime.options import Options
from monitor.runtime.replay import Replay
from monitor.runtime.wearer_session import demo_run
from monitor.storage.session_reader import read_session_log
from monitor.ui.column_dialog import ColumnDialog
from monitor.ui.start_screen import StartScreen
from tests.ui.hands import drag, drop, opened, place_of, press


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FATIGUE_MONITOR_HOME", str(folder))
        with closing(demo_run(Options(duration_s=40, session_path=folder / "s.sqlite"), math.inf)) as demo:
            demo.start()
            assert demo.done.wait(120)
    return demo.session_path


def test_the_timeline_has_its_final_shape_as_soon_as_it_is_shown(window, session):
    """It used to be laid out some events later, so a click aimed at 0:30 in between sought 0:22."""
    window.watch(Replay(session, Options()))
    aimed = place_of(window.dashboard.score.timeline, (30.5, 0.05))
    QTest.qWait(50)
    window.grab()
    assert place_of(window.dashboard.score.timeline, (30.5, 0.05)) == aimed


def test_a_dropped_session_can_be_paused_sought_and_judged_anew(window, session, until):
    drop(window, session)
    until(lambda: window.dashboard)
    press(window, Qt.Key_Space)
    board, log = window.dashboard, read_session_log(session)
    expected = log.readings[26]
    drag(board.score.timeline, (30.5, 0.05), (30.5, 0.05))
    until(lambda: board.snapshot.reading and board.snapshot.reading.time_s == expected.time_s)
    assert board.score.figure.text() == f"Fatigue score {expected.fatigue:.2f}"
    assert board.transport.play_button.text() == "Play"
    until(lambda: board.transport.summary.text().startswith("As recorded: drowsiness alarms 0"))
    checks = [entry.words for entry in board.score.lanes.entries if entry.lane == "Checks"]
    assert checks == [f"answered in {log.checks[1].latency_s:.1f} s"]
    board.score.thresholds_moved.emit(Thresholds(0, 0))
    until(lambda: board.transport.summary.text().startswith("At these thresholds: drowsiness alarms"))
    assert Kind.FATIGUE in [episode.raised.kind for episode in board.history.episodes]


def test_a_hop_tried_on_a_replay_is_for_that_replay_alone(window, session, until):
    drop(window, session)
    until(lambda: window.dashboard)
    window.dashboard.details.analysis.chosen.emit({"hop_s": 4.0})
    until(lambda: window.dashboard and window.dashboard.snapshot.hop_s == 4)
    window.dashboard.leave_button.click()
    until(lambda: isinstance(window.page, StartScreen))
    window.page.buttons["Demo"].click()
    until(lambda: window.dashboard)
    assert (window.dashboard.snapshot.hop_s, window.dashboard.badge.text()) == (1, "SIMULATED")


def test_a_released_session_opens(window, tmp_path, until):
    drop(window, shutil.copy(Path(__file__).parents[1] / "released/c728af6/session.sqlite", tmp_path))
    until(lambda: window.dashboard and window.dashboard.history.episodes)
    assert {"Alarms", "Marks"} <= {entry.lane for entry in window.dashboard.score.lanes.entries}


def test_a_recording_without_usable_signal_says_that_nothing_was_judged(window, tmp_path, until):
    rows = np.c_[np.arange(2560) / 256, np.zeros((2560, 4))]
    np.savetxt(tmp_path / "flat.csv", rows, delimiter=",", header="timestamps,TP9,AF7,AF8,TP10", comments="")
    drop(window, tmp_path / "flat.csv")
    until(lambda: window.dashboard and "thresholds: nothing was" in window.dashboard.transport.summary.text())


def test_an_unreadable_layout_opens_the_column_dialog(window, tmp_path, eeg, until):
    rows = np.c_[np.arange(2560) / 256, eeg[:2560], eeg[:2560]]
    np.savetxt(tmp_path / "odd.csv", rows, delimiter=",", header="t,p,q,r,s,u,v,w,x", comments="")
    drop(window, tmp_path / "odd.csv")
    until(lambda: opened(window, ColumnDialog))
    dialog = opened(window, ColumnDialog)
    for box, number in zip((dialog.time, *dialog.electrodes), range(1, 6), strict=True):
        box.setCurrentIndex(number)
    dialog.open_button.click()
    until(lambda: window.dashboard and window.dashboard.name.text() == "odd.csv")


def test_a_bad_file_leads_back_to_the_start_with_the_reason(window, until, tmp_path):
    (tmp_path / "notes.edf").write_text("shopping list")
    drop(window, tmp_path / "notes.edf")
    until(lambda: isinstance(window.page, StartScreen) and "notes.edf" in window.page.problem.text())
