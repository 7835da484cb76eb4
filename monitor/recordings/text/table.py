"""Reads any text table of EEG. A first pass settles rate, gaps and unit; `chunks()` reads it again."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Recording
from monitor.recordings import conventions
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.columns import ColumnsError
from monitor.recordings.text import openmuse
from monitor.recordings.text.clocks import ExactClock, LossyClock
from monitor.recordings.text.layout import OWN_FORMAT, Layout, find_layout
from monitor.recordings.text.lines import decode, first_lines
from monitor.recordings.text.markers import MarkerLog
from monitor.recordings.text.packets import DROPPED_SAMPLES
from monitor.recordings.text.rows import RowReader
from monitor.recordings.timestamps import RateTooLowError
from monitor.recordings.unpacking import unpack

_LARGEST_MUSE_UV, _LARGEST_UV = 1e4, 1e12
_JSON = re.compile(r'\s*(\[\s*)*\{\s*"|\s*\[\s*\[')
_FULL_RATE_REMEDIES = {
    "Mind Monitor": "In Mind Monitor, choose Settings > Recording Interval > Constant, and record again.",
    "Mind Monitor OSC": (
        "The program that received the OSC stream lost most of it. Record in Mind Monitor itself, "
        "with Settings > Recording Interval > Constant."
    ),
}


@dataclass(frozen=True)
class _Samples:
    path: Path
    layout: Layout
    count: int
    scale: float
    largest_uv: float

    def __iter__(self) -> Iterator[np.ndarray]:
        left = self.count  # the file may have grown since the first pass
        for block in _reader(self.path, self.layout, with_sensors=True).blocks():
            samples = block.samples[:left]
            samples = np.where(np.abs(samples) <= self.largest_uv / self.scale, samples, np.nan) * self.scale
            yield samples if block.sensors is None else np.hstack([samples, block.sensors[:left]])
            left -= len(samples)
            if not left:
                return
        raise InputError("it shrank while it was being read. Try again once it is complete.")


def read_table(
    path: Path, rate_hz: float | None, montage: conventions.Montage, columns: Sequence[str] = ()
) -> Recording:
    layout = _layout_of(path, montage, columns)
    if layout.time is None and rate_hz is None:
        raise _no_rate(layout)
    own = layout.format == OWN_FORMAT
    reader, markers = _reader(path, layout), MarkerLog(merge_runs=not own)
    clock = ExactClock(layout) if own else LossyClock(layout)
    sizes = conventions.SizeSurvey()
    seen = np.zeros(len(layout.channels), bool)
    count = 0
    for block in reader.blocks():
        clock.add(block)
        markers.add(
            [mark for mark in block.marks if not mark.label.startswith(DROPPED_SAMPLES)], block.times_s
        )
        sizes.add(block.samples)
        seen |= np.isfinite(block.samples).any(axis=0)
        count += len(block.samples)
    if count == 0:
        raise InputError("it has no whole line of EEG. Check that the headset was streaming.")

    try:
        timing = clock.finish(rate_hz)
    except RateTooLowError as error:
        if remedy := _FULL_RATE_REMEDIES.get(layout.format):
            raise InputError(f"{error} {remedy}") from None
        raise ColumnsError(
            f"{error} Record the raw EEG again, keeping every sample. If that is so only by a column that "
            "is not the time, name the right ones with --columns."
        ) from None
    notes = [*layout.notes, *reader.notes()]
    if timing:
        rate_hz = timing.rate_hz
        notes += timing.notes
    elif rate_hz:
        notes.append(f"It has no usable timestamps, so it is read as unbroken, at {rate_hz:g} Hz.")
    else:
        raise _no_rate(layout)
    conventions.check_length(count, rate_hz)

    scale, largest_uv, unit_notes = _settle_unit(layout, sizes)
    notes += unit_notes
    if absent := [layout.channels[index] for index in np.flatnonzero(~seen)]:
        notes.append(f"It has no values for {', '.join(absent)}.")
    axis = timing.axis() if timing else TimeAxis(rate_hz, {})
    events = markers.events(axis)
    if any("\ufffd" in event.label for event in events):
        notes.append("Some marker text is not UTF-8 and shows as \ufffd. Save the file as UTF-8 to keep it.")
    with_sensors = bool(layout.sensors) or layout is openmuse.LAYOUT
    return Recording(
        path=path,
        format=layout.format,
        rate_hz=rate_hz,
        channels=layout.channels,
        sample_count=count + axis.filled,
        chunks=partial(axis.chunks, _Samples(path, layout, count, scale, largest_uv), with_sensors),
        gaps=axis.gaps(),
        events=events,
        notes=tuple(notes),
        started=layout.time.moment_of(timing.first_time_s) if timing and layout.time else None,
    )


def _layout_of(path: Path, montage: conventions.Montage, columns: Sequence[str]) -> Layout:
    try:
        lines = first_lines(path)
        return openmuse.LAYOUT if openmuse.is_openmuse(lines) else find_layout(lines, montage, columns)
    except InputError:
        with unpack(path) as file:
            if not _JSON.match(decode(file.read(200))):
                raise
        raise InputError(
            "this is JSON, which is not read. Save the samples as CSV, one on each line, under the header "
            "timestamps,TP9,AF7,AF8,TP10."
        ) from None


def _reader(path: Path, layout: Layout, with_sensors: bool = False) -> RowReader | openmuse.OpenMuseReader:
    if layout == openmuse.LAYOUT:
        return openmuse.OpenMuseReader(path, with_sensors)
    return RowReader(path, layout, with_sensors)


def _settle_unit(layout: Layout, sizes: conventions.SizeSurvey) -> tuple[float, float, list[str]]:
    """The factor that gives microvolts, the largest believable value, and notes on both."""
    if layout.format == OWN_FORMAT:
        return 1.0, _LARGEST_UV, []
    scale, note = conventions.scale_to_microvolts("", sizes.typical_peak())
    notes = [note] if note else []
    largest_uv = _LARGEST_MUSE_UV if layout.channels == CHANNELS else _LARGEST_UV
    if sizes.typical_peak() * scale > largest_uv:
        raise InputError(
            f"its values reach {sizes.typical_peak():,.0f}, where a Muse stays under 2,000 µV. "
            "A spreadsheet may have dropped the decimal marks: use the file as it was recorded, "
            "or convert it to microvolts."
        )
    if sizes.largest > largest_uv / scale:
        notes.append(f"Values beyond {largest_uv:,.0f} µV count as missing.")
    return scale, largest_uv, notes


def _no_rate(layout: Layout) -> ColumnsError:
    return ColumnsError(
        " ".join(["it has no timestamps that give its sampling rate.", *layout.notes])
        + " Pass --rate 256, or --rate 220 for the 2014 Muse."
    )
