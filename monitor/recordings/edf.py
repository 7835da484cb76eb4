"""Reads EDF, EDF+ and BDF a few records at a time.

edfio, which writes our EDF, loads BDF whole and ignores the gaps of EDF+D, so it does not read them.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event, Recording
from monitor.recordings import conventions
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.edf_header import Header, Signal, read_header
from monitor.recordings.limits import MAX_EVENTS, MAX_GAPS

# MNE's name for filler that stands where nothing was recorded.
FILLER_LABEL = "BAD_ACQ_SKIP"
# In a signal's transducer field, this says that its lowest value stands for a missing one.
MISSING_AS_MINIMUM = "digital minimum = missing"
# Shows other programs where those values are.
MISSING_LABEL = "BAD_MISSING_VALUES"

_READ_BYTES = 2**16
_ANNOTATION = re.compile(
    rb"(?:^|(?<=\0))([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)\x14(?:\0|$)"
)


@dataclass(frozen=True)
class _Samples:
    path: Path
    header: Header
    signals: Sequence[Signal]
    scales: Sequence[float]
    filler: Sequence[tuple[int, int]]  # first and past-the-last sample of each stretch to leave out

    def __iter__(self) -> Iterator[np.ndarray]:
        starts, stops = np.array([(-1, -1), *self.filler]).T
        position = 0
        for records in _records(self.path, self.header):
            block = np.column_stack([self._physical(records, signal) for signal in self.signals])
            numbers = np.arange(position, position + len(block))
            position += len(block)
            yield block[numbers >= stops[np.searchsorted(starts, numbers, "right") - 1]] * self.scales

    def _physical(self, records: np.ndarray, signal: Signal) -> np.ndarray:
        digital = _integers(records[:, signal.columns], self.header.sample_bytes)
        (low, high), (digital_low, digital_high) = signal.physical_range, signal.digital_range
        values = (digital - digital_low) * ((high - low) / (digital_high - digital_low)) + low
        if signal.transducer == MISSING_AS_MINIMUM:
            values[digital == digital_low] = np.nan
        return values


def read_edf(
    path: Path, rate_hz: float | None, montage: conventions.Montage, columns: Sequence[str] = ()
) -> Recording:
    header = read_header(path)
    signals, channels = _eeg_signals(header, montage, columns)
    per_record = signals[0].samples_per_record
    stated_hz = per_record / header.record_s
    notes = ["The file is cut short; its whole records are read."] if header.cut_short else []
    if rate_hz is None:
        rate_hz = (channels == CHANNELS and conventions.nearest_muse_rate(stated_hz)) or round(stated_hz, 6)
    if abs(rate_hz - stated_hz) > 1e-3:
        notes.append(f"The header says {stated_hz:g} Hz; it is read as {rate_hz:g} Hz.")
    conventions.check_rate(rate_hz)
    stored = header.record_count * per_record
    conventions.check_length(stored, rate_hz)

    stretch = stated_hz / rate_hz  # annotations keep to their samples when the rate is corrected
    annotations, pauses = _read_annotations(path, header)
    events = [Event(note.time_s * stretch, note.label, note.duration_s * stretch) for note in annotations]
    events = [event for event in events if event.label != MISSING_LABEL]
    breaks = {record * per_record: pause_s * stretch for record, pause_s in pauses.items()}
    filler = [] if breaks else _filler(events, rate_hz, stored)
    if filler:
        events = [event for event in events if event.label != FILLER_LABEL]
    left_out = 0
    for start, stop in filler:
        if stop < stored:
            breaks[start - left_out] = (stop - start) / rate_hz
        left_out += stop - start
    conventions.check_length(stored - left_out, rate_hz)
    if len(breaks) > MAX_GAPS:
        raise InputError(f"it has more than {MAX_GAPS:,} gaps. Split it into shorter files.")

    # One dead channel with a tiny range must not be mistaken for one in volts.
    largest = max(abs(end) for signal in signals for end in signal.physical_range)
    units = [conventions.scale_to_microvolts(signal.unit, largest) for signal in signals]
    notes += sorted({note for _, note in units if note})
    axis = TimeAxis(rate_hz, breaks)
    samples = _Samples(path, header, signals, [scale for scale, _ in units], filler)
    return Recording(
        path=path,
        format="BDF" if header.sample_bytes == 3 else "EDF",
        rate_hz=rate_hz,
        channels=channels,
        sample_count=stored - left_out,
        chunks=partial(axis.chunks, samples),
        gaps=axis.gaps(),
        events=tuple(events),
        notes=tuple(notes),
        started=header.started,
    )


def _eeg_signals(
    header: Header, montage: conventions.Montage, columns: Sequence[str]
) -> tuple[list[Signal], tuple[str, ...]]:
    candidates = [signal for signal in header.signals if not signal.holds_annotations]
    if montage == "any" and candidates and not columns:  # slower signals are other sensors
        counts = [signal.samples_per_record for signal in candidates]
        usual = max(set(counts), key=lambda count: (counts.count(count), count))
        candidates = [signal for signal in candidates if signal.samples_per_record == usual]
    positions, channels = conventions.pick_channels([signal.label for signal in candidates], montage, columns)
    signals = [candidates[position] for position in positions]
    if len({signal.samples_per_record for signal in signals}) > 1:
        raise InputError("its EEG channels have different rates. Export them at one rate.")
    for signal in signals:
        if abs(signal.digital_range[1] - signal.digital_range[0]) < 1:
            raise InputError(
                f"its EDF header is damaged: {signal.label!r} has no digital range. Export the file again."
            )
    return signals, channels


def _records(path: Path, header: Header) -> Iterator[np.ndarray]:
    """(records, bytes) arrays that together cover the file."""
    at_once = max(1, _READ_BYTES // header.record_bytes)
    with path.open("rb") as file:
        file.seek(header.size)
        for done in range(0, header.record_count, at_once):
            size = min(at_once, header.record_count - done) * header.record_bytes
            raw = file.read(size)
            if len(raw) < size:
                raise InputError("it shrank while it was being read. Try again once it is complete.")
            yield np.frombuffer(raw, np.uint8).reshape(-1, header.record_bytes)


def _integers(raw: np.ndarray, width: int) -> np.ndarray:
    """Little-endian signed integers of `width` bytes."""
    padded = np.zeros((raw.size // width, 4), np.uint8)
    padded[:, 4 - width :] = raw.reshape(-1, width)
    return padded.view("<i4").ravel() >> (8 * (4 - width))


def _read_annotations(path: Path, header: Header) -> tuple[list[Event], dict[int, float]]:
    """The annotations, and the seconds of pause before each record that follows one."""
    tracks = [signal.columns for signal in header.signals if signal.holds_annotations]
    events: list[Event] = []
    pauses: dict[int, float] = {}
    origin_s = expected_s = 0.0
    records = (record for block in _records(path, header) for record in block) if tracks else ()
    for number, record in enumerate(records):
        found = [entry for track in tracks for entry in _ANNOTATION.findall(record[track].tobytes())]
        start_s = float(found[0][0]) if found else expected_s  # a record's first entry is its own time
        if number == 0:
            origin_s = start_s
        elif header.discontinuous and start_s - expected_s > 1e-3:
            pauses[number] = start_s - expected_s
        expected_s = start_s + header.record_s
        events += [
            Event(float(onset) - origin_s, text.decode(errors="replace"), float(duration or 0))
            for onset, duration, texts in found
            for text in texts.split(b"\x14")
            if text
        ]
        if len(events) > MAX_EVENTS:
            raise InputError(f"it has more than {MAX_EVENTS:,} annotations. Split it into shorter files.")
    return sorted(events, key=lambda event: event.time_s), pauses


def _filler(events: Sequence[Event], rate_hz: float, stored: int) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    for event in events:
        start = max(0, round(event.time_s * rate_hz))
        stop = min(stored, round((event.time_s + event.duration_s) * rate_hz))
        if event.label != FILLER_LABEL or stop <= start:
            continue
        if spans and start <= spans[-1][1]:
            start, earlier_stop = spans.pop()
            stop = max(stop, earlier_stop)
        spans.append((start, stop))
    return spans
