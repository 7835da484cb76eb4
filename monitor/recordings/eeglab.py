"""Reads an EEGLAB dataset: a MATLAB file, with its samples inside it or in a .fdt file beside it."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event, Recording
from monitor.recordings import conventions
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.columns import quote
from monitor.recordings.limits import CHUNK_SAMPLES, MAX_CHANNELS, MAX_EVENTS, MAX_GAPS, MAX_MATLAB_BYTES
from monitor.recordings.timestamps import UNKNOWN_GAP_S

MAGIC = b"MATLAB "

_FIELDS = ("EEG", "data", "srate", "nbchan", "pnts", "trials", "chanlocs", "event")
_CUT = "boundary"  # EEGLAB's event where signal was removed or recordings were joined


@dataclass(frozen=True, eq=False)
class _Samples:
    source: np.ndarray | Path  # (samples, channels), or the .fdt file
    shape: tuple[int, int]
    positions: list[int]
    scale: float = 1.0

    def __iter__(self) -> Iterator[np.ndarray]:
        count, width = self.shape
        for start in range(0, count, CHUNK_SAMPLES):
            size = min(CHUNK_SAMPLES, count - start)
            if isinstance(self.source, Path):
                block = np.fromfile(self.source, "<f4", size * width, offset=4 * start * width)
                if len(block) < size * width:
                    raise InputError(
                        f"its samples in {self.source.name} are cut short. Copy that file again."
                    )
            else:
                block = self.source[start : start + size]
            yield conventions.as_floats(block.reshape(size, width)[:, self.positions]) * self.scale


def read_eeglab(
    path: Path, rate_hz: float | None, montage: conventions.Montage, columns: Sequence[str] = ()
) -> Recording:
    fields = _load(path)
    try:
        width, per_trial, trials = (int(fields[name]) for name in ("nbchan", "pnts", "trials"))
        stated_hz, count = float(fields["srate"]), per_trial * trials
        if not (0 < width <= MAX_CHANNELS and per_trial > 0 and 0 < trials <= MAX_GAPS and stated_hz > 0):
            raise ValueError("impossible sizes")
        source = _source(path, fields["data"], width, count)
        labels = [_text(place.get("labels")) for place in _structs(fields.get("chanlocs"))][:width]
        marks = [_mark(event) for event in _structs(fields.get("event"))[:MAX_EVENTS]]
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            "this MATLAB file is not an EEGLAB dataset. Save it from EEGLAB as a .set file, or write the "
            "samples to CSV under the header timestamps,TP9,AF7,AF8,TP10."
        ) from error
    labels = labels if any(labels) else [f"ch{number + 1}" for number in range(width)]
    positions, channels = conventions.pick_channels(labels, montage, columns)
    notes = [] if columns else conventions.order_notes(labels[positions[0]], channels)
    rate_hz = rate_hz or (channels == CHANNELS and conventions.nearest_muse_rate(stated_hz)) or stated_hz
    if abs(rate_hz - stated_hz) > 1e-3:
        notes.append(f"It says {stated_hz:g} Hz; it is read as {rate_hz:g} Hz.")
    conventions.check_rate(rate_hz)
    conventions.check_length(count, rate_hz)

    sizes = conventions.SizeSurvey()
    for block in _Samples(source, (count, width), positions):
        sizes.add(block)
    scale, unit_note = conventions.scale_to_microvolts("", sizes.typical_peak())
    notes += [unit_note] if unit_note else []
    breaks = dict.fromkeys(range(per_trial, count, per_trial), UNKNOWN_GAP_S)
    if trials > 1:
        notes.append(
            f"Its {trials:,} epochs are read in turn, with gaps of {UNKNOWN_GAP_S:g} s between them."
        )
    marks = [mark for mark in marks if -1 <= mark[0] <= count]
    for sample, label, length in marks:
        if label == _CUT and 0 < np.ceil(sample) < count:
            breaks[int(np.ceil(sample))] = length / rate_hz or UNKNOWN_GAP_S
    axis = TimeAxis(rate_hz, breaks)
    events = [Event(axis.time_of(at), label, size / rate_hz) for at, label, size in marks if label != _CUT]
    return Recording(
        path=path,
        format="EEGLAB",
        rate_hz=rate_hz,
        channels=channels,
        sample_count=count,
        chunks=partial(axis.chunks, _Samples(source, (count, width), positions, scale)),
        gaps=axis.gaps(),
        events=tuple(sorted(events, key=lambda event: event.time_s)),
        notes=tuple(notes),
    )


def _load(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    if path.stat().st_size > MAX_MATLAB_BYTES:
        raise InputError(
            f"it is over the limit of {MAX_MATLAB_BYTES >> 30} GB for a MATLAB file. In EEGLAB, save it as "
            "two files (.set and .fdt)."
        )
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            fields = loadmat(file, variable_names=_FIELDS, simplify_cells=True)
        except NotImplementedError as error:
            raise InputError(
                "it is in MATLAB's 7.3 format, which is not read. In EEGLAB, save it again with "
                "pop_saveset(EEG, 'version', '7'), or export it as EDF."
            ) from error
        except Exception as error:  # scipy has no one error for a damaged file
            raise InputError("this MATLAB file is damaged or cut short. Copy or save it again.") from error
    return fields["EEG"] if isinstance(fields.get("EEG"), dict) else fields


def _source(path: Path, data: Any, width: int, count: int) -> np.ndarray | Path:
    if not isinstance(data, str):
        if np.asarray(data).dtype.kind not in "fiu":
            raise TypeError("its samples are not numbers")
        return np.reshape(data, (width, count), order="F").T
    # The pair is often renamed together. Only this folder is searched, whatever path the file gives.
    for beside in (path.with_suffix(".fdt"), path.parent / PureWindowsPath(data).name):
        if beside.suffix.lower() == ".fdt" and beside.is_file():
            return beside
    raise InputError(f"its samples are in {quote(data)}, which is missing. Put that file in the same folder.")


def _structs(value: Any) -> list[dict[str, Any]]:
    """scipy gives one struct as a dict, several as a list, and none as an empty array."""
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, dict)]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return f"{value:.15g}" if isinstance(value, int | float) else ""


def _mark(event: dict[str, Any]) -> tuple[float, str, float]:
    """The event's sample, counted from 0, its label, and its length in samples."""
    latency, length = (
        float(value) if isinstance(value := event.get(name), int | float) else np.nan
        for name in ("latency", "duration")
    )
    return latency - 1, _text(event.get("type")), length if 1 < length < 1e12 else 0.0
