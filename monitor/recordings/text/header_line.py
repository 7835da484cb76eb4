"""Recognises a table's header, also where it is made of numbers or runs into the first row."""

import re
from collections.abc import Sequence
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
    numbers = [cell.strip() for cell in row if cells.is_number(cell)]
    counts = ([str(first + step) for step in range(len(numbers))] for first in (0, 1))
    return len(numbers) >= 4 and numbers in counts


def run_on_length(line: str, following: str, delimiter: str) -> int:
    """How many characters of `line` are a header that lacks its line end; 0 if it is no such line."""
    row, below = line.split(delimiter), following.split(delimiter)
    last = len(row) - len(below)  # the cell that holds both the last label and the first value
    if last < 3 or any(map(cells.is_number, row[:last])) or not (is_data(row[last:]) and is_data(below)):
        return 0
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
    return cut and len(delimiter.join([*row[:last], joined[:cut]]))
