"""Readings as CSV: what `score` prints, and what `export --readings` saves."""

import csv
import math
from collections.abc import Iterable, Sequence
from typing import TextIO

from monitor.reading import COLUMNS, Reading, Sign, SignLevel
from monitor.recordings.spreadsheet import to_text_cell
from monitor.signs import detectors

_ABSENT = Sign(None, SignLevel.UNAVAILABLE)


class ReadingsTable:
    """`feature_names` adds a column for each feature. With `file_column`, the first names the recording.

    `signs` adds the alertness, and a value and a level for each sign: those named, or with True all that
    the pipeline has.
    """

    def __init__(
        self,
        stream: TextIO,
        feature_names: Sequence[str] = (),
        *,
        file_column: bool = False,
        signs: bool | Sequence[str] = False,
    ) -> None:
        self._writer = csv.writer(stream, lineterminator="\n")
        self._feature_names, self._file_column = feature_names, file_column
        self._signs = [detector.name for detector in detectors.DETECTORS] if signs is True else signs or ()

    def write_header(self) -> None:
        signs = [to_text_cell(f"{name}{part}") for name in self._signs for part in ("", "_level")]
        columns = [*COLUMNS, *(["alertness"] if signs else []), *signs, *self._feature_names]
        self._writer.writerow([*(["file"] if self._file_column else []), *columns])

    def write(self, readings: Iterable[Reading], file: str = "") -> None:
        first = [to_text_cell(file)] if self._file_column else []
        for reading in readings:
            features = reading.detail.features if self._feature_names and reading.detail else ()
            values = (f"{value:.9g}" if math.isfinite(value) else "" for value in features)
            self._writer.writerow([*first, *reading.as_row().values(), *self._sign_cells(reading), *values])

    def _sign_cells(self, reading: Reading) -> list[object]:
        signs = [reading.signs.get(name, _ABSENT) for name in self._signs]
        cells = [cell for sign in signs for cell in (sign.rounded, sign.level)]
        return [reading.alertness, *cells] if cells else []
