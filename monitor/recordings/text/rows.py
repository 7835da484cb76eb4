"""Reads a table's lines as blocks of samples, and keeps count of what was wrong with them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.montage import electrode_of
from monitor.recordings import sensors
from monitor.recordings.columns import ColumnsError, quote
from monitor.recordings.limits import MAX_BYTES_WITHOUT_EEG, MAX_LINES_WITHOUT_EEG, MAX_TEXT_LINES
from monitor.recordings.repeats import RepeatFinder
from monitor.recordings.short_losses import PACKET_SAMPLES
from monitor.recordings.spreadsheet import from_text_cell
from monitor.recordings.text import cells
from monitor.recordings.text.grid import names_electrodes
from monitor.recordings.text.layout import OWN_FORMAT, Layout
from monitor.recordings.text.lines import Batch, read_batches
from monitor.recordings.text.markers import Mark, label_of

_LATE_MARKER_COLUMNS = 3  # muselsl can add them after it has written the header
_TOLERATED_SHARE, _TOLERATED_ROWS = 0.01, 3
_FURTHEST_OUT_OF_ORDER = 64
_LONG_LINES = 50_000  # from here on, the compiled reader is worth the import of numba
_SUMMARY = re.compile(r"\s*(grand )?(total|sum|mean|average|median|min|max)", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    samples: np.ndarray  # (n, channels), in the file's unit
    times_s: np.ndarray  # (n,), NaN where unknown
    marks: list[Mark]
    packet_numbers: np.ndarray | None
    sensors: np.ndarray | None = None  # see sensors.lay_out
    sample_numbers: np.ndarray | None = None


class RowReader:
    """One pass over a file."""

    def __init__(self, path: Path, layout: Layout, with_sensors: bool = False) -> None:
        self._path, self._layout = path, layout
        self._sensors = layout.sensors if with_sensors else {}
        self._held = np.full(sensors.SENSOR_COLUMNS, np.nan)
        self._waiting = np.empty((0, sensors.SENSOR_COLUMNS))
        self._repeats = RepeatFinder()
        self._reordered = 0
        self._sample_count = self._damaged_rows = self._text_lines = 0
        self._first_damage = ""
        self._cut_short = False

    def blocks(self) -> Iterator[Block]:
        recent: list[str] = []
        barren_bytes = barren_lines = 0
        for batch in read_batches(self._path):
            skipped = max(0, self._layout.preamble + 1 - batch.first_line)
            lines = batch.lines[skipped:]
            if lines and batch.first_line + skipped == self._layout.preamble + 1:
                lines[0] = self._layout.first_row or lines[0]
            if lines and batch.unfinished and self._is_cut(lines[-1], [*recent, *lines[:-1]], batch):
                self._cut_short = True
                lines.pop()
            self._cut_short |= batch.cut_short
            recent = lines[-40:] or recent
            block = self._read_regular(lines) or self._read_any(lines, batch.first_line + skipped)
            self._sample_count += len(block.samples)
            if self._damaged_rows > max(_TOLERATED_ROWS, _TOLERATED_SHARE * self._sample_count):
                raise ColumnsError(
                    f"{self._first_damage}, and {self._damaged_rows - 1:,} more lines are like it. "
                    "Use the file as it was recorded, or save it with one plain number in each cell. "
                    "If the header does not fit the rows, give their numbers with --columns."
                )
            # Blank lines and NULs count too, so that no file can keep the reader busy with nothing.
            barren_bytes = 0 if len(block.samples) else barren_bytes + batch.size
            barren_lines = 0 if len(block.samples) else barren_lines + len(lines)
            if barren_bytes > MAX_BYTES_WITHOUT_EEG or barren_lines > MAX_LINES_WITHOUT_EEG:
                raise InputError(
                    f"over {MAX_BYTES_WITHOUT_EEG >> 20} MB or {MAX_LINES_WITHOUT_EEG:,} lines before line "
                    f"{batch.first_line + len(lines):,} hold no EEG. Remove them, or export it again."
                )
            yield block

    def notes(self) -> list[str]:
        notes = ["The file is cut short; its whole lines are read."] if self._cut_short else []
        if self._damaged_rows:
            notes.append(
                f"Values that cannot be read count as missing, on {self._damaged_rows:,} of its lines: "
                f"{self._first_damage}."
            )
        if self._reordered:
            notes.append(f"Samples out of order are put back by their numbers: {self._reordered:,}.")
        return notes + self._repeats.notes()

    def _is_cut(self, last: str, earlier: list[str], batch: Batch) -> bool:
        """Whether a last line without a line end falls short of the samples before it."""
        layout = self._layout
        if batch.cut_short or last.count('"') % 2:
            return True
        like = [line for line in earlier[-40:] if "".join(layout.split(line)[max(layout.eeg) :][:1]).strip()]
        if not (like and layout.split(last)):
            return False
        row, rows = (
            cells.split(last, layout.delimiter),
            [cells.split(line, layout.delimiter) for line in like],
        )
        if not any(map(cells.is_number, row)):
            return False
        lost_last_number = not cells.is_number(row[-1]) and cells.is_number(rows[-1][-1])
        shortest = min(map(len, rows))
        return len(row) < shortest or (
            len(row) == shortest and (lost_last_number or cells.ends_mid_number(last, like))
        )

    def _read_regular(self, lines: list[str]) -> Block | None:
        """The quick way, for lines that all have every column and nothing odd in them."""
        layout = self._layout
        if not lines or layout.reshape or layout.decimal != "." or layout.delimiter == cells.WHITESPACE:
            return None
        columns = self._plain_columns(lines) or self._regular_columns(lines)
        if columns is None:
            return None
        samples = np.column_stack([columns[position] for position in layout.eeg])
        if not np.isfinite(samples).all():
            return None
        return self._block(columns, samples, self._times(columns, len(samples)), np.ones(len(samples), bool))

    def _plain_columns(self, lines: list[str]) -> dict | None:
        layout = self._layout
        if (
            self._sample_count < _LONG_LINES
            or layout.markers
            or (layout.time and layout.time.kind != "number")
        ):
            return None
        from monitor.recordings.text.plain_numbers import read_plain_numbers

        numbers = read_plain_numbers(lines, layout.delimiter, layout.width)
        return None if numbers is None else dict(enumerate(numbers))

    def _regular_columns(self, lines: list[str]) -> dict | None:
        layout, text = self._layout, "".join(lines)
        if '"' in text or text.count(layout.delimiter) != len(lines) * (layout.width - 1):
            return None
        numeric = {*layout.eeg, layout.packet_counter, layout.sample_counter, *self._sensors}
        if layout.time and layout.time.kind == "number":
            numeric |= {layout.time.position, layout.time.fraction}
        kinds = [
            (str(position), float if position in numeric else object) for position in range(layout.width)
        ]
        try:
            table = np.loadtxt(lines, dtype=kinds, delimiter=layout.delimiter, comments=None, ndmin=1)
        except ValueError:
            return None
        return {position: table[str(position)] for position in range(layout.width)}

    def _read_any(self, lines: list[str], first_line: int) -> Block:
        layout = self._layout
        numbered = [
            (number, row)
            for number, row in enumerate(map(layout.split, lines), first_line)
            if "".join(row).strip()
        ]
        rows = [row for _, row in numbered]
        used = {*layout.eeg, *layout.markers, *range(layout.width, layout.width + _LATE_MARKER_COLUMNS)}
        used |= {
            layout.packet_counter or 0,
            layout.sample_counter or 0,
            layout.durations or 0,
            *self._sensors,
        }
        used |= {layout.time.position, layout.time.fraction or 0} if layout.time else set()
        longest = max(map(len, rows), default=0)
        columns = {
            position: [row[position] if position < len(row) else "" for row in rows]
            for position in used
            if position < max(longest, layout.width)
        }
        samples = np.column_stack([cells.read_numbers(columns[at], layout.decimal) for at in layout.eeg])
        samples[~np.isfinite(samples)] = np.nan
        times_s = self._times(columns, len(rows))

        doubtful = np.isnan(samples).any(axis=1) | (np.isnan(times_s) & (layout.time is not None))
        if longest > layout.width:
            doubtful |= [self._overflows(row) for row in rows]
        is_sample = np.ones(len(rows), bool)
        for index in np.flatnonzero(doubtful):
            is_sample[index] = self._judge(*numbered[index], samples[index], not np.isnan(times_s[index]))
        return self._block(columns, samples, times_s, is_sample)

    def _overflows(self, row: list[str]) -> bool:
        """Whether the cells past the header's last column are more than late markers."""
        extra = [cell for cell in row[self._layout.width :] if cell.strip()]
        return len(extra) > (_LATE_MARKER_COLUMNS if self._layout.format != "table" else 1)

    def _judge(self, number: int, row: list[str], values: np.ndarray, has_time: bool) -> bool:
        """Whether an odd row is a sample. Blanks `values` if they cannot be trusted."""
        layout = self._layout
        texts = [row[position] if position < len(row) else "" for position in layout.eeg]
        complete = len(row) > max(layout.eeg)
        if not has_time and any(_SUMMARY.match(cell) for cell in (row[0], *texts, row[-1])):
            return False
        if all(map(cells.is_missing, texts)) and (complete or layout.sparse):
            # A lost sample keeps its place. An event, or another sensor's row, takes none.
            labelled = any(label_of(row[at], layout.decimal) for at in layout.markers if at < len(row))
            if "".join(texts).strip():
                return layout.format != "Muse Direct"  # which may fill other sensors' rows with NaN
            return has_time and not (layout.sparse or labelled)
        if np.isnan(values).all() and not has_time:
            self._pass_over(number, row)
            return False

        if self._overflows(row) or not complete:
            values[:] = np.nan
            self._note_damage(f"line {number:,} has {len(row)} cells where {layout.width} are expected")
            return True
        for text, value in zip(texts, values, strict=True):
            if np.isnan(value) and not cells.is_missing(text):
                self._note_damage(f"line {number:,} has {quote(text.strip())}, which is not a number")
                break
        return True

    def _pass_over(self, number: int, row: list[str]) -> None:
        """A line of text among the samples is harmless, unless it changes what the columns mean."""
        self._text_lines += 1
        if self._text_lines > MAX_TEXT_LINES:
            raise InputError(
                f"over {MAX_TEXT_LINES:,} of its lines, such as line {number:,}, hold text and no EEG. "
                "Remove them."
            )
        found = [electrode_of(row[at]) if at < len(row) else None for at in self._layout.eeg]
        if len(found) == 4 and names_electrodes(row) and found != [0, 1, 2, 3]:
            raise InputError(f"line {number:,} is a second header, with other columns. Split the file there.")

    def _note_damage(self, what: str) -> None:
        self._damaged_rows += 1
        self._first_damage = self._first_damage or what

    def _times(self, columns: dict, count: int) -> np.ndarray:
        time = self._layout.time
        if time is None:
            return np.full(count, np.nan)
        times_s = time.read(columns[time.position], self._layout.decimal)
        return times_s if time.fraction is None else times_s + self._numbers(columns[time.fraction])

    def _numbers(self, column: np.ndarray | list[str]) -> np.ndarray:
        return column if isinstance(column, np.ndarray) else cells.read_numbers(column, self._layout.decimal)

    def _block(self, columns: dict, samples: np.ndarray, times_s: np.ndarray, is_sample: np.ndarray) -> Block:
        layout = self._layout
        if layout.format != OWN_FORMAT:
            is_sample[is_sample] = ~self._repeats.find(times_s[is_sample], samples[is_sample])
        rows = np.flatnonzero(is_sample)
        numbers = None
        if layout.sample_counter is not None:
            order, numbers = _by_number(self._numbers(columns[layout.sample_counter])[rows])
            self._reordered += int(np.sum(order != np.arange(len(order))))
            rows = rows[order]
        counter = layout.packet_counter
        return Block(
            samples[rows],
            times_s[rows],
            self._marks(columns, times_s, is_sample),
            None if counter is None else self._numbers(columns[counter])[rows],
            self._read_sensors(columns, is_sample) if self._sensors else None,
            numbers,
        )

    def _read_sensors(self, columns: dict, is_sample: np.ndarray) -> np.ndarray:
        values = np.full((len(is_sample), sensors.SENSOR_COLUMNS), np.nan)
        for position, place in self._sensors.items():
            values[:, place] = self._numbers(columns[position])
        # Mind Monitor writes the newest values on every row, so only a change is a new sample.
        for sensor in (sensors.ACCELEROMETER, sensors.GYROSCOPE, sensors.BATTERY):
            rows = np.flatnonzero(is_sample & np.isfinite(values[:, sensor]).all(axis=1))
            written = np.vstack([self._held[sensor], values[rows, sensor]])
            self._held[sensor] = written[-1]
            values[rows[(written[1:] == written[:-1]).all(axis=1)], sensor] = np.nan
        rows = np.append(np.zeros(len(self._waiting), int), np.cumsum(is_sample) - is_sample)
        values, due = np.vstack([self._waiting, values]), rows < is_sample.sum()
        self._waiting = values[~due][-PACKET_SAMPLES:]  # they belong to the next block's first sample
        return sensors.lay_out(int(is_sample.sum()), rows[due], values[due])

    def _marks(self, columns: dict, times_s: np.ndarray, is_sample: np.ndarray) -> list[Mark]:
        layout, own = self._layout, self._layout.format == OWN_FORMAT
        late = {
            position: "" for position in columns if position >= layout.width and layout.format == "muselsl"
        }
        samples_before = np.cumsum(is_sample) - is_sample
        marks = []
        for position, prefix in (layout.markers | late).items():
            texts = set(columns[position])
            labels = {text: from_text_cell(text) if own else label_of(text, layout.decimal) for text in texts}
            if position in late:  # an unnamed column of fractions is AUX
                labels = {
                    text: "" if re.fullmatch(r"-?\d+\.\d+", name) else name for text, name in labels.items()
                }
            if not any(labels.values()):
                continue
            for row, text in enumerate(columns[position]):
                if labels[text] and (is_sample[row] or cells.is_missing(columns[layout.eeg[0]][row])):
                    duration = "" if layout.durations is None else columns[layout.durations][row]
                    duration_s = cells.read_number(duration, layout.decimal)
                    place = (int(samples_before[row]), position, prefix + labels[text], bool(is_sample[row]))
                    marks.append(
                        Mark(*place, float(times_s[row]), duration_s if 0 < duration_s < 1e9 else 0.0)
                    )
        return marks


def _by_number(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """The order of samples that threads wrote a little out of turn, and their numbers in that order."""
    if not np.all(np.abs(numbers) < 2**53):
        return np.arange(len(numbers)), None
    stretch = np.cumsum(np.abs(np.diff(numbers, prepend=numbers[:1])) > _FURTHEST_OUT_OF_ORDER)
    order = np.lexsort((numbers, stretch))
    if np.any((np.diff(numbers[order]) == 0) & (np.diff(stretch) == 0)):  # it counts packets, or wraps
        return np.arange(len(numbers)), None
    return order, numbers[order]
