"""Reads the EEG stream of an XDF file, and its markers."""

import math
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event, Recording
from monitor.recordings import conventions
from monitor.recordings import xdf_chunks as xdf
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.limits import CHUNK_SAMPLES, MAX_CHANNELS, MAX_EVENTS
from monitor.recordings.timestamps import RateTooLowError, TimestampSurvey, Timing

_MAX_STREAMS = 1000


@dataclass
class _Found:
    """What the first pass learns of one stream."""

    stream: xdf.Stream
    count: int = 0
    last_time_s: float = 0.0
    timestamps: TimestampSurvey = field(default_factory=TimestampSurvey)
    sizes: conventions.SizeSurvey = field(default_factory=conventions.SizeSurvey)
    waiting: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    markers: list[tuple[float, str]] = field(default_factory=list)
    clock_offsets: list[tuple[float, float]] = field(default_factory=list)

    @property
    def is_eeg(self) -> bool:
        named = self.stream.type.upper() == "EEG" or any("TP9" in label for label in self.stream.labels)
        return named and self.stream.number_type is not None and self.stream.channel_count <= MAX_CHANNELS

    def add(self, content: bytes) -> None:
        stream = self.stream
        if self.is_eeg:
            times_s, values = xdf.parse_numbers(content, stream, self.last_time_s)
            self.last_time_s = float(times_s[-1]) if len(times_s) else self.last_time_s
            self.waiting.append((times_s, _floats(values[:, :4])))
            if (self.count + len(times_s)) // CHUNK_SAMPLES > self.count // CHUNK_SAMPLES:
                self.survey()
            self.count += len(times_s)
        elif stream.number_type is None and (stream.nominal_hz == 0 or "marker" in stream.type.lower()):
            for time_s, texts in xdf.parse_texts(content, stream, self.last_time_s):
                self.markers += [(time_s, text) for text in texts if text]
                self.last_time_s = time_s
        elif "marker" in stream.type.lower():
            times_s, values = xdf.parse_numbers(content, stream, self.last_time_s)
            self.last_time_s = float(times_s[-1]) if len(times_s) else self.last_time_s
            values = _floats(values)
            self.markers += [(times_s[at[0]], f"{values[tuple(at)]:.15g}") for at in np.argwhere(values)]
        if len(self.markers) > MAX_EVENTS:
            raise InputError(
                f"it has more than {MAX_EVENTS:,} markers. Record fewer streams, or shorter files."
            )

    def survey(self) -> None:
        if self.waiting:
            times_s, values = map(np.concatenate, zip(*self.waiting, strict=True))
            self.timestamps.add(times_s)
            self.sizes.add(values)
            self.waiting.clear()

    def offset_at(self, times_s: np.ndarray) -> np.ndarray:
        """What to add to this stream's times to get the recorder's."""
        return np.interp(times_s, *np.array(sorted(self.clock_offsets) or [(0, 0)]).T)


@dataclass(frozen=True)
class _Samples:
    path: Path
    number: int
    stream: xdf.Stream
    positions: list[int]
    count: int
    scale: float

    def __iter__(self) -> Iterator[np.ndarray]:
        left, waiting, waiting_count = self.count, [], 0
        with suppress(xdf.DamagedChunkError):
            for tag, number, content in xdf.read_chunks(self.path):
                if tag != xdf.Tag.SAMPLES or number != self.number:
                    continue
                waiting.append(xdf.parse_numbers(content, self.stream, 0)[1][:left, self.positions])
                left -= len(waiting[-1])
                waiting_count += len(waiting[-1])
                if waiting_count >= CHUNK_SAMPLES or not left:
                    yield _floats(np.concatenate(waiting)) * self.scale
                    waiting, waiting_count = [], 0
                if not left:
                    return
        raise InputError("it changed while it was being read. Try again once it is complete.")


def read_xdf(path: Path, rate_hz: float | None, montage: conventions.Montage) -> Recording:
    streams, started, notes = _survey(path)
    number, positions, channels = _choose_stream(streams, montage, notes)
    eeg = streams[number]
    eeg.survey()
    try:
        timing = eeg.timestamps.finish(rate_hz, eeg.stream.nominal_hz)
    except RateTooLowError as error:
        raise InputError(f"{error} Record the raw EEG stream, closer to the headset.") from None
    rate_hz = timing.rate_hz if timing else rate_hz or eeg.stream.nominal_hz
    conventions.check_rate(rate_hz)
    conventions.check_length(eeg.count, rate_hz)
    scale, unit_note = conventions.scale_to_microvolts(eeg.stream.unit, eeg.sizes.typical_peak())
    axis = TimeAxis(rate_hz, timing.breaks if timing else {})
    events = _events(streams, eeg, timing, axis) if timing else []
    if outside := sum(len(found.markers) for found in streams.values()) - len(events):
        notes.append(f"Markers outside the time of the EEG are left out: {outside:,}.")
    return Recording(
        path=path,
        format="XDF",
        rate_hz=rate_hz,
        channels=channels,
        sample_count=eeg.count,
        chunks=partial(axis.chunks, _Samples(path, number, eeg.stream, positions, eeg.count, scale)),
        gaps=axis.gaps(),
        events=tuple(sorted(events, key=lambda event: event.time_s)),
        notes=(*notes, *(timing.notes if timing else ()), *([unit_note] if unit_note else ())),
        started=started,
    )


