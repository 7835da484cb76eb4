"""The first pass over an XDF file: what each stream holds, and how its clock relates to the others'."""

import math
import struct
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.recordings import conventions
from monitor.recordings import xdf_chunks as xdf
from monitor.recordings.limits import (
    CHUNK_SAMPLES,
    MAX_CHANNELS,
    MAX_DAMAGED_PLACES,
    MAX_EVENTS,
    MAX_IDLE_CHUNKS,
)
from monitor.recordings.repeats import RepeatFinder
from monitor.recordings.timestamps import TimestampSurvey, unit_of

_MAX_STREAMS = 1000
_OTHER_CLOCK_S = 1e8  # Unix time is further than this from any computer's uptime, which LSL counts


class Batches:
    """Gathers a stream's small chunks and drops its repeats. Both passes use it, so that they agree."""

    def __init__(self) -> None:
        self.repeats = RepeatFinder()
        self.unit_s: float | None = None
        self._waiting: list[tuple[np.ndarray, np.ndarray]] = []
        self._count = 0

    def add(self, times: np.ndarray, values: np.ndarray) -> bool:
        """Whether enough are waiting to be taken."""
        self._waiting.append((times, values))
        self._count += len(times)
        return self._count >= CHUNK_SAMPLES

    def take(self) -> tuple[np.ndarray, np.ndarray]:
        """Timestamps, in the stream's own unit, and values."""
        if not self._count:
            return np.empty(0), np.empty((0, 0))
        times, values = (
            conventions.as_floats(np.concatenate(part)) for part in zip(*self._waiting, strict=True)
        )
        self._waiting, self._count = [], 0
        kept = ~self.repeats.find(times, values)
        times, values = times[kept], values[kept]
        self.unit_s = self.unit_s or unit_of(times[np.isfinite(times)])
        return times, values


@dataclass
class Found:
    """What the first pass learns of one stream."""

    stream: xdf.Stream
    timestamps: TimestampSurvey
    count: int = 0
    last_time: float = 0.0  # in the stream's own unit; NaN after damage, until a sample is stamped again
    batches: Batches = field(default_factory=Batches)
    sizes: conventions.SizeSurvey = field(default_factory=conventions.SizeSurvey)
    markers: list[tuple[float, str]] = field(default_factory=list)
    clock_offsets: list[tuple[float, float]] = field(default_factory=list)
    # For each chunk of markers: its last time, and that of each EEG stream at this place in the file.
    neighbours: list[tuple[float, dict[int, float]]] = field(default_factory=list)
    typical_time_s: float = 0.0
    is_eeg: bool = False

    def __post_init__(self) -> None:
        stream = self.stream
        named = "EEG" in stream.type.upper() or any("TP9" in label.upper() for label in stream.labels)
        self.is_eeg = named and stream.number_type is not None and stream.channel_count <= MAX_CHANNELS

    def add(self, content: bytes) -> None:
        stream = self.stream
        if self.is_eeg:
            times, values = xdf.parse_numbers(content, stream, self.last_time)
            self.last_time = float(times[-1]) if len(times) else self.last_time
            if self.batches.add(times, values[:, :4]):
                self.survey()
        elif stream.number_type is None and (stream.nominal_hz == 0 or "marker" in stream.type.lower()):
            for time, texts in xdf.parse_texts(content, stream, self.last_time):
                self.markers += [(time, text) for text in texts if text]
                self.last_time = time
        elif "marker" in stream.type.lower():
            times, values = xdf.parse_numbers(content, stream, self.last_time)
            self.last_time = float(times[-1]) if len(times) else self.last_time
            values = conventions.as_floats(values)
            self.markers += [(times[at[0]], f"{values[tuple(at)]:.15g}") for at in np.argwhere(values)]
        if len(self.markers) > MAX_EVENTS:
            raise InputError(
                f"it has more than {MAX_EVENTS:,} markers. Record fewer streams, or shorter files."
            )

    def survey(self) -> None:
        times, values = self.batches.take()
        times_s = times * (self.batches.unit_s or 1.0)
        self.timestamps.add(times_s)
        if np.isfinite(times_s).any():
            self.typical_time_s = float(np.nanmedian(times_s))
        self.sizes.add(values)
        self.count += len(times_s)

    def offset_at(self, times_s: np.ndarray) -> np.ndarray:
        """What to add to this stream's times to get the recorder's.

        The offsets were measured on the sender's LSL clock, so they do not apply to stamps in Unix time.
        """
        measured_s, offsets_s = np.array(sorted(self.clock_offsets) or [(0, 0)]).T
        applies = np.abs(times_s - measured_s[0]) < _OTHER_CLOCK_S
        return np.where(applies, np.interp(times_s, measured_s, offsets_s), 0)

    def on_clock_of(self, eeg: "Found", times: np.ndarray) -> np.ndarray:
        """This stream's timestamps as seconds on the EEG's clock."""
        times_s = conventions.as_floats(times)
        unit_s = eeg.batches.unit_s or 1.0
        # A sender that stamps its EEG in milliseconds may stamp this stream in either unit.
        eeg_s = eeg.typical_time_s
        times_s = np.where(
            np.abs(times_s * unit_s - eeg_s) < np.abs(times_s - eeg_s), times_s * unit_s, times_s
        )
        times_s = times_s + self.offset_at(times_s)
        return times_s - eeg.offset_at(times_s - eeg.offset_at(times_s))


