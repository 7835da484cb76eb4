"""Finds a table's separator, header and rows, before anything is known of what its columns hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from monitor.errors import InputError
from monitor.montage import electrode_of
from monitor.recordings.limits import MAX_COLUMNS
from monitor.recordings.text import cells
from monitor.recordings.text.header_line import filled_width, is_data, numbers_columns, split_run_on
from monitor.recordings.text.roles import Role, role_of

PREAMBLE_LINES = 200
EXAMPLE_ROWS, _GUESSING_ROWS = 1500, 600
MOST_GUESSED_COLUMNS = 16


@dataclass(frozen=True)
class Grid:
    delimiter: str
    preamble: int
    first_row: str
    labels: list[str]  # empty if it has no header
    rows: list[list[str]]  # the first ones

    @cached_property
    def data(self) -> list[list[str]]:
        return list(islice(filter(is_data, self.rows), _GUESSING_ROWS))

    @property
    def width(self) -> int:
        """Of most rows, whatever the header says."""
        return Counter(map(filled_width, self.data)).most_common(1)[0][0] if self.data else 0

    def column(self, position: int) -> list[str]:
        return [row[position] for row in self.data if len(row) > position]

    def roles(self, most: int = MOST_GUESSED_COLUMNS) -> list[Role]:
        columns = [self.column(position) for position in range(min(self.width, most))]
        decimal = cells.decimal_mark_of(cell for column in columns[:12] for cell in column[:100])
        return [role_of(column, decimal) for column in columns]


def find_grid(lines: list[str]) -> Grid:
    top = lines[:PREAMBLE_LINES]
    splits = {mark: [cells.split(line, mark) for line in top] for mark in cells.likely_delimiters(top)}
    for delimiter, rows in splits.items():
        for number, row in enumerate(rows):
            if names_electrodes(row) and any(map(is_data, rows[number + 1 :])):
                return _grid_below(lines, number, delimiter)
    for delimiter, rows in splits.items():
        first = next((number for number, row in enumerate(rows) if is_data(row)), len(rows))
        filled = [row for row in rows[first:] if "".join(row).strip()]
        if not (filled and 2 * sum(map(is_data, filled)) > len(filled)):
            continue
        if any(map(is_data, filled[1:])) and (
            numbers_columns(rows[first]) or split_run_on(rows[first], rows[first + 1 :])
        ):
            return _grid_below(lines, first, delimiter)
        grid = Grid(delimiter, first, "", [], _example_rows(lines[first:], delimiter))
        width = grid.width
        above = [row for row in rows[:first] if filled_width(row) == width]
        return replace(grid, labels=_labels(above[-1])) if above else grid
    raise _not_a_table(lines, splits)


def names_electrodes(row: Sequence[str]) -> bool:
    named = {electrode_of(cell) for cell in row if re.search("[A-Za-z]", cell) and not cells.is_number(cell)}
    return len(named - {None}) >= 3


def _grid_below(lines: list[str], header: int, delimiter: str) -> Grid:
    row, rows = cells.split(lines[header], delimiter), _example_rows(lines[header + 1 :], delimiter)
    if parts := split_run_on(row, rows):
        return Grid(delimiter, header, cells.join(parts[1], delimiter), _labels(parts[0]), [parts[1], *rows])
    return Grid(delimiter, header + 1, "", _labels(row), rows)


def _example_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    return [cells.split(line, delimiter) for line in islice(filter(str.strip, lines), 4 * EXAMPLE_ROWS)]


def _labels(row: list[str]) -> list[str]:
    if len(row) > MAX_COLUMNS:
        raise InputError(f"it has over {MAX_COLUMNS:,} columns. Save it with one column for each channel.")
    return [label.strip().lstrip("#").strip() for label in row]


def _not_a_table(lines: list[str], splits: dict[str, list[list[str]]]) -> InputError:
    headers = [number for rows in splits.values() for number, row in enumerate(rows) if names_electrodes(row)]
    if headers and not "".join(lines[headers[0] + 1 :]).strip(" \t,;"):
        return InputError("it has a header but no samples. Check that the headset was streaming.")
    if headers:
        return InputError(
            f"line {headers[0] + 1} names the electrodes, but the lines below it are not rows of numbers. "
            "Save it as a table with one sample on each line, and the same separator as in that header."
        )
    return InputError(
        "this is not a recording in a known format. Use EDF, BDF, XDF, EEGLAB, a session file, or a table "
        "with columns TP9, AF7, AF8 and TP10. Convert a .muse file to CSV with muse-player."
    )
