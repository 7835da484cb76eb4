"""The terminal view, for when no window can open."""

import threading
from collections.abc import Callable, Sequence

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from monitor.console.commands import HELP
from monitor.console.watched import Watched
from monitor.montage import CHANNELS
from monitor.reading import State
from monitor.runtime.commands import Commands
from monitor.runtime.snapshot import Snapshot
from monitor.storage.settings import Settings
from monitor.wording import DISCLAIMER, STATE_COLOURS, clock_text, printable, time_of_day


class TerminalView:
    def __init__(
        self,
        warnings: Callable[[], Sequence[str]] = tuple,
        number_of: Callable[[Watched], int | None] = lambda run: None,
    ) -> None:
        """`warnings` gives those that concern no one wearer; `number_of` what to type after `r`."""
        self._warnings, self._number_of = warnings, number_of
        self._runs: list[Watched] = []
        self._console = Console(highlight=False)
        self._rung: set[tuple[str, float]] = set()
        self._printed: dict[str, list[str]] = {}

    def follow(self, run: Watched) -> None:
        self._runs.append(run)

    def show_until(self, done: threading.Event) -> None:
        if done.is_set():
            return
        if not self._console.is_terminal:  # a log file: add a line when something changes
            while not done.wait(0.2):
                self._print_changes()
            return
        with Live(console=self._console, auto_refresh=False) as live:
            while not done.wait(0.25):
                live.update(self._screen(), refresh=True)

    def _print_changes(self) -> None:
        for run in self._runs[:]:
            snapshot = run.snapshot()
            cells = [*_cells(snapshot), *_notes(snapshot, run.options.settings, self._answer_key(run))]
            if cells != self._printed.get(run.name):
                self._printed[run.name] = cells
                print(_when(snapshot), *map(printable, [run.name, *cells]), sep="  ", flush=True)

    def _screen(self) -> Group:
        table = Table("Wearer", "Time", "Alertness", "Score", "Contact", "Battery")
        notes, announcements = [], set()
        for run, snapshot in sorted(
            ((r, r.snapshot()) for r in self._runs[:]), key=lambda pair: pair[1].rank
        ):
            settings, (headline, *rest) = run.options.settings, _cells(snapshot)
            coloured = Text(f" {headline} ", f"bold black on {STATE_COLOURS[snapshot.status]}")
            table.add_row(Text(printable(run.name)), _when(snapshot), coloured, *rest)
            whose = f"{run.name}: " if len(self._runs) > 1 else ""
            if not whose or snapshot.status != "no_sign" or snapshot.unanswered or snapshot.warnings:
                said = _notes(snapshot, settings, self._answer_key(run))
                notes += [Text(printable(whose + note), "bold") for note in said]
            if snapshot.about.load_model:
                notes.append(Text(printable(f"Cognitive load: {snapshot.load_estimate() or '–'}")))
            if settings["alarms.sound"] and snapshot.unanswered:
                announcements.add((run.name, snapshot.unanswered.announced_s))
            if settings["alarms.sound"] and (check := snapshot.check):
                announcements.add(
                    (run.name, check.asked_s if snapshot.time_s < check.louder_s else int(snapshot.time_s))
                )
        notes += [Text(printable(warning), "bold") for warning in self._warnings()]
        if announcements - self._rung:
            self._console.bell()
        self._rung = announcements
        return Group(table, *notes, Text(f"{HELP}\n{DISCLAIMER}", "dim"))

    def _answer_key(self, run: Watched) -> str:
        """Empty for a wearer on another computer."""
        return f"r {self._number_of(run) or ''}".strip() if isinstance(run, Commands) else ""


def _when(snapshot: Snapshot) -> str:
    on_the_wall = time_of_day(snapshot.about.started, snapshot.time_s)
    return clock_text(snapshot.time_s) + (f" ({on_the_wall})" if on_the_wall else "")


def _cells(snapshot: Snapshot) -> tuple[str, str, str, str]:
    reading, headline = snapshot.reading, snapshot.headline
    battery = "–" if snapshot.battery is None else f"{snapshot.battery:.0f}%"
    if reading is None:
        return headline, "–", "–", battery
    if snapshot.status == State.CALIBRATING:
        headline += f" {reading.calibration:.0%}"
    weak = [
        f"{name} {grade}" for name, grade in zip(CHANNELS, reading.quality, strict=True) if grade != "good"
    ]
    weak += [f"{reading.link_loss:.0%} lost"] if reading.link_loss >= 0.005 else []
    score = "–" if reading.fatigue is None else f"{reading.fatigue:.2f}"
    return headline, score, ", ".join(weak) or "all good", battery


def _notes(snapshot: Snapshot, settings: Settings, answer_key: str) -> list[str]:
    asking = f"ARE YOU AWAKE? Type {answer_key} and Enter." if answer_key else "Is being asked to respond."
    check = asking if snapshot.check else ""
    alarms = [
        f"{alarm.title.upper()}{'' if alarm.active else ' (ended)'}. "
        f"{alarm.reason} {settings.instructions(alarm.kind)}"
        for alarm in snapshot.alarms
        if not alarm.acknowledged
    ]
    blind = ", ".join(sign.title.lower() for sign in snapshot.unavailable)
    unavailable = f"Unavailable: {blind}." if blind and snapshot.status != State.CALIBRATING else ""
    reason = "" if any(snapshot.reason in alarm for alarm in alarms) else snapshot.reason
    return [
        note.strip()
        for note in (check, *alarms, reason, unavailable, *snapshot.advice, *snapshot.warnings)
        if note
    ]
