"""Reads the EEG stream of an XDF file, its markers, and the same headset's motion and battery."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event, Recording
from monitor.recordings import conventions, sensors
from monitor.recordings import xdf_chunks as xdf
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.columns import ColumnsError, quote
from monitor.recordings.timestamps import RateTooLowError, Timing
from monitor.recordings.xdf_streams import Batches, Found, survey_streams

_KIND_WORDS = re.compile(r"raw|eeg|acc(el\w*)?|gyro(scope)?|batt(ery)?|telemetry|motion|imu|[\W_]")
_MOST_ORDER_SCATTER_S = 1.0  # LabRecorder writes each stream twice a second


@dataclass(frozen=True)
class _Sensor:
    number: int
    found: Found
    places: dict[int, int]  # a channel, and its place among SENSOR_COLUMNS


class _SensorTrack:
    """Reads one sensor's stream in step with the EEG, so that neither is held whole."""

    def __init__(self, path: Path, sensor: _Sensor, eeg: Found, timing: Timing) -> None:
        self._sensor, self._eeg, self._timing = sensor, eeg, timing
        self._batches = _batches(path, sensor.number, sensor.found.stream)
        self._rows, self._values = np.empty(0, int), np.empty((0, sensors.SENSOR_COLUMNS))

    def take(self, start: int, stop: int) -> np.ndarray:
        """Sensor columns for these EEG samples."""
        while not np.any(self._rows >= stop) and (batch := next(self._batches, None)):
            rows = self._timing.sample_at(self._sensor.found.on_clock_of(self._eeg, batch[0]))
            values = np.full((len(rows), sensors.SENSOR_COLUMNS), np.nan)
            values[:, list(self._sensor.places.values())] = batch[1][:, list(self._sensor.places)]
            self._rows = np.append(self._rows, rows[rows >= start].astype(int))
            self._values = np.vstack([self._values, values[rows >= start]])
        due = self._rows < stop
        table = sensors.lay_out(stop - start, self._rows[due] - start, self._values[due])
        self._rows, self._values = self._rows[~due], self._values[~due]
        return table


@dataclass(frozen=True)
class _Samples:
    path: Path
    number: int
    eeg: Found
    positions: list[int]
    scale: float
    timing: Timing | None
    sensors: Sequence[_Sensor]

    def __iter__(self) -> Iterator[np.ndarray]:
        timing, done = self.timing, 0
        tracks = [_SensorTrack(self.path, sensor, self.eeg, timing) for sensor in self.sensors if timing]
        for _, values in _batches(self.path, self.number, self.eeg.stream):
            block = values[: self.eeg.count - done, self.positions] * self.scale
            if tracks:
                block = np.hstack([block, np.fmax.reduce([t.take(done, done + len(block)) for t in tracks])])
            yield block
            done += len(block)
            if done == self.eeg.count:
                return
        raise InputError("it changed while it was being read. Try again once it is complete.")


def _batches(path: Path, number: int, stream: xdf.Stream) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """One stream's timestamps and values, with the same chunks passed over as in the first pass."""
    batches, last_time, begun = Batches(), 0.0, False
    with suppress(xdf.DamagedChunkError):
        for tag, owner, content in xdf.read_chunks(path):
            begun |= tag == xdf.Tag.STREAM_HEADER and owner == number
            if tag == xdf.Tag.DAMAGE and begun:
                last_time = math.nan
            if tag != xdf.Tag.SAMPLES or owner != number or not begun:
                continue
            try:
                times, values = xdf.parse_numbers(content, stream, last_time)
            except xdf.DamagedChunkError:
                last_time = math.nan
                continue
            last_time = float(times[-1]) if len(times) else last_time
            if batches.add(times, values):
                yield batches.take()
    if len((rest := batches.take())[0]):
        yield rest


def read_xdf(
    path: Path, rate_hz: float | None, montage: conventions.Montage, columns: Sequence[str] = ()
) -> Recording:
    survey = survey_streams(path)
    streams, notes = survey.streams, survey.notes()
    number, positions, channels = _choose_stream(streams, montage, columns, notes)
    eeg = streams[number]
    try:
        timing = eeg.timestamps.finish(rate_hz, eeg.stream.nominal_hz)
    except RateTooLowError as error:
        raise InputError(f"{error} Record the raw EEG stream, closer to the headset.") from None
    rate_hz = timing.rate_hz if timing else rate_hz or eeg.stream.nominal_hz
    conventions.check_rate(rate_hz)
    conventions.check_length(eeg.count, rate_hz)
    scale, unit_note = conventions.scale_to_microvolts(eeg.stream.unit, eeg.sizes.typical_peak())
    axis = timing.axis() if timing else TimeAxis(rate_hz, {})
    events = _events(streams, number, timing, axis, notes) if timing else []
    if outside := sum(len(found.markers) for found in streams.values()) - len(events):
        notes.append(f"Markers outside the time of the EEG are left out: {outside:,}.")
    notes += [*eeg.batches.repeats.notes(), *(timing.notes if timing else ()), *filter(None, [unit_note])]
    own_sensors = _sensors_of(eeg.stream, streams) if timing else []
    samples = _Samples(path, number, eeg, positions, scale, timing, own_sensors)
    return Recording(
        path=path,
        format="XDF",
        rate_hz=rate_hz,
        channels=channels,
        sample_count=eeg.count + axis.filled,
        chunks=partial(axis.chunks, samples, bool(own_sensors)),
        gaps=axis.gaps(),
        events=tuple(sorted(events, key=lambda event: event.time_s)),
        notes=tuple(notes),
        started=survey.started,
    )