def _floats(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # damage can make signalling NaNs
        values = values.astype(float)
    return np.where(np.abs(values) < 1e30, values, np.nan)


def _survey(path: Path) -> tuple[dict[int, _Found], datetime | None, list[str]]:
    streams: dict[int, _Found] = {}
    started = None
    try:
        for tag, number, content in xdf.read_chunks(path):
            if tag == xdf.Tag.FILE_HEADER:
                written = xdf.parse_xml(content).findtext("datetime", "")
                with suppress(ValueError):
                    started = datetime.fromisoformat(written)
            elif tag == xdf.Tag.STREAM_HEADER:
                if number in streams or len(streams) == _MAX_STREAMS:
                    raise xdf.DamagedChunkError
                streams[number] = _Found(xdf.parse_stream(content))
            elif tag == xdf.Tag.SAMPLES:
                if number not in streams:
                    raise xdf.DamagedChunkError
                streams[number].add(content)
            elif tag == xdf.Tag.CLOCK_OFFSET and number in streams and len(content) == 16:
                offset = struct.unpack("<dd", content)
                if all(abs(value) < 1e11 for value in offset):
                    streams[number].clock_offsets.append(offset)
    except xdf.DamagedChunkError:
        if not any(found.count for found in streams.values()):
            raise InputError("it is damaged before its first EEG sample. Copy the file again.") from None
        return streams, started, ["The file is cut short or damaged; it is read up to that place."]
    return streams, started, []


def _choose_stream(
    streams: dict[int, _Found], montage: conventions.Montage, notes: list[str]
) -> tuple[int, list[int], tuple[str, ...]]:
    """The longest stream that fits the montage: its number, and its channels' positions and names."""
    usable, refusals = [], []
    for number, found in sorted(streams.items(), key=lambda item: -item[1].count):
        if found.count:
            try:
                usable.append((number, *_channels(found.stream, montage)))
            except InputError as error:
                refusals.append(error)
    if not usable:
        names = [f"{conventions.quote(found.stream.name)}" for found in list(streams.values())[:6]]
        raise next(iter(refusals), None) or InputError(
            f"this is not a Muse recording: none of its streams ({', '.join(names)}) holds EEG samples. "
            "Tick the headset's EEG stream in the recorder, and record again."
        )
    chosen = streams[usable[0][0]].stream
    if len(usable) > 1:
        notes.append(
            f"Of its {len(usable)} EEG streams the longest is read: {conventions.quote(chosen.name)}."
        )
    if usable[0][2] == CHANNELS and not any("TP9" in label.upper() for label in chosen.labels):
        notes.append("Its first four channels are taken to be TP9, AF7, AF8 and TP10.")
    return usable[0]


def _channels(stream: xdf.Stream, montage: conventions.Montage) -> tuple[list[int], tuple[str, ...]]:
    if any(stream.labels):
        return conventions.pick_channels(stream.labels, montage)
    like_muse = stream.channel_count in (4, 5) or "muse" in stream.name.lower()
    if like_muse and stream.channel_count >= 4 and conventions.nearest_muse_rate(stream.nominal_hz):
        return [0, 1, 2, 3], CHANNELS
    if montage == "any":
        return list(range(stream.channel_count)), tuple(f"ch{n + 1}" for n in range(stream.channel_count))
    raise InputError(
        f"this is not a Muse recording: its EEG stream {conventions.quote(stream.name)} has "
        f"{stream.channel_count} unnamed channels at {stream.nominal_hz:g} Hz. "
        "Use a recording with TP9, AF7, AF8 and TP10 at 256 or 220 Hz."
    )


def _events(streams: dict[int, _Found], eeg: _Found, timing: Timing, axis: TimeAxis) -> list[Event]:
    events = []
    for found in streams.values():
        times_s = np.array([time_s if abs(time_s) < 1e11 else math.nan for time_s, _ in found.markers])
        times_s += found.offset_at(times_s)
        times_s -= eeg.offset_at(times_s - eeg.offset_at(times_s))
        for sample, (_, label) in zip(timing.sample_at(times_s), found.markers, strict=True):
            if not np.isnan(sample):
                events.append(Event(axis.time_of(int(sample)), label))
    return events
