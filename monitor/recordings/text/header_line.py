"""Recognises a table's header, also where it is made of numbers or runs into the first row."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from operator import eq

from monitor.montage import electrode_of
from monitor.recordings.text import cells


def is_data(row: Sequence[str]) -> bool:
    found = sum(cells.is_number(cell) or cell.startswith("/") for cell in row[:80] if cell)
    return found >= 3 or (found > 0 and len(row) > 20)


def filled_width(row: Sequence[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell.strip()), default=0)


def numbers_columns(row: Sequence[str]) -> bool:
    """Whether `row` is a header such as `,0,1,2,3,4` or `time,1,2,3,4`, as pandas writes by default."""
    numbers = [cells.read_number(cell, ".") for cell in row if cells.is_number(cell)]
    counts = ([first + step for step in range(len(numbers))] for first in (0.0, 1.0))
    return len(numbers) >= 4 and numbers in counts


def split_run_on(row: list[str], later: Iterable[list[str]]) -> tuple[list[str], list[str]] | None:
    """The header and the first row, if `row` is a header that lacks its line end. `later` rows follow it."""
    below = next(filter(is_data, later), None)
    last = len(row) - len(below or row)  # the cell that holds both the last label and the first value
    if not below or last < 3 or any(map(cells.is_number, row[:last])):
        return None
    if not any(re.fullmatch(r"\W*\d[\d\W]*", cell) for cell in row[last + 1 :]):
        return None
    joined = row[last][:200]
    # The first value looks much like the one below it, which tells TP10 + 1715 from TP1 + 01715.
    likeness = [sum(takewhile(bool, map(eq, joined[at:], below[0]))) for at in range(len(joined))]
    cuts = [
        at
        for at in range(1, len(joined))
        if cells.is_number(joined[at:]) or likeness[at] >= min(4, len(below[0]))
    ]
    cut = max(
        cuts,
        key=lambda at: (
            electrode_of(joined[:at]) is not None,
            likeness[at],
            not re.match(r"0\d", joined[at:]),
            -at,
        ),
        default=0,
    )
    return ([*row[:last], joined[:cut]], [joined[cut:], *row[last + 1 :]]) if cut else None
