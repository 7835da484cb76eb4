"""Collects the events in a table's marker columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.errors import InputError
from monitor.recording import Event
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.limits import MAX_EVENTS
from monitor.recordings.text import cells


@dataclass(frozen=True, slots=True)
class Mark:
    """One filled marker cell."""

    sample: int  # in its block; for a row without EEG, the sample that follows
    column: int
    label: str
    on_sample: bool
    time_s: float  # on the file's own clock
    duration_s: float = 0.0


def label_of(cell: str, decimal: cells.DecimalMark) -> str:
    """A marker cell's label: "2" for 2.0 or [2], and "" for a cell that marks nothing."""
    text = cell.strip()
    if cells.is_missing(text):
        return ""
    number = cells.read_number(text.strip("[]"), decimal)
    if not math.isfinite(number):
        return text
    return "" if number == 0 else f"{number:.15g}"


class MarkerLog:
    """Turns marks into events. A label held over consecutive samples is one event with a duration."""

    def __init__(self, *, merge_runs: bool) -> None:
        self._merge_runs = merge_runs
        self._marks: list[tuple[Mark, int, float]] = []  # with its sample's number, and the time before it
        self._lengths: list[int] = []
        self._latest: dict[int, int] = {}  # each column's newest entry
        self._count = 0
        self._last_time_s = math.nan

    def add(self, marks: Sequence[Mark], times_s: np.ndarray) -> None:
        """The marks of the next block, and the times of its samples."""
        for mark in marks:
            sample = self._count + mark.sample
            if self._merge_runs and mark.on_sample and (latest := self._latest.get(mark.column)) is not None:
                earlier, start, _ = self._marks[latest]
                if (
                    earlier.on_sample
                    and earlier.label == mark.label
                    and start + self._lengths[latest] == sample
                ):
                    self._lengths[latest] += 1
                    continue
            self._latest[mark.column] = len(self._marks)
            self._marks.append((mark, sample, times_s[mark.sample - 1] if mark.sample else self._last_time_s))
            self._lengths.append(1)
        if len(self._marks) > MAX_EVENTS:
            raise InputError(
                f"it has more than {MAX_EVENTS:,} markers. Remove the column, or split the file."
            )
        self._count += len(times_s)
        self._last_time_s = times_s[-1] if len(times_s) else self._last_time_s

    def events(self, axis: TimeAxis) -> tuple[Event, ...]:
        events = []
        for (mark, sample, before_s), length in zip(self._marks, self._lengths, strict=True):
            time_s = axis.time_of(sample)
            if not mark.on_sample and mark.time_s >= before_s:  # its own time places it inside a gap
                own_s = axis.time_of(sample - 1) + float(mark.time_s - before_s)
                time_s = min(time_s, own_s) if self._merge_runs else own_s
            held_s = axis.time_of(sample + length - 1) + 1 / axis.rate_hz - time_s if length > 1 else 0.0
            events.append(Event(time_s, mark.label, mark.duration_s or held_s))
        return tuple(sorted(events, key=lambda event: event.time_s))
