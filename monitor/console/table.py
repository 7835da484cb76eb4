"""The terminal view, for when no window can open."""

import threading
from collections import defaultdict
from collections.abc import Callable, Sequence

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from monitor.console.commands import CREW_HELP, HELP
from monitor.console.watched import Watched
from monitor.montage import CHANNELS
from monitor.reading import State
from monitor.runtime.commands import Commands
from monitor.runtime.snapshot import Snapshot
from monitor.storage.settings import Settings
from monitor.wording import DISCLAIMER, STATE_COLOURS, clock_text, printable, time_of_day

_Seen = list[tuple[Watched, Snapshot]]
_FRAME_LINES = 5  # of the table: its rules, heading and caption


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
                live.update(self.screen(), refresh=True)

    def _print_changes(self) -> None:
        for run in self._runs[:]:
            snapshot = run.snapshot()
            asking = [_asking(self._answer_key(run))] if snapshot.check else []
            cells = [*_cells(snapshot), *asking, *_notes(snapshot, run.options.settings)]
            if cells != self._printed.get(run.name):
                self._printed[run.name] = cells
                print(_when(snapshot), *map(printable, [run.name, *cells]), sep="  ", flush=True)

    def screen(self) -> Group:
        """Worst first, and cut to the terminal's height, so that what needs an answer is always on it."""
        seen = sorted(((run, run.snapshot()) for run in self._runs[:]), key=lambda pair: pair[1].rank)
        self._ring(seen)
        footer = Text(f"{HELP if len(seen) < 2 else CREW_HELP}\n{DISCLAIMER}", "dim")
        room = self._console.height - self._height(footer)
        notes = Text("\n".join(map(printable, self._notes(seen))), "bold")
        lines = list(notes.wrap(self._console, self._console.width)) if notes else []
        shown = lines[: max(room - _FRAME_LINES - min(len(seen), room // 3), 1)]
        room, count = room - len(shown), len(seen)
        while self._height(table := _table(seen, count)) > room and count > 1:
            count = min(count - 1, max(room - _FRAME_LINES, 1))
        return Group(table, *shown, footer)

    def _height(self, part: Table | Text) -> int:
        return len(self._console.render_lines(part, self._console.options.update(height=None)))

    def _notes(self, seen: _Seen) -> list[str]:
        """Checks come first. What holds for several wearers is said once."""
        asked, whose = [], defaultdict(list)
        for run, snapshot in seen:
            if snapshot.check:
                asked.append((_asking(self._answer_key(run)), [run.name]))
            calm = len(seen) > 1 and snapshot.status == "no_sign" and not snapshot.unanswered
            for note in snapshot.warnings if calm else _notes(snapshot, run.options.settings):
                whose[note].append(run.name)
            if snapshot.about.load_model:
                whose[f"Cognitive load: {snapshot.load_estimate() or '–'}"].append(run.name)
        said = [
            note if len(seen) == 1 else f"{_who(names)}: {note}" for note, names in [*asked, *whose.items()]
        ]
        return [*said, *self._warnings()]

    def _ring(self, seen: _Seen) -> None:
        announcements = set()
        for run, snapshot in seen:
            if not run.options.settings["alarms.sound"]:
                continue
            if snapshot.unanswered:
                announcements.add((run.name, snapshot.unanswered.announced_s))
            if check := snapshot.check:
                louder = snapshot.time_s >= check.louder_s
                announcements.add((run.name, int(snapshot.time_s) if louder else check.asked_s))
        if announcements - self._rung:
            self._console.bell()
        self._rung = announcements

    def _answer_key(self, run: Watched) -> str:
        """Empty for a wearer on another computer."""
        return f"r {self._number_of(run) or ''}".strip() if isinstance(run, Commands) else ""


def _table(seen: _Seen, count: int) -> Table:
    more = f"and {len(seen) - count} more, none of them worse" if count < len(seen) else None
    table = Table("Wearer", "Time", "Alertness", "Score", "Contact", "Battery", caption=more)
    for run, snapshot in seen[:count]:
        headline, *rest = _cells(snapshot)
        coloured = Text(f" {headline} ", f"bold black on {STATE_COLOURS[snapshot.status]}")
        table.add_row(Text(printable(run.name)), _when(snapshot), coloured, *rest)
    return table


def _who(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} others"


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


def _asking(answer_key: str) -> str:
    return f"ARE YOU AWAKE? Type {answer_key} and Enter." if answer_key else "Is being asked to respond."


def _notes(snapshot: Snapshot, settings: Settings) -> list[str]:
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
        note.strip() for note in (*alarms, reason, unavailable, *snapshot.advice, *snapshot.warnings) if note
    ]
