"""Shows a table's first rows, and asks which columns hold the time and the four electrodes."""

from pathlib import Path

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import (
    QComboBox,
    QDialog,
    QGridLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recordings.columns import ColumnsError
from monitor.recordings.formats import has_own_clock
from monitor.recordings.text.preview import Preview, preview_table
from monitor.ui import theme
from monitor.wording import printable

_PLACES = ("left ear", "left forehead", "right forehead", "right ear")
_RATES = {"From the time": None, "256 Hz": 256.0, "220 Hz (2014 Muse)": 220.0, "500 Hz": 500.0}
_LONGEST_CELL = 26


class ColumnDialog(QDialog):
    """`chosen` gives the `columns` and the `rate_hz` to pass to read_recording."""

    chosen = pyqtSignal(object, object)

    def __init__(
        self, path: Path | str, parent: QWidget | None = None, problem: str | ColumnsError = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose columns")
        path = Path(path)
        heading = theme.label(f"Which columns of {printable(path.name)} hold what?", "heading")
        self.hint = theme.label(role="warning")
        self.open_button = theme.button("Open", self._finish, "primary")
        self.open_button.setDefault(True)
        buttons = theme.row((self.hint, 1), theme.button("Cancel", self.reject), self.open_button)
        try:
            channels = getattr(problem, "labels", [])
            self._timed = bool(channels) and has_own_clock(path)
            self._preview = Preview(channels, [], None, []) if self._timed else preview_table(path)
        except InputError as error:
            self.hint.setText(f"There are no columns to choose from: {error}")
            self.open_button.setEnabled(False)
            self.setLayout(theme.column(heading, buttons))
            self.resize(640, 140)
            return

        self.table = _table_of(self._preview)
        self.time = self._column_box("The file's own" if self._timed else "None", self._preview.time)
        self.time.setDisabled(self._timed)
        guesses = [*self._preview.electrodes, *[None] * len(CHANNELS)]
        self.electrodes = [self._column_box("Choose…", guess) for guess in guesses[: len(CHANNELS)]]
        self.rate = QComboBox()
        self.rate.addItems(_RATES)
        self.rate.setCurrentIndex(int(self._preview.time is None and not self._timed))
        cause = theme.label(_cause_of(str(problem), path), "muted")
        self.setLayout(theme.column(heading, cause, (self.table, 1), self._choices(), buttons))
        self.table.setHidden(self._timed)
        self.resize(1000, 200 if self._timed else 520)
        self._show_choice()

    def _column_box(self, nothing: str, guess: int | None) -> QComboBox:
        """Each entry's index is its column's number."""
        box = QComboBox()
        labels = enumerate(self._preview.labels, 1)
        box.addItems([nothing, *(f"{n}: {_short(label)}" if label else f"Column {n}" for n, label in labels)])
        box.setCurrentIndex(0 if guess is None else guess + 1)
        box.setSizeAdjustPolicy(QComboBox.AdjustToMinimumContentsLengthWithIcon)
        return box

    def _choices(self) -> QGridLayout:
        titles = [
            "Time",
            *(f"{name}, {place}" for name, place in zip(CHANNELS, _PLACES, strict=True)),
            "Rate",
        ]
        grid = QGridLayout()
        for position, box in enumerate([self.time, *self.electrodes, self.rate]):
            box.setAccessibleName(titles[position])
            box.currentIndexChanged.connect(self._show_choice)
            grid.addWidget(theme.label(titles[position], wrap=False), 0, position)
            grid.addWidget(box, 1, position)
            grid.setColumnStretch(position, 1)
        return grid

    def _numbers(self) -> list[int]:
        return [box.currentIndex() for box in (self.time, *self.electrodes)]

    def _show_choice(self) -> None:
        roles = dict(zip(self._numbers(), ("Time", *CHANNELS), strict=True))
        for position, label in enumerate(self._preview.labels):
            role = roles.get(position + 1, "")
            title = QTableWidgetItem(f"{position + 1}{label and ': '}{_short(label)}\n{role}")
            title.setForeground(QColor(theme.BLUE if role else theme.MUTED))
            self.table.setHorizontalHeaderItem(position, title)
            for row in range(self.table.rowCount()):
                self.table.item(row, position).setForeground(QColor(theme.TEXT if role else theme.MUTED))
        self.hint.setText(self._objection())
        self.open_button.setEnabled(not self.hint.text())

    def _objection(self) -> str:
        time, *electrodes = self._numbers()
        if not all(electrodes):
            return "Choose a column for each electrode."
        if len({time, *electrodes}) <= len(CHANNELS):
            return "One column is chosen twice."
        return (
            ""
            if time or self._timed or self.rate.currentIndex()
            else "Without a time column, choose the rate."
        )

    def _finish(self) -> None:
        self.accept()
        self.chosen.emit(tuple(filter(None, self._numbers())), _RATES[self.rate.currentText()])


def _table_of(preview: Preview) -> QTableWidget:
    table = QTableWidget(len(preview.rows), len(preview.labels))
    table.setEditTriggers(QTableWidget.NoEditTriggers)
    table.setSelectionMode(QTableWidget.NoSelection)
    table.setFocusPolicy(Qt.NoFocus)
    table.verticalHeader().hide()
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeToContents)
    table.horizontalHeader().setMinimumSectionSize(72)
    for number, row in enumerate(preview.rows):
        for position, cell in enumerate(row):
            item = QTableWidgetItem(_short(cell))
            item.setTextAlignment(Qt.AlignRight | Qt.AlignVCenter)
            table.setItem(number, position, item)
    return table


def _short(text: str) -> str:
    text = printable(text.strip())
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _cause_of(problem: str, path: Path) -> str:
    """The error's first sentence. The rest is a remedy for the command line."""
    cause = problem.removeprefix(f"{path}: ").partition(". ")[0].rstrip(".")
    return cause[:1].upper() + cause[1:] + ("" if not cause or cause.endswith("…") else ".")
