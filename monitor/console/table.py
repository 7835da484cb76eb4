"""The terminal view, for when no window can open."""

import threading

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from monitor.console.commands import HELP
from monitor.montage import CHANNELS
from monitor.reading import State
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.wearer_session import WearerSession
from monitor.wording import DISCLAIMER, STATE_COLOURS, STATE_WORDS, clock_text, printable


class TerminalView:
    def __init__(self) -> None:
        self._runs: list[WearerSession] = []
        self._console = Console(highlight=False)
        self._rung: set[tuple[str, float]] = set()
        self._printed: dict[str, list[str]] = {}

    def follow(self, run: WearerSession) -> None:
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
            cells = [*_cells(snapshot), *_notes(snapshot)]
            if cells != self._printed.get(run.name):
                self._printed[run.name] = cells
                print(clock_text(snapshot.time_s), *map(printable, [run.name, *cells]), sep="  ", flush=True)

    def _screen(self) -> Group:
        table = Table("Wearer", "Time", "State", "Score", "Contact")
        notes, announcements = [], set()
        for run, snapshot in sorted(
            ((r, r.snapshot()) for r in self._runs[:]), key=lambda pair: pair[1].rank
        ):
            state, score, contact = _cells(snapshot)
            coloured = Text(f" {state} ", f"bold black on {STATE_COLOURS[snapshot.state]}")
            table.add_row(Text(printable(run.name)), clock_text(snapshot.time_s), coloured, score, contact)
            notes += [Text(printable(f"{run.name}: {note}"), "bold") for note in _notes(snapshot)]
            if run.options.load_model_path:
                notes.append(Text(printable(f"Cognitive load: {run.load_estimate(snapshot.reading) or '–'}")))
            if snapshot.unanswered and run.options.settings["alarms.sound"]:
                announcements.add((run.name, snapshot.unanswered.announced_s))
        if announcements - self._rung:
            self._console.bell()
        self._rung = announcements
        return Group(table, *notes, Text(f"{HELP}\n{DISCLAIMER}", "dim"))


def _cells(snapshot: Snapshot) -> tuple[str, str, str]:
    reading, state = snapshot.reading, STATE_WORDS[snapshot.state]
    if reading is None:
        return state, "–", "–"
    if reading.state is State.CALIBRATING:
        state += f" {reading.calibration:.0%}"
    weak = [
        f"{name} {grade}" for name, grade in zip(CHANNELS, reading.quality, strict=True) if grade != "good"
    ]
    score = "–" if reading.fatigue is None else f"{reading.fatigue:.2f}"
    return state + (", eyes closed" if reading.eyes_closed else ""), score, ", ".join(weak) or "all good"


def _notes(snapshot: Snapshot) -> list[str]:
    alarms = [
        f"{alarm.title.upper()}{'' if alarm.active else ' (ended)'}"
        for alarm in snapshot.alarms
        if not alarm.acknowledged
    ]
    return [note for note in (*alarms, snapshot.problem, *snapshot.warnings) if note]
