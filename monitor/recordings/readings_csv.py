"""Readings as CSV: what `score` prints, and what `export --readings` saves."""

import csv
import math
from collections.abc import Iterable, Sequence
from typing import TextIO

from monitor.reading import COLUMNS, Reading
from monitor.recordings.spreadsheet import to_text_cell


class ReadingsTable:
    """`feature_names` adds a column for each feature. With `file_column`, the first names the recording."""

    def __init__(
        self, stream: TextIO, feature_names: Sequence[str] = (), *, file_column: bool = False
    ) -> None:
        self._writer = csv.writer(stream, lineterminator="\n")
        self._feature_names, self._file_column = feature_names, file_column

    def write_header(self) -> None:
        self._writer.writerow([*(["file"] if self._file_column else []), *COLUMNS, *self._feature_names])

    def write(self, readings: Iterable[Reading], file: str = "") -> None:
        first = [to_text_cell(file)] if self._file_column else []
        for reading in readings:
            features = reading.detail.features if self._feature_names and reading.detail else ()
            values = (f"{value:.9g}" if math.isfinite(value) else "" for value in features)
            self._writer.writerow([*first, *reading.as_row().values(), *values])
