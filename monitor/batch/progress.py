"""How far into one recording the scoring is, on standard error."""

import sys
import time
from collections.abc import Iterator
from itertools import chain
from typing import TypeVar

from monitor.features.eyelids import LidEvent
from monitor.reading import Reading
from monitor.wording import printable

Row = TypeVar("Row", Reading, LidEvent)

QUIET_S = 1.0  # a run shorter than this shows nothing


def with_progress(rows: Iterator[Row], duration_s: float, name: str) -> Iterator[Row]:
    """The same rows. A terminal gets a bar, and a log ten lines at most."""
    due = time.monotonic() + QUIET_S
    for row in rows:
        if time.monotonic() >= due:
            show = _with_bar if sys.stderr.isatty() else _with_lines
            yield from show(chain([row], rows), duration_s, f"Scoring {printable(name)}")
            return
        yield row


def _with_bar(rows: Iterator[Row], duration_s: float, title: str) -> Iterator[Row]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=4
    ) as bar:
        task = bar.add_task(escape(title), total=duration_s)
        for row in rows:
            bar.update(task, completed=row.time_s)
            yield row


def _with_lines(rows: Iterator[Row], duration_s: float, title: str) -> Iterator[Row]:
    told = 0
    for row in rows:
        if (tenths := int(10 * row.time_s / duration_s)) > told:
            told = tenths
            print(f"{title}: {tenths}0%", file=sys.stderr)
        yield row
