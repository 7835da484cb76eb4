"""A table's first rows and a guess at its columns, for a user who is to say what they hold."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.recordings.text.grid import Grid, find_grid
from monitor.recordings.text.layout import find_layout
from monitor.recordings.text.lines import first_lines
from monitor.recordings.text.roles import Role

_ROWS = 8
_MOST_COLUMNS = 200


@dataclass(frozen=True)
class Preview:
    labels: list[str]  # one for each column; "" where it has no name
    rows: list[list[str]]
    time: int | None  # the guesses, as positions from 0
    electrodes: list[int]  # fewer than four if too few columns look like signal


def preview_table(path: Path) -> Preview:
    try:
        lines = first_lines(path)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name and permissions.") from error
    grid = find_grid(lines)
    width = min(max(grid.width, len(grid.labels)), _MOST_COLUMNS)
    rows = [[*row, *[""] * width][:width] for row in [grid.labels, *grid.data[:_ROWS]]]
    return Preview(rows[0], rows[1:], *_guess(lines, grid, width))


def _guess(lines: list[str], grid: Grid, width: int) -> tuple[int | None, list[int]]:
    with suppress(InputError):
        layout = find_layout(lines, "muse")
        if layout.time and not layout.reshape and max(layout.time.position, *layout.eeg) < width:
            return layout.time.position, list(layout.eeg)
    roles = grid.roles(width)
    signals = [position for position, role in enumerate(roles) if role is Role.SIGNAL]
    clocks = [position for position, role in enumerate(roles) if role is Role.CLOCK]
    return max(clocks, key=lambda position: len(set(grid.column(position))), default=None), signals[:4]
