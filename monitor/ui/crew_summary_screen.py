"""The end of a crew's shift. It writes the crew's report, and shows the heart of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from monitor.ui import theme
from monitor.ui.summary_screen import open_outside
from monitor.ui.tasks import Task
from monitor.wording import STATE_COLOURS, printable


@dataclass(frozen=True)
class _Outcome:
    verdict: tuple[str, str, str]
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    report: Path


def _write_report(sessions: Sequence[Path], unheard: Sequence[str]) -> _Outcome:
    from monitor.reports import crew  # matplotlib is loaded only if wanted

    report = crew.write_crew_report(sessions, unheard=unheard)
    wearers = crew.by_wearer(crew.summarise_all(sessions)[0], unheard)
    return _Outcome(crew.crew_verdict(wearers), crew.WEARER_COLUMNS, crew.wearer_rows(wearers), report)


class CrewSummaryScreen(QWidget):
    history = pyqtSignal()
    left = pyqtSignal()

    def __init__(
        self, sessions: Sequence[Path], troubles: Sequence[str], unheard: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self.report: Path | None = None
        self.headline, self.who = theme.label("Writing the crew's report…", "heading"), theme.label()
        self.where, self.message = theme.label("", "muted"), theme.label(" ".join(troubles[:3]), "warning")
        self.where.setTextInteractionFlags(Qt.TextSelectableByMouse)
        self.table = QTableWidget(accessibleName="Wearers", showGrid=False, tabKeyNavigation=False)
        self.table.setEditTriggers(QTableWidget.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectRows)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(28)
        self.report_button = theme.button("Open the report", self._open_report, "primary")
        self.report_button.setEnabled(False)
        buttons = theme.row(
            self.report_button,
            theme.button("History", self.history.emit),
            None,
            theme.button("Start screen", self.left.emit),
        )
        self._card = theme.panel(theme.column(self.headline, self.who), 14)
        title = theme.label("The shift has ended", "title")
        body = theme.column(title, self._card, (self.table, 1), self.where, self.message, buttons)
        self.setLayout(theme.centred(body, 1180))
        self._task = Task(self)
        self._task.run(lambda: _write_report(sessions, unheard), self._show, self._fail)

    def _show(self, outcome: _Outcome) -> None:
        status, headline, who = outcome.verdict
        self.report = outcome.report
        self.headline.setText(f"{theme.STATUS_SIGNS[status]} {headline}")
        self.who.setText(printable(who))
        self.who.setVisible(bool(who))
        theme.fill(self._card, STATE_COLOURS[status])
        self.where.setText(f"The report is saved as {outcome.report}")
        self._fill_table(outcome.columns, outcome.rows)
        self.report_button.setEnabled(True)
        self.report_button.setFocus()

    def _fill_table(self, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.setColumnCount(len(columns))
        table.setRowCount(len(rows))
        table.setHorizontalHeaderLabels(columns)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                table.setItem(row, column, QTableWidgetItem(printable(cell)))
        table.resizeColumnsToContents()
        for column in range(len(columns)):
            table.setColumnWidth(column, min(table.columnWidth(column) + 14, 260))
        header.setDefaultAlignment(Qt.AlignLeft)
        header.setSectionResizeMode(1, QHeaderView.Stretch)
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeToContents)

    def _fail(self, problem: str) -> None:
        self.headline.setText("There is no report")
        self.who.setText(f"{problem} The sessions are kept: see History.")

    def _open_report(self) -> None:
        if self.report:
            open_outside(self.report)
