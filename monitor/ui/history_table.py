"""Past sessions, the newest first. Their figures are filled in as they are worked out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PyQt5.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from monitor.reports.history_rows import SESSION_HEADER, session_row
from monitor.reports.phrases import verdict
from monitor.storage.history import PastSession
from monitor.storage.session_summary import Summary
from monitor.ui import theme
from monitor.wording import printable

_WIDTHS = 185, 150, 105, 68, 88, 115  # fixed, so that nothing moves as figures arrive
_WEARER_COLUMN = SESSION_HEADER.index("Wearer")


class HistoryTable(QTreeWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Sessions", rootIsDecorated=False, uniformRowHeights=True)
        self.sessions: Sequence[PastSession] = ()
        self.setHeaderLabels(SESSION_HEADER)
        self.setSelectionMode(QTreeWidget.ExtendedSelection)
        self.setAllColumnsShowFocus(True)
        self.header().setSectionsMovable(False)
        self.header().setSectionResizeMode(QHeaderView.Interactive)
        for column, width in enumerate(_WIDTHS):
            self.setColumnWidth(column, width)

    @property
    def chosen(self) -> list[PastSession]:
        return [self.sessions[row] for row in sorted(map(self.indexOfTopLevelItem, self.selectedItems()))]

    def show_sessions(self, sessions: Sequence[PastSession], named: bool) -> None:
        self.clear()
        self.sessions = sessions[::-1]
        self.addTopLevelItems([QTreeWidgetItem() for _ in sessions])
        self.setColumnHidden(_WEARER_COLUMN, not named)
        self.setCurrentItem(self.topLevelItem(0))

    def fill_in(self, summaries: Mapping[Path, Summary | None]) -> None:
        """None is a session that cannot be read."""
        for row, session in enumerate(self.sessions):
            item, summary = self.topLevelItem(row), summaries.get(session.path)
            if item.text(0) and item.text(len(SESSION_HEADER) - 1) != "…":
                continue
            *cells, alertness = session_row(session, summary, "Damaged" if session.path in summaries else "…")
            sign = f"{theme.STATUS_SIGNS[verdict([summary])[0]]} " if summary else ""
            for column, text in enumerate((*cells, sign + alertness)):
                item.setText(column, printable(text))
