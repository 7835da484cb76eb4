"""Finds a table's time column and reads it as seconds."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from monitor.recordings.text.cells import DecimalMark, read_numbers
from monitor.recordings.timestamps import DAY_S, UNIX_RANGE_S, unit_of

TIME_LABEL = re.compile(r"time|unix|clock|^date|^(t|ts|ms|secs?|seconds)\b|[_ ](ts|ms)$|^t_", re.IGNORECASE)

_EPOCH = datetime(1970, 1, 1)
_WRAPPING = re.compile(r"^\s*(np\.float64)?[\[({' ]+|[\])}' ]{1,9}$|(?<=\d) ?[mµμun]?s$")
_CLOCK = re.compile(r"(?<![\d:])(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,:]\d+)?)\s*([ap]m)?", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumn:
    position: int
    kind: Literal["number", "date", "clock"]
    unit_s: float = 1.0
    wraps_after_s: float | None = None
    fraction: int | None = None  # the column that holds the rest, where this one has whole seconds

    def read(self, cells: Sequence[str] | np.ndarray, decimal: DecimalMark) -> np.ndarray:
        """Seconds; NaN where a cell holds no time."""
        if len(cells) and isinstance(cells[0], str) and re.search(r"[\[({'s]", "".join(cells)):
            cells = [_WRAPPING.sub("", cell) for cell in cells]
        if self.kind == "number":
            numbers = cells if isinstance(cells, np.ndarray) else read_numbers(cells, decimal)
            return np.where(np.abs(numbers) < 1e20, numbers, np.nan) * self.unit_s
        return np.array([*map(_date_seconds if self.kind == "date" else _clock_seconds, cells)])

    def moment_of(self, seconds: float) -> datetime | None:
        """The date and time, if the column has them."""
        if not UNIX_RANGE_S[0] < seconds < UNIX_RANGE_S[1]:
            return None
        moment = _EPOCH + timedelta(seconds=round(seconds, 3))
        return moment if self.kind == "date" else moment.replace(tzinfo=UTC)


def choose_time_column(columns: dict[int, list[str]], decimal: DecimalMark) -> TimeColumn | None:
    """Of the columns that tell the time, the one that does so most finely."""
    ranked = []
    for position, cells in columns.items():
        if column := _understand(position, cells, decimal):
            seconds = column.read(cells, decimal)
            if column.kind == "number" and position + 1 in columns:
                whole, part = read_numbers(cells, decimal), read_numbers(columns[position + 1], decimal)
                if np.all(whole == whole.round()) and np.all((part >= 0) & (part <= 1)) and np.ptp(part):
                    column, seconds = TimeColumn(position, "number", fraction=position + 1), whole + part
            ranked.append((len(np.unique(seconds[np.isfinite(seconds)])), -position, column))
    fractions = {column.fraction for *_, column in ranked}
    return max((rank for rank in ranked if rank[2].position not in fractions), default=(0, 0, None))[2]


def is_counter(values: np.ndarray) -> bool:
    """Whether `values` number the samples or the packets. A few may be missing or out of order."""
    steps = np.diff(values)
    moves = steps[steps != 0]
    if not len(moves) or np.median(values) >= UNIX_RANGE_S[0] or np.any(values != values.round()):
        return False
    apart = min(64, len(steps))
    pace = np.median(values[apart:] - values[:-apart]) / apart
    # Whole seconds also go up by one, but far more slowly than packets.
    return bool(np.mean(moves == 1) > 0.6 and 1 / 40 < pace < 1.4)


def _understand(position: int, cells: list[str], decimal: DecimalMark) -> TimeColumn | None:
    # A date in a local order is read by its time of day alone, which leaves nothing to guess.
    has_hours = any(re.search(r":\d+:", cell) for cell in cells[:50])
    clock = TimeColumn(position, "clock", wraps_after_s=DAY_S if has_hours else 3600.0)
    for column in (TimeColumn(position, "number"), TimeColumn(position, "date"), clock):
        values = column.read(cells, decimal)
        values = values[np.isfinite(values)]
        if 2 * len(values) <= len(cells):
            continue
        if np.ptp(values) == 0 or (column is clock and not has_hours and _only_minutes(cells)):
            return None
        if column.kind != "number":
            return column
        return None if is_counter(values) else TimeColumn(position, "number", unit_of(values))
    return None


def _only_minutes(cells: list[str]) -> bool:
    """A spreadsheet cuts times to 20:16, which must not pass for minutes and seconds."""
    return not any(re.search(r":\d\d[.,]\d", cell) for cell in cells)


def _date_seconds(cell: str) -> float:
    try:
        moment = datetime.fromisoformat(cell.strip())
    except ValueError:
        return math.nan
    return moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()


def _clock_seconds(cell: str) -> float:
    match = _CLOCK.search(cell[:80])
    if not match:
        return math.nan
    hours = int(match[1] or 0)
    if match[4]:
        hours = hours % 12 + 12 * (match[4].lower() == "pm")
    return 3600 * hours + 60 * int(match[2]) + float(re.sub("[,:]", ".", match[3]))
