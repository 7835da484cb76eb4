"""The user's word on which columns hold the time and the four electrodes."""

from collections.abc import Sequence
from typing import TypeAlias

from monitor.errors import InputError
from monitor.montage import CHANNELS

# "2,4,5,6,7", or the same as a sequence. Each is a column's name, or its number counted from 1.
Columns: TypeAlias = str | Sequence[str | int]

CHOOSE_COLUMNS = "Say which columns to read with --columns TIME,TP9,AF7,AF8,TP10, each a name or a number."


class ColumnsError(InputError):
    """The file may well be readable once the user has said what its columns hold, or its rate."""

    def __init__(self, message: str, labels: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.labels = list(labels)  # the channels to choose from, where they are known


def quote(text: str) -> str:
    """A piece of a file, made safe and short enough for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def parse_columns(columns: Columns) -> tuple[str, ...]:
    """Four electrodes, after the time if there is one."""
    names = tuple(str(name).strip() for name in (columns.split(",") if isinstance(columns, str) else columns))
    if len(names) - len(CHANNELS) not in (0, 1) or not all(names):
        raise ColumnsError(
            f"--columns needs five names or numbers (the time, {', '.join(CHANNELS)}), or four without the "
            f"time, such as 1,2,3,4,5. It was given {quote(','.join(names))}."
        )
    return names


def locate_columns(names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Positions among `labels`. A whole number is always a place, even where the header holds numbers."""
    folded = [label.strip().casefold() for label in labels]
    positions = []
    for name in names:
        if name.isdecimal() and len(name) < 6:
            matches = [int(name) - 1] if 1 <= int(name) <= len(labels) else []
        else:
            matches = [position for position, label in enumerate(folded) if label == name.casefold()]
        if len(matches) != 1:
            named = ", ".join(quote(label) for label in labels[:12] if label)
            raise ColumnsError(
                f"it has {len(matches) or 'no'} column{'s' * bool(matches)} {quote(name)}. Give --columns "
                f"numbers from 1 to {len(labels)}{named and f', or names such as {named}'}."
            )
        positions += matches
    if len(set(positions)) < len(positions):
        raise ColumnsError("--columns gives one column twice. Give each electrode a column of its own.")
    return positions
