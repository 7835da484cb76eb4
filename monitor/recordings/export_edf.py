"""Writes a recording as continuous EDF+, which every EEG program opens.

Gaps are filled with a flat line and annotated, because most programs would close up those of EDF+D.
"""

import math
from collections import Counter
from fractions import Fraction
from pathlib import Path

import edfio
import numpy as np

from monitor.errors import InputError
from monitor.recording import Recording
from monitor.recordings.edf import FILLER_LABEL, MISSING_AS_MINIMUM, MISSING_LABEL
from monitor.recordings.limits import MAX_SIGNAL_HOURS
from monitor.recordings.spreadsheet import one_line

_MISSING, _HIGHEST = -32768, 32767
_LARGEST_UV = 999_999  # the header has eight characters for it
_MOST_ANNOTATION_BYTES = 2**29


def write_edf(recording: Recording, path: Path) -> None:
    rate = Fraction(recording.rate_hz).limit_denominator(100)  # samples in a record, over its seconds
    if recording.duration_s > MAX_SIGNAL_HOURS * 3600:
        raise InputError(
            f"{recording.path}: with its gaps it lasts over {MAX_SIGNAL_HOURS} h, and EDF stores gaps "
            "at full length. Export it as .csv."
        )
    low, high = _ranges(recording)
    digital, annotations = _digitise(recording, rate.numerator, low, high)
    annotations += [
        edfio.EdfAnnotation(round(event.time_s, 6), round(event.duration_s, 6) or None, one_line(event.label))
        for event in recording.events
    ]
    _check_annotations_fit(recording, annotations, rate.denominator)
    signals = [
        edfio.EdfSignal.from_digital(
            digital[index],
            float(rate),
            label=one_line(name).encode("ascii", "replace").decode()[:16],
            transducer_type=MISSING_AS_MINIMUM,
            physical_dimension="uV",
            physical_range=(float(low[index]), float(high[index])),
            digital_range=(_MISSING, _HIGHEST),
        )
        for index, name in enumerate(recording.channels)
    ]
    started = recording.started if recording.started and 1985 <= recording.started.year <= 2084 else None
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=started.date()) if started else None,
        starttime=started.time().replace(microsecond=0) if started else None,
        data_record_duration=rate.denominator,
        annotations=annotations,
    ).write(path)


def _ranges(recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """Whole microvolts around each channel's values, with room below them for the mark of a missing one."""
    low, high = np.full(len(recording.channels), -2.0), np.full(len(recording.channels), 2.0)
    for chunk in recording.chunks():
        values = np.where(np.abs(chunk.samples) < _LARGEST_UV, chunk.samples, 0)
        low = np.minimum(low, values.min(axis=0, initial=0))
        high = np.maximum(high, values.max(axis=0, initial=0))
    return np.floor(low - (high - low) / 30_000), np.ceil(high)


def _digitise(
    recording: Recording, per_record: int, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, list[edfio.EdfAnnotation]]:
    """(channels, samples) filling whole records, and annotations for all in it that is not signal."""
    rate_hz = recording.rate_hz
    room = math.ceil(recording.duration_s * rate_hz) + len(recording.gaps) + per_record + 1
    digital = np.zeros((len(low), room), np.int16)
    spans: list[tuple[int, int, str]] = []
    missing: list[list[int]] = []
    at, count, lost_s = 0, 0, 0.0

    def fill_to(stop: int) -> int:
        if stop > at:
            digital[:, at:stop] = digital[:, max(at - 1, 0), None]
            spans.append((at, stop, FILLER_LABEL))
        return stop

    for chunk in recording.chunks():
        if chunk.gap_s:
            lost_s += chunk.gap_s
            at = fill_to(max(at + 1, count + round(lost_s * rate_hz)))
        present = np.abs(chunk.samples) < _LARGEST_UV
        steps = (np.where(present, chunk.samples, low) - low) / (high - low) * (_HIGHEST - _MISSING)
        digital[:, at : at + len(steps)] = (np.round(steps) + _MISSING).T
        for sample in (at + np.flatnonzero(~present.all(axis=1))).tolist():
            if missing and sample - missing[-1][1] < rate_hz:
                missing[-1][1] = sample + 1
            else:
                missing.append([sample, sample + 1])
        at, count = at + len(steps), count + len(steps)
    at = fill_to(at + -at % per_record)
    spans += [(start, stop, MISSING_LABEL) for start, stop in missing]
    annotations = [
        edfio.EdfAnnotation(round(start / rate_hz, 8), round((stop - start) / rate_hz, 8), label)
        for start, stop, label in spans
    ]
    return digital[:, :at], annotations


def _check_annotations_fit(
    recording: Recording, annotations: list[edfio.EdfAnnotation], record_s: int
) -> None:
    """Every record gets as much room for annotations as the fullest one needs."""
    sizes: Counter[float] = Counter()
    for annotation in annotations:
        sizes[min(max(annotation.onset, 0), recording.duration_s) // record_s] += len(annotation.text) + 24
    if max(sizes.values(), default=0) * recording.duration_s / record_s > _MOST_ANNOTATION_BYTES:
        raise InputError(f"{recording.path}: its events are too long or crowded for EDF. Export it as .csv.")