@dataclass
class Survey:
    streams: dict[int, Found] = field(default_factory=dict)
    started: datetime | None = None
    damaged_places: int = 0
    cut_short: bool = False

    def notes(self) -> list[str]:
        notes = ["The file is cut short or damaged; it is read up to that place."] if self.cut_short else []
        if self.damaged_places:
            notes.append(f"The file is damaged in {self.damaged_places:,} place(s), which are passed over.")
        return notes

    def add(self, tag: int, number: int, content: bytes) -> None:
        found = self.streams.get(number)
        if tag == xdf.Tag.DAMAGE:
            for found in self.streams.values():
                found.last_time = math.nan
            raise xdf.DamagedChunkError
        if tag == xdf.Tag.FILE_HEADER:
            written = xdf.parse_xml(content).findtext("datetime", "")
            with suppress(ValueError):
                self.started = datetime.fromisoformat(written)
        elif tag == xdf.Tag.STREAM_HEADER:
            if found or len(self.streams) == _MAX_STREAMS:
                raise xdf.DamagedChunkError
            stream = xdf.parse_stream(content)
            self.streams[number] = Found(stream, TimestampSurvey(nominal_hz=stream.nominal_hz))
        elif tag == xdf.Tag.SAMPLES:
            if found is None:
                raise xdf.DamagedChunkError
            self._add_samples(found, content)
        elif tag == xdf.Tag.CLOCK_OFFSET and found and len(content) == 16:
            offset = struct.unpack("<dd", content)
            if all(abs(value) < 1e11 for value in offset):
                found.clock_offsets.append(offset)

    def _add_samples(self, found: Found, content: bytes) -> None:
        markers = len(found.markers)
        try:
            found.add(content)
        except xdf.DamagedChunkError:
            found.last_time = math.nan
            raise
        if len(found.markers) > markers and len(found.neighbours) < 200:
            eeg = {number: other.last_time for number, other in self.streams.items() if other.is_eeg}
            found.neighbours.append((found.last_time, eeg))


def survey_streams(path: Path) -> Survey:
    survey, idle = Survey(), 0
    try:
        for tag, number, content in xdf.read_chunks(path):
            idle += -1 if tag == xdf.Tag.SAMPLES and len(content) > 9 else 1
            try:
                survey.add(tag, number, content)
            except xdf.DamagedChunkError:
                survey.damaged_places += 1
            if survey.damaged_places > MAX_DAMAGED_PLACES or idle > MAX_IDLE_CHUNKS:
                raise InputError(
                    f"over {MAX_DAMAGED_PLACES:,} of its chunks are damaged, or over {MAX_IDLE_CHUNKS:,} "
                    "hold no samples. Use the file as it was recorded, or copy it again."
                )
    except xdf.DamagedChunkError:
        survey.cut_short = True
    for found in survey.streams.values():
        found.survey()
    if survey.notes() and not any(found.count for found in survey.streams.values()):
        raise InputError("it is damaged before its first EEG sample. Copy the file again.")
    return survey
