"""Blinks and long closures as CSV: what `score --eyelids` prints."""

import csv
from collections.abc import Iterable
from typing import TextIO

from monitor.features.eyelids import LidEvent
from monitor.recordings.spreadsheet import to_text_cell

COLUMNS = ("time_s", "duration_s", "kind")


class EyelidsTable:
    """With `file_column`, the first column names the recording."""

    def __init__(self, stream: TextIO, *, file_column: bool = False) -> None:
        self._writer = csv.writer(stream, lineterminator="\n")
        self._file_column = file_column

    def write_header(self) -> None:
        self._writer.writerow([*(["file"] if self._file_column else []), *COLUMNS])

    def write(self, events: Iterable[LidEvent], file: str = "") -> int:
        """Gives the number of rows written."""
        first = [to_text_cell(file)] if self._file_column else []
        count = 0
        for event in events:
            self._writer.writerow([*first, round(event.time_s, 3), round(event.duration_s, 3), event.kind])
            count += 1
        return count
