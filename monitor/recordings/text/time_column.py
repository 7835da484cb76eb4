"""Finds a table's time column and reads it as seconds."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from monitor.recordings.text.cells import DecimalMark, read_numbers

TIME_LABEL = re.compile(r"time|unix|clock|^date|^(t|ts|ms|secs?|seconds)\b|[_ ](ts|ms)$|^t_", re.IGNORECASE)

_DAY_S = 86_400.0
_EPOCH = datetime(1970, 1, 1)
_UNIX_RANGE_S = (1e9, 4e9)  # 2001 to 2096
_CLOCK = re.compile(r"(?<![\d:])(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,:]\d+)?)\s*([ap]m)?", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumn:
    position: int
    kind: Literal["number", "date", "clock"]
    unit_s: float = 1.0
    wraps_after_s: float | None = None

    def read(self, cells: Sequence[str] | np.ndarray, decimal: DecimalMark) -> np.ndarray:
        """Seconds; NaN where a cell holds no time."""
        if self.kind == "number":
            numbers = cells if isinstance(cells, np.ndarray) else read_numbers(cells, decimal)
            return np.where(np.abs(numbers) < 1e20, numbers, np.nan) * self.unit_s
        return np.array([*map(_date_seconds if self.kind == "date" else _clock_seconds, cells)])

    def moment_of(self, seconds: float) -> datetime | None:
        """The date and time, if the column has them."""
        if not _UNIX_RANGE_S[0] < seconds < _UNIX_RANGE_S[1]:
            return None
        moment = _EPOCH + timedelta(seconds=round(seconds, 3))
        return moment if self.kind == "date" else moment.replace(tzinfo=UTC)


def choose_time_column(columns: dict[int, list[str]], decimal: DecimalMark) -> TimeColumn | None:
    """Of the columns that tell the time, the one that does so most finely."""
    ranked = []
    for position, cells in columns.items():
        if column := _understand(position, cells, decimal):
            seconds = column.read(cells, decimal)
            ranked.append((len(np.unique(seconds[np.isfinite(seconds)])), -position, column))
    return max(ranked)[2] if ranked else None


def _understand(position: int, cells: list[str], decimal: DecimalMark) -> TimeColumn | None:
    # A date in a local order is read by its time of day alone, which leaves nothing to guess.
    has_hours = any(re.search(r":\d+:", cell) for cell in cells[:50])
    clock = TimeColumn(position, "clock", wraps_after_s=_DAY_S if has_hours else 3600.0)
    for column in (TimeColumn(position, "number"), TimeColumn(position, "date"), clock):
        values = column.read(cells, decimal)
        values = values[np.isfinite(values)]
        if 2 * len(values) <= len(cells):
            continue
        if np.ptp(values) == 0 or (column is clock and not has_hours and _only_minutes(cells)):
            return None
        if column.kind != "number":
            return column
        counts_rows = values[0] < _UNIX_RANGE_S[0] and bool(np.all(np.diff(values) == 1))
        return None if counts_rows else TimeColumn(position, "number", _unit_of(values))
    return None


def _only_minutes(cells: list[str]) -> bool:
    """A spreadsheet cuts times to 20:16, which must not pass for minutes and seconds."""
    return not any(re.search(r":\d\d[.,]\d", cell) for cell in cells)


def _unit_of(values: np.ndarray) -> float:
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if _UNIX_RANGE_S[0] < np.median(values) * unit_s < _UNIX_RANGE_S[1]:
            return unit_s
    apart = min(64, len(values) - 1)
    step = float(np.median(values[apart:] - values[:-apart])) / apart
    # Only one unit can put the rows a few milliseconds apart. Spreadsheets count in days.
    return next((unit_s for unit_s in (1e-3, 1e-6, 1e-9, _DAY_S) if 0.0015 < step * unit_s < 0.009), 1.0)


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