def _choose_stream(
    streams: dict[int, Found], montage: conventions.Montage, columns: Sequence[str], notes: list[str]
) -> tuple[int, list[int], tuple[str, ...]]:
    """The longest stream that fits the montage: its number, and its channels' positions and names."""
    usable, refusals = [], []
    for number, found in sorted(streams.items(), key=lambda item: -item[1].count):
        if found.count:
            try:
                usable.append((number, *_channels(found.stream, montage, columns)))
            except InputError as error:
                refusals.append(error)
    if not usable:
        names = [quote(found.stream.name) for found in list(streams.values())[:6]]
        raise next(iter(refusals), None) or InputError(
            f"this is not a Muse recording: none of its streams ({', '.join(names)}) holds EEG samples. "
            "Tick the headset's EEG stream in the recorder, and record again."
        )
    chosen = streams[usable[0][0]].stream
    if len(usable) > 1:
        notes.append(f"Of its {len(usable)} EEG streams the longest is read: {quote(chosen.name)}.")
    if not columns:
        notes += conventions.order_notes(
            chosen.labels[usable[0][1][0]] if any(chosen.labels) else "1", usable[0][2]
        )
    return usable[0]


def _channels(
    stream: xdf.Stream, montage: conventions.Montage, columns: Sequence[str]
) -> tuple[list[int], tuple[str, ...]]:
    if any(stream.labels) or columns:
        return conventions.pick_channels(stream.labels or [""] * stream.channel_count, montage, columns)
    like_muse = stream.channel_count in (4, 5) or "muse" in stream.name.lower()
    if like_muse and stream.channel_count >= 4 and conventions.nearest_muse_rate(stream.nominal_hz):
        return [0, 1, 2, 3], CHANNELS
    if montage == "any":
        return list(range(stream.channel_count)), tuple(f"ch{n + 1}" for n in range(stream.channel_count))
    raise ColumnsError(
        f"this is not a Muse recording: its EEG stream {quote(stream.name)} has "
        f"{stream.channel_count} unnamed channels at {stream.nominal_hz:g} Hz. "
        "Use a recording with TP9, AF7, AF8 and TP10 at 256 or 220 Hz, or give their numbers with --columns.",
        [""] * stream.channel_count,
    )


def _sensors_of(eeg: xdf.Stream, streams: dict[int, Found]) -> list[_Sensor]:
    """A headset's streams have the same name and source id, but for a word such as EEG or GYRO."""

    def device(stream: xdf.Stream) -> list[str]:
        return [_KIND_WORDS.sub("", text.lower()) for text in (stream.name, stream.source_id)]

    own: list[_Sensor] = []
    taken: set[int] = set()
    for number, found in streams.items():
        stream = found.stream
        if found.is_eeg or stream.number_type is None or device(stream) != device(eeg):
            continue
        labels = stream.labels if any(stream.labels) else "XYZ"[: stream.channel_count]
        named = [sensors.sensor_of(stream.type + label if len(label) == 1 else label) for label in labels]
        places = {at: place for at, place in enumerate(named) if place is not None and place not in taken}
        if places:
            own.append(_Sensor(number, found, places))
            taken |= set(places.values())
    return own


def _events(
    streams: dict[int, Found], number: int, timing: Timing, axis: TimeAxis, notes: list[str]
) -> list[Event]:
    events, eeg = [], streams[number]
    for found in streams.values():
        times = np.array([time for time, _ in found.markers])
        samples = timing.sample_at(found.on_clock_of(eeg, times))
        if np.isnan(samples).all() and (shift_s := _shift_by_order(found, number, eeg)) is not None:
            samples = timing.sample_at(conventions.as_floats(times) + shift_s)
            notes.append(
                f"The markers of {quote(found.stream.name)} are on another clock than the EEG. They are "
                "placed by their order in the file, to within about a second."
            )
        for sample, (_, label) in zip(samples, found.markers, strict=True):
            if not np.isnan(sample):
                events.append(Event(axis.time_of(int(sample)), label))
    return events


def _shift_by_order(markers: Found, number: int, eeg: Found) -> float | None:
    """A recorder writes what it receives in turn, so neighbouring chunks are from about the same moment."""
    pairs = [(time, others.get(number) or math.nan) for time, others in markers.neighbours]
    own_s, eeg_s = (conventions.as_floats(np.array(pairs).reshape(-1, 2)) * [1, eeg.batches.unit_s or 1]).T
    shifts_s = (eeg_s - own_s)[np.isfinite(eeg_s - own_s)]
    if len(shifts_s) < 3 or np.nanmax(eeg_s) - np.nanmin(eeg_s) < 4 * _MOST_ORDER_SCATTER_S:
        return None
    shift_s = float(np.median(shifts_s))
    return shift_s if np.median(np.abs(shifts_s - shift_s)) < _MOST_ORDER_SCATTER_S else None
