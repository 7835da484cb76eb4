"""Who wears which headset: those that are here now, and those that are only remembered."""

from dataclasses import dataclass

from PyQt5.QtCore import QStringListModel, Qt
from PyQt5.QtWidgets import (
    QCheckBox,
    QCompleter,
    QFrame,
    QGridLayout,
    QLineEdit,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from monitor.errors import InputError
from monitor.runtime.station import CrewCommands, Station
from monitor.storage import roster
from monitor.storage.profiles import MAX_NAME_LENGTH, list_profiles
from monitor.ui import theme
from monitor.ui.crew_member import short_name
from monitor.ui.dialogs import Dialog
from monitor.ui.tasks import Task
from monitor.wording import printable

_ABOUT = (
    "A name gives a wearer their own baseline and sessions, and is remembered with the headset. Someone new "
    "to a headset is calibrated first, so name them while they are rested. Clear a name to forget it."
)
_WIDTH, _LIST_HEIGHT = 680, 320


@dataclass
class _Row:
    headset: str
    saved: str
    station: Station | None  # None for a headset that has not been seen in this shift
    field: QLineEdit


class RosterDialog(Dialog):
    def __init__(self, parent: QWidget, crew: CrewCommands, number: int | None = None) -> None:
        """`number` is the station whose name is to be typed first."""
        super().__init__(parent, "Roster")
        self.setFixedWidth(_WIDTH)
        self.rows: list[_Row] = []
        self._crew, self._task = crew, Task(self)
        self._known_names, self._grid = QStringListModel(self), QGridLayout(spacing=6)
        self.message = theme.label("", "warning")
        self.so_far = QCheckBox("File what an unnamed headset has recorded so far under its new name")
        self.so_far.setChecked(True)
        self.save_button = theme.button("Save", self._save, "primary")
        self._lay_out(crew.stations)
        self._start_typing(number)
        # It opens without waiting for the disk: typed into the main window, a name would acknowledge alarms.
        self._task.failed.connect(self.message.setText)
        self._task.run(_stored, self._add_stored)

    def _lay_out(self, stations: list[Station]) -> None:
        holder = QWidget()
        holder.setLayout(theme.bare(theme.column(self._grid, None)))
        for column, stretch in enumerate((2, 3, 4)):
            self._grid.setColumnStretch(column, stretch)
        for station in stations:
            self._add_row(station.headset, station.wearer or "", station)
        self._list = QScrollArea(widgetResizable=True, frameShape=QFrame.NoFrame, focusPolicy=Qt.NoFocus)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self._list.setWidget(holder)
        self._list.setFixedHeight(_LIST_HEIGHT)
        words = theme.label("Who wears which headset?", "heading"), theme.label(_ABOUT, "muted")
        buttons = theme.row((self.message, 1), theme.button("Cancel", self.reject), self.save_button)
        self.present(theme.column(*words, self._list, self.so_far, buttons))
        self.save_button.setDefault(True)

    def _add_stored(self, stored: tuple[dict[str, str], list[str], str]) -> None:
        remembered, known_names, problem = stored
        self._known_names.setStringList(known_names)
        here = {key for row in self.rows if row.station for key in row.station.roster_keys}
        for headset, name in remembered.items():
            if headset not in here:
                self._add_row(headset, name, None)
        self.message.setText(problem or ("" if self.rows else "No headset has been found yet."))

    def _add_row(self, headset: str, name: str, station: Station | None) -> None:
        field = QLineEdit(name, maxLength=MAX_NAME_LENGTH, placeholderText="No name")
        field.setAccessibleName(f"Wearer of {short_name(headset)}")
        field.setCompleter(QCompleter(self._known_names, field, caseSensitivity=Qt.CaseInsensitive))
        field.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        label, note = theme.clipped_label(), theme.clipped_label("muted" if station else "warning")
        label.setText(short_name(headset))
        if station is None:
            note.setText("Not seen in this shift")
        else:
            note.setText(
                printable(headset) if station.roster_keys else "Has no id: named for this shift only"
            )
        for column, widget in enumerate((label, field, note)):
            self._grid.addWidget(widget, len(self.rows), column)
        if self.rows:
            self.setTabOrder(self.rows[-1].field, field)
        self.rows.append(_Row(headset, name, station, field))

    def _start_typing(self, number: int | None) -> None:
        asked_for = [row for row in self.rows if row.station and row.station.number == number]
        unnamed = [row for row in self.rows if not row.saved]
        for first in (asked_for or unnamed or self.rows)[:1]:
            first.field.setFocus()
            first.field.selectAll()
            self._list.ensureWidgetVisible(first.field)

    def _save(self) -> None:
        typed = [(row, row.field.text().strip()) for row in self.rows]
        changed = [(row, name) for row, name in typed if name != row.saved]
        names = [name for _, name in changed if name]
        if twice := next((name for name in names if names.count(name) > 1), None):
            self.message.setText(f"{twice} is on two headsets. Give each wearer a name of their own.")
            return
        so_far = self.so_far.isChecked()
        self._task.run(lambda: self._apply(changed, so_far), lambda _: self.accept())

    def _apply(self, changed: list[tuple[_Row, str]], so_far: bool) -> None:
        """Off the Qt thread. One name that is refused does not hold up the others."""
        problems = []
        for row, name in sorted(changed, key=lambda change: bool(change[1])):  # a name may move: clear first
            try:
                if not name:
                    self._crew.forget_wearer(row.saved)
                elif row.station:
                    self._crew.name_wearer(row.station.number, name, so_far)
                else:
                    roster.assign(row.headset, name)
                row.saved = name
            except InputError as error:
                problems.append(str(error))
        if problems:
            raise InputError(" ".join(problems[:3]))


def _stored() -> tuple[dict[str, str], list[str], str]:
    """The roster, the names that have profiles, and why the roster cannot be read."""
    names = [profile.name for profile in list_profiles()]
    try:
        return roster.read_roster(), names, ""
    except InputError as error:
        return {}, names, str(error)
