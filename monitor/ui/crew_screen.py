"""What the two supervisor's screens share: a count, the tiles, and a bar about the chosen wearer."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QWidget

from monitor.alarm_event import Level
from monitor.runtime.fit import fit_advice
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.ui.crew_grid import CrewGrid
from monitor.ui.crew_member import FITTING, Member, crew_words
from monitor.ui.phrases import battery_words, fit_words, joined, link_words, moment
from monitor.wording import printable

_BAR_HEIGHT = 62
_BUTTON_SIZE = 112, 26


@dataclass
class Seating:
    """What outlasts the screen while one wearer's dashboard is up. Both go by Member.key."""

    places: dict[object, int] = field(default_factory=dict)
    chosen: object = None


class CrewScreen(QWidget):
    left = pyqtSignal()

    def __init__(
        self, waiting: str, end: str, extras: Sequence[QPushButton] = (), seating: Seating | None = None
    ) -> None:
        super().__init__()
        self._seating = seating or Seating()
        self.grid, self._went_to = CrewGrid(), -1
        self.summary, self.clock = theme.clipped_label(), theme.label("", "heading", wrap=False)
        self.summary.setStyleSheet("font-weight: bold")
        self.who, self.why, self.facts = (
            theme.clipped_label(),
            theme.clipped_label(),
            theme.clipped_label("muted"),
        )
        self.who.setStyleSheet("font-weight: bold")
        self.facts.setStyleSheet("font-size: 12px")
        self.next_button = theme.button("Most ur&gent", self.select_next)
        self.next_button.setToolTip("Chooses the wearer who most needs a look; again, the next.")
        self.sort_button = theme.button("A–&Z", self._sort_by_name)
        self.sort_button.setAccessibleName("Sort the tiles by name")
        self.end_button = theme.button(end, self.left.emit)
        self._buttons = QGridLayout(spacing=3)
        self._rules: list[tuple[QPushButton, Callable[[Member], object]]] = []
        self._lay_out(waiting, [self.next_button, self.sort_button, *extras, self.end_button])
        self.acknowledge_button = self.add_button(
            "Ac&knowledge", Member.acknowledge, lambda m: m.snapshot and m.snapshot.unanswered
        )
        self.grid.chosen.connect(self._show_selected)
        self.setFocusProxy(self.grid)

    def add_button(
        self, text: str, act: Callable[[Member], object], when: Callable[[Member], object]
    ) -> QPushButton:
        """It acts on the chosen wearer, and keeps its place when it does not apply."""

        def press() -> None:
            if (member := self.grid.selected) and when(member):
                self.grid.setFocus()
                act(member)

        button = theme.button(text, press)
        button.setFixedSize(*_BUTTON_SIZE)
        button.setStyleSheet("padding: 0; font-size: 13px")
        button.setFocusPolicy(Qt.TabFocus)  # after a click, a stray Space must not press it again
        button.setEnabled(False)
        column, row = divmod(len(self._rules), 2)
        self._buttons.addWidget(button, row, column)
        self._rules.append((button, when))
        return button

    def show_members(self, members: Sequence[Member], absent: Sequence[str] = ()) -> None:
        self.clock.setText(f"{datetime.now():%H:%M}")
        self.summary.setText(crew_words(members, absent))
        self._waiting.setVisible(not members)
        self._seat(members)
        self.next_button.setEnabled(any(member.look.needs_a_look for member in members))
        self._show_selected()

    def select_next(self) -> None:
        """The most urgent; from one who needs a look, the next most urgent."""
        ranked = sorted(
            (member.snapshot.rank, row)
            for row, member in enumerate(self.grid.members)
            if member.snapshot and member.look.needs_a_look
        )
        if rows := [row for _, row in ranked]:
            current = self.grid.currentIndex().row()
            walking = current == self._went_to and current in rows
            self._went_to = rows[(rows.index(current) + 1) % len(rows)] if walking else rows[0]
            self.grid.select(self._went_to)
            self.grid.setFocus()

    def _seat(self, members: Sequence[Member]) -> None:
        """Newcomers go last."""
        places, chosen = self._seating.places, self._seating.chosen
        members = sorted(members, key=lambda member: places.get(member.key, len(places)))
        self.grid.show_members(members)
        keys = [member.key for member in members]
        if chosen in keys and keys.index(chosen) != self.grid.currentIndex().row():
            self.grid.select(keys.index(chosen))

    def _sort_by_name(self) -> None:
        ordered = sorted(self.grid.members, key=lambda member: _in_natural_order(member.look.name))
        self._seating.places = {member.key: place for place, member in enumerate(ordered)}
        self._seat(ordered)
        self.grid.setFocus()

    def _show_selected(self) -> None:
        member = self.grid.selected
        for button, applies in self._rules:
            button.setEnabled(bool(member and applies(member)))
        if member is None:
            return
        look, snapshot, self._seating.chosen = member.look, member.snapshot, member.key
        advice = (
            fit_advice(snapshot.reading) if snapshot and snapshot.reading and look.status == FITTING else []
        )
        headset = member.station.headset if member.station else snapshot.about.source_name if snapshot else ""
        self.who.setText(f"{look.name}:  {look.sign} {look.headline}")
        self.why.setText(advice[0] if advice else look.reason)
        self.facts.setText(joined(*(_facts(snapshot) if snapshot else ()), printable(headset)))

    def _lay_out(self, waiting: str, buttons: Sequence[QPushButton]) -> None:
        for button in buttons:
            button.setFocusPolicy(Qt.TabFocus)
        self._waiting = theme.label(waiting, "muted")
        self._waiting.setAlignment(Qt.AlignCenter)
        self._waiting.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Ignored)
        middle = QGridLayout()
        for layer in (self.grid, self._waiting):
            middle.addWidget(layer, 0, 0)
        words = theme.column(self.who, self.why, self.facts)
        words.setSpacing(0)
        bar = theme.panel(theme.row((words, 1), self._buttons))
        bar.layout().setContentsMargins(12, 3, 6, 3)
        bar.setFixedHeight(_BAR_HEIGHT)
        bar.setAccessibleName("The chosen wearer")
        body = theme.column(theme.row(self.clock, (self.summary, 1), *buttons), (middle, 1), bar)
        body.setSpacing(4)
        self.setLayout(theme.bare(body))


def _in_natural_order(name: str) -> str:
    """So that "Gate 2" comes before "Gate 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.casefold())


def _facts(snapshot: Snapshot) -> tuple[str, ...]:
    alarms = (episode.raised for episode in reversed(snapshot.history.episodes))
    last = next((raised for raised in alarms if raised.level is Level.ALARM), None)
    return (
        f"Last alarm: {last.title.lower()}, {moment(snapshot.about.started, last.time_s)}" if last else "",
        battery_words(snapshot),
        fit_words(snapshot),
        link_words(snapshot),
        f"Score every {snapshot.forest_hop_s:g} s" if snapshot.forest_hop_s > snapshot.hop_s else "",
    )
