"""The crew that this computer monitors, and what a supervisor can do for each of them."""

from collections.abc import Callable, Mapping
from typing import Any

from PyQt5.QtCore import pyqtSignal

from monitor.runtime.snapshot import Snapshot
from monitor.runtime.station import CrewCommands
from monitor.ui import theme
from monitor.ui.crew_member import FITTING, Member, member_at
from monitor.ui.crew_screen import CrewScreen, Seating
from monitor.ui.dialogs import Notice, Question
from monitor.ui.roster_dialog import RosterDialog
from monitor.ui.tasks import Task

_WAITING = (
    "Looking for headsets…\n"
    "Start muselsl or BlueMuse for each one. They may join at any time during the shift."
)


class SupervisorScreen(CrewScreen):
    opened = pyqtSignal(object)

    def __init__(self, crew: CrewCommands, seating: Seating | None = None) -> None:
        self.roster_button = roster_button = theme.button("&Roster…", lambda: self._edit_roster())
        super().__init__(_WAITING, "End the shift…", [roster_button], seating)
        self._crew = crew
        self.answer_button = self.add_button("Is a&wake", Member.answer, lambda m: m.look.can_answer)
        self.fit_button = self.add_button(
            "F&it will do", self._accept_fit, lambda m: m.look.status == FITTING
        )
        self.name_button = self.add_button("&Name…", self._edit_roster, lambda m: True)
        self.break_button = self.add_button("Start a &break", _toggle_break, lambda m: m.sessions)
        self.details_button = self.add_button("&Details", self._open, lambda m: m.sessions)
        self.release_button = self.add_button("End session…", self._ask_to_release, lambda m: m.sessions)
        self.again_button = self.add_button("Watch again", self._watch_again, lambda m: not m.sessions)
        self.grid.opened.connect(self.details_button.click)

    def refresh(self, snapshots: Mapping[Any, Snapshot]) -> None:
        self.show_members(
            [member_at(station, snapshots) for station in self._crew.stations], self._crew.absent
        )
        member = self.grid.selected
        self.break_button.setText("End the &break" if member and _is_on_break(member) else "Start a &break")

    def _open(self, member: Member) -> None:
        self.opened.emit(member.sessions[0])

    def _accept_fit(self, member: Member) -> None:
        self._crew.confirm_fit(_number(member))

    def _edit_roster(self, member: Member | None = None) -> None:
        RosterDialog(self, self._crew, _number(member) if member else None)

    def _ask_to_release(self, member: Member) -> None:
        name = member.look.name
        still_open = " An alarm is still open." if member.snapshot and member.snapshot.alarms else ""
        Question(
            self,
            f"Stop monitoring {name}?",
            f"No alarm will be raised for {name}. Everyone else is still watched.{still_open}",
            "End the session",
            lambda: self._in_background(lambda: self._crew.release(_number(member))),
            "Keep monitoring",
        )

    def _watch_again(self, member: Member) -> None:
        self._in_background(lambda: self._crew.watch_again(_number(member)))

    def _in_background(self, command: Callable[[], None]) -> None:
        """Each has a Task of its own, since one that is kept waiting would be replaced by the next."""
        task = Task(self)
        task.run(command, lambda _: task.deleteLater(), lambda problem: Notice(self, "Not done", problem))


def _number(member: Member) -> int:
    assert member.station
    return member.station.number


def _is_on_break(member: Member) -> bool:
    return member.snapshot is not None and member.snapshot.paused_until_s is not None


def _toggle_break(member: Member) -> None:
    for session in member.sessions:
        session.resume() if _is_on_break(member) else session.pause()
