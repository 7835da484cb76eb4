import os
import shutil
import sqlite3
from contextlib import closing

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QFileDialog

from monitor.reports.page import sources_of
from monitor.storage.claims import Claim
from monitor.storage.session_files import sessions_folder
from monitor.storage.settings import Settings
from monitor.ui.dialogs import Question
from monitor.ui.history_screen import HistoryScreen
from tests.storage.past_sessions import RELEASED, readings, write_session


@pytest.fixture
def sessions():
    return (
        write_session("Ann", *readings(4, 30), *readings(31, 40, "drowsy")),
        write_session("Ann", *readings(4, 40, "unknown"), started="2026-01-06T22:00:00+01:00"),
        write_session("<b>o", *readings(4, 40), started="2026-01-07T22:00:00+01:00"),
    )


@pytest.fixture
def screen(window, sessions, until):
    window.navigator.show_history()
    until(lambda: isinstance(window.page, HistoryScreen) and len(window.page.trend.days) == 3)
    return window.page


def column(screen, number):
    return [screen.table.topLevelItem(row).text(number) for row in range(screen.table.topLevelItemCount())]


def choose(screen, name):
    screen.wearers.setCurrentItem(screen.wearers.findItems(name, Qt.MatchExactly)[0])


def test_a_wearers_sessions_and_trend_are_shown_newest_first(screen, window):
    assert column(screen, 1) == ["<b>o", "Ann", "Ann"]
    choose(screen, "Ann")
    assert column(screen, 6) == ["? Nothing was judged", "■ Drowsy for 10 s"]
    assert column(screen, 4) == ["not judged", "0"]
    assert [(day.judged_s, day.drowsy_s) for day in screen.trend.days] == [(40, 10), (0, 0)]
    size = window.minimumSizeHint()
    assert size.width() <= 1260 and size.height() <= 670


def test_enter_replays_the_session(window, qtbot, until):
    sessions_folder(Settings()).mkdir(parents=True)
    session = shutil.copy(RELEASED, sessions_folder(Settings()) / "old.sqlite")
    window.navigator.show_history()
    until(lambda: isinstance(window.page, HistoryScreen) and window.page.table.chosen)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key_Return)
    until(lambda: window.dashboard)
    assert window.watcher.subject.recording.path == session


def test_several_sessions_give_a_crew_report(screen, sessions, monkeypatch, until):
    opened = []
    monkeypatch.setattr("monitor.ui.history_screen.open_outside", opened.append)
    screen.table.selectAll()
    assert not screen.export_button.isEnabled()
    screen.report_button.click()
    until(lambda: opened)
    assert set(sources_of(opened[0])) == set(sessions)


def test_the_report_and_the_export_are_private(screen, sessions, tmp_path, monkeypatch, until):
    opened, export = [], tmp_path / "night.csv"
    export.write_text("the dialog asks before replacing this")
    monkeypatch.setattr("monitor.ui.history_screen.open_outside", opened.append)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(export), "EDF+ (*.edf)"))
    screen.report_button.click()
    screen.export_button.click()
    until(lambda: str(export) in screen.message.text())
    assert opened == [sessions[2].with_suffix(".html")] and "TP9" in export.read_text()
    assert os.name == "nt" or {path.stat().st_mode & 0o777 for path in (export, *opened)} == {0o600}


def test_deleting_asks_first_and_enter_declines(screen, window, sessions, qtbot, until):
    qtbot.keyClick(screen.table, Qt.Key_Delete)
    until(lambda: window.findChild(Question))
    qtbot.keyClick(window.findChild(Question), Qt.Key_Return)
    until(lambda: not window.findChild(Question))
    choose(screen, "Ann")
    screen.forget_button.click()
    until(lambda: window.findChild(Question))
    assert "2 sessions" in window.findChild(Question).text.text() and sessions[0].exists()
    window.findChild(Question).yes_button.click()
    until(lambda: column(screen, 1) == ["<b>o"])
    assert [path.exists() for path in sessions] == [False, False, True]
    assert screen.isEnabled()


def test_a_session_that_is_being_recorded_is_not_deleted(screen, sessions, until):
    with closing(Claim(sessions[2], None)):
        screen.delete_button.click()
        until(lambda: "still being recorded" in screen.message.text())
    assert sessions[2].exists()


def test_damaged_files_are_told_and_hide_no_other(window, sessions, until):
    sessions[0].write_text("not a database")
    with closing(sqlite3.connect(sessions[1])) as database, database:
        database.execute("UPDATE readings SET alertness = 'what'")
    window.navigator.show_history()
    expected = ["● No sign of drowsiness", "Damaged"]
    until(lambda: isinstance(window.page, HistoryScreen) and column(window.page, 6) == expected)
    assert "1 file left out" in window.page.message.text()
