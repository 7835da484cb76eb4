"""Past sessions by wearer and date, with their trend; to open, report, export or delete."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QListWidget, QWidget

from monitor.errors import InputError
from monitor.reaction import ReactionResult
from monitor.reports.phrases import counted
from monitor.storage.history import PastSession, find_sessions, known_wearers, session_folders
from monitor.storage.reaction_tests import read_results
from monitor.storage.session_summary import Summary, by_day, summarise
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.dialogs import Question
from monitor.ui.exporting import ask_to_export
from monitor.ui.history_table import HistoryTable
from monitor.ui.history_trend import DayTrend
from monitor.ui.personal_offer import open_personal_model
from monitor.ui.reaction_plots import SpeedPlot
from monitor.ui.summary_screen import open_outside, write_report
from monitor.ui.tasks import Task
from monitor.wording import printable

if TYPE_CHECKING:
    from monitor.deletion import Deletion

_GROUPS = "Everyone", "No name"  # the rows above the wearers
_BATCH_S = 0.3
_LIST_WIDTH = 200
_VIEW_STYLE = f"""
QListWidget, QTreeWidget {{ border: 1px solid {theme.PANEL} }}
QListWidget:focus, QTreeWidget:focus {{ border-color: {theme.TEXT} }}
QTreeWidget::item {{ padding: 4px 2px }}
"""


@dataclass
class _Records:
    sessions: list[PastSession] = field(default_factory=list)
    reaction_tests: dict[str, list[ReactionResult]] = field(default_factory=dict)  # for every wearer
    problems: list[str] = field(default_factory=list)


class HistoryScreen(QWidget):
    replay = pyqtSignal(object)
    left = pyqtSignal()

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, self._records = settings, _Records()
        self._summaries: dict[Path, Summary | None] = {}
        self._listing, self._summing, self._acting = Task(self), Task(self), Task(self)
        self.wearers, self.table = QListWidget(accessibleName="Wearers"), HistoryTable()
        self.trend, self.speeds = DayTrend(), SpeedPlot()
        self.message = theme.label("Reading the sessions…", "muted")
        self.open_button = theme.button("&Open", self._open, "primary")
        self.report_button = theme.button("&Report", self._report)
        self.export_button = theme.button("E&xport…", self._export)
        self.delete_button = theme.button("&Delete…", self._ask_to_delete)
        self.model_button = theme.button(
            "&Personal model…", lambda: open_personal_model(self.wearer or "", settings, self)
        )
        self.forget_button = theme.button("Delete this &wearer…", self._ask_to_forget)
        self._lay_out()
        for task in (self._listing, self._summing, self._acting):
            task.failed.connect(self._fail)
        self.wearers.currentRowChanged.connect(self._show_sessions)
        self.table.itemSelectionChanged.connect(self._enable)
        self.table.itemActivated.connect(lambda: self.open_button.click())
        self.setFocusProxy(self.table)
        self._enable()
        self._reload()

    @property
    def wearer(self) -> str | None:
        place = self.wearers.currentRow() - len(_GROUPS)
        return list(self._records.reaction_tests)[place] if place >= 0 else None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape:
            self.left.emit()
        elif event.key() == Qt.Key_Delete:
            (self.forget_button if self.wearers.hasFocus() else self.delete_button).click()

    def _lay_out(self) -> None:
        for view in (self.wearers, self.table):
            view.setStyleSheet(_VIEW_STYLE)
        self.wearers.setFixedWidth(_LIST_WIDTH)
        self.wearers.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.message.setTextInteractionFlags(Qt.TextSelectableByMouse)
        self.message.setFixedHeight(54)  # three lines, so that the buttons never move
        self.speeds.hide()
        heading = theme.label("History", "title")
        heading.setFixedWidth(_LIST_WIDTH)
        back = theme.button("Start screen", self.left.emit)
        people = theme.column((self.wearers, 1), self.model_button, self.forget_button)
        buttons = theme.row(
            self.open_button, self.report_button, self.export_button, None, self.delete_button
        )
        sessions = theme.column((theme.row((self.trend, 3), (self.speeds, 2)), 2), (self.table, 3), buttons)
        title = theme.row(heading, (self.message, 1), back)
        self.setLayout(theme.column(title, (theme.row(people, (sessions, 1)), 1)))

    def _reload(self, news: str = "") -> None:
        self._listing.run(
            lambda: _read_records(self._settings), lambda found: self._show_records(found, news)
        )

    def _show_records(self, records: _Records, news: str) -> None:
        self._wake()
        wearer, row = self.wearer, self.wearers.currentRow()
        self.wearers.blockSignals(True)
        self.wearers.clear()
        self._records, names = records, list(records.reaction_tests)
        self.wearers.addItems([*_GROUPS, *map(printable, names)])
        self.wearers.blockSignals(False)
        self.wearers.setCurrentRow(len(_GROUPS) + names.index(wearer) if wearer in names else int(row == 1))
        if records.problems and not news:
            news = f"⚠ {counted(len(records.problems), 'file')} left out. {records.problems[0]}"
        hint = (
            "Choose several sessions for a crew report."
            if records.sessions
            else "No session is recorded yet."
        )
        self._say(news or hint)

    def _show_sessions(self) -> None:
        wearer, everyone = self.wearer, self.wearers.currentRow() == 0
        sessions = [session for session in self._records.sessions if everyone or session.wearer == wearer]
        self.table.show_sessions(sessions, named=wearer is None or any(s.kind != "live" for s in sessions))
        tests = self._records.reaction_tests.get(wearer or "", [])
        self.speeds.show_results(tests, tests)
        self.speeds.setVisible(any(test.valid for test in tests))
        self._enable()
        self._add_summaries({})

    def _add_summaries(self, summaries: dict[Path, Summary | None]) -> None:
        self._summaries |= summaries
        self.table.fill_in(self._summaries)
        paths = [session.path for session in self.table.sessions]
        self.trend.show_days(by_day(filter(None, map(self._summaries.get, paths))))
        if waiting := [path for path in paths if path not in self._summaries]:
            self._summing.run(lambda: _summarise_some(waiting), self._add_summaries)

    def _enable(self) -> None:
        chosen = self.table.chosen
        for button in (self.open_button, self.export_button):
            button.setEnabled(len(chosen) == 1)
        for button in (self.report_button, self.delete_button):
            button.setEnabled(bool(chosen))
        for button in (self.model_button, self.forget_button):
            button.setEnabled(self.wearer is not None)

    def _say(self, text: str) -> None:
        self.message.setText(text)
        theme.restyle(self.message, f"color: {theme.YELLOW if text.startswith('⚠') else theme.MUTED}")

    def _wake(self) -> None:
        if not self.isEnabled():
            self.setEnabled(True)
            self.setFocus()

    def _fail(self, problem: str) -> None:
        self._wake()
        self._say(f"⚠ {problem}")

    def _open(self) -> None:
        self.replay.emit(self.table.chosen[0].path)

    def _report(self) -> None:
        paths = [session.path for session in self.table.chosen]
        self._say("Writing the report…")
        self._acting.run(lambda: _write_report(paths), self._show_report)

    def _show_report(self, path: Path) -> None:
        self._say(f"Saved as {path}.")
        open_outside(path)

    def _export(self) -> None:
        ask_to_export(self, self.table.chosen[0].path, self._acting, self._say)

    def _ask_to_delete(self) -> None:
        chosen = self.table.chosen
        one = f"the session of {chosen[0].name[:80]}, {chosen[0].started:%d %b %H:%M}"
        title = f"Delete {counted(len(chosen), 'session') if chosen[1:] else one}?"
        self._ask(title, lambda: _plan([session.path for session in chosen], None, self._settings))

    def _ask_to_forget(self) -> None:
        wearer = self.wearer
        self._ask(f"Delete all that is kept about {wearer}?", lambda: _plan([], wearer, self._settings))

    def _ask(self, title: str, plan: Callable[[], "Deletion"]) -> None:
        self._acting.run(
            plan, lambda it: Question(self, title, it.describe(), "Delete", lambda: self._delete(it), "Keep")
        )

    def _delete(self, deletion: "Deletion") -> None:
        self._say("Deleting…")
        self.setEnabled(False)  # nothing may be opened, or take this job's place, meanwhile
        self._acting.run(
            deletion.carry_out,
            lambda _: self._reload(f"Deleted. {deletion.leftovers()}"),
            lambda problem: self._reload(f"⚠ {problem}"),
        )


def _read_records(settings: Settings) -> _Records:
    sessions, problems = find_sessions(*session_folders(settings))
    tests: dict[str, list[ReactionResult]] = {wearer: [] for wearer in known_wearers(sessions)}
    for wearer in tests:
        try:
            tests[wearer] = read_results(wearer)
        except InputError as error:
            problems.append(str(error))
    return _Records(sessions, tests, problems)


def _summarise_some(paths: Sequence[Path]) -> dict[Path, Summary | None]:
    """As many as take a moment, so that the newest show long before a year of shifts has been read."""
    summaries: dict[Path, Summary | None] = {}
    until_s = time.monotonic() + _BATCH_S
    for path in paths:
        try:
            summaries[path] = summarise(path)
        except InputError:
            summaries[path] = None
        if time.monotonic() > until_s:
            break
    return summaries


def _write_report(paths: list[Path]) -> Path:
    from monitor.reports.crew import write_crew_report  # matplotlib is loaded only if wanted

    return write_crew_report(paths) if paths[1:] else write_report(paths[0])


def _plan(paths: list[Path], wearer: str | None, settings: Settings) -> "Deletion":
    from monitor.deletion import session_deletion, wearer_deletion  # it loads matplotlib too

    return session_deletion(paths, settings) if wearer is None else wearer_deletion(wearer, settings)
