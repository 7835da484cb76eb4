"""Tells counters, clocks and signals apart by their values, for columns that have no useful name."""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from monitor.montage import CHANNELS
from monitor.recordings.text import cells
from monitor.recordings.text.time_column import choose_time_column, is_counter

_LARGEST_SIGNAL = 1e7
_ODD_NUMBER = re.compile(r"\(?\d+[.,]?\d*[)-]?")


class Role(Enum):
    COUNTER = auto()
    CLOCK = auto()
    SIGNAL = auto()
    CONSTANT = auto()  # a dead channel, or a marker column with no marker
    OTHER = auto()


def role_of(column: list[str], decimal: cells.DecimalMark) -> Role:
    values = cells.read_numbers(column, decimal)
    values = values[np.abs(values) < 1e20]
    if 2 * len(values) <= len(column):
        if all(map(cells.is_missing, column)):
            return Role.CONSTANT
        time = choose_time_column({0: column}, decimal)
        if time and rises(time.read(column, decimal)):
            return Role.CLOCK
        # Numbers in a form that is not read, such as (1.5) or 1.5-, are refused later, by their line.
        return Role.SIGNAL if _ODD_NUMBER.fullmatch(column[len(column) // 2]) else Role.OTHER
    if rises(values):
        return Role.COUNTER if is_counter(values) else Role.CLOCK
    if np.median(np.abs(values)) > _LARGEST_SIGNAL and np.ptp(values) < 0.001 * np.abs(values).max():
        return Role.OTHER  # an id, or a clock that has not ticked yet
    return Role.SIGNAL if np.mean(values == np.median(values)) < 0.95 else Role.CONSTANT


def rises(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(np.sum(steps > 0) > 5 * np.sum(steps < 0))


def electrodes_among(roles: Sequence[Role]) -> range | None:
    """The first four columns after the counters and clocks, if no more follow than a Muse's AUX inputs."""
    channel = [role in (Role.SIGNAL, Role.CONSTANT) for role in roles]
    if True not in channel:
        return None
    start = channel.index(True)
    stop = [*channel, False].index(False, start)
    signals = [position for position in range(start, len(roles)) if roles[position] is Role.SIGNAL]
    last = start + len(CHANNELS) - 1
    # A constant first column may be a dead TP9, or a label that puts the electrodes one further on.
    shifted = roles[start] is Role.CONSTANT and any(position > last for position in signals)
    if stop <= last or shifted or len(signals) > (6 if Role.CLOCK in roles else 5):
        return None
    return range(start, last + 1)
