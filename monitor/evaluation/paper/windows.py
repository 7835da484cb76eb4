"""The paper's windows: blinks removed, no filter, 4 s without overlap, labelled by their last sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import signal

from monitor.datasets.labels import UNLABELLED, labels_at
from monitor.datasets.sessions import Session
from monitor.dsp.filters import StreamFilter
from monitor.dsp.ica import fit_blink_removal, remove_blinks
from monitor.dsp.spectrum import RATE_HZ, WINDOW_S, WINDOW_SAMPLES
from monitor.montage import CHANNELS
from monitor.recording import Recording

_LARGEST_UV = 1e6


@dataclass(frozen=True, eq=False)
class Windows:
    samples: np.ndarray  # (n, 4, 880) µV
    labels: np.ndarray  # RESTED or FATIGUED
    sessions: np.ndarray  # index of each window's session
    times_s: np.ndarray  # of each window's end
    incomplete: int  # labelled windows left out for missing samples
    sessions_with_blinks: int  # those in which ICA found a component to remove


def cut_sessions(sessions: Sequence[Session]) -> Windows:
    samples, times_s, found_blinks = zip(*(_cut(session.recording) for session in sessions), strict=True)
    labels = np.concatenate(
        [labels_at(each.spans, ends) for each, ends in zip(sessions, times_s, strict=True)]
    )
    origins = np.repeat(np.arange(len(sessions)), [len(ends) for ends in times_s])
    joined = np.concatenate(samples)
    labelled, whole = labels != UNLABELLED, np.isfinite(joined).all(axis=(1, 2))
    keep = labelled & whole
    return Windows(
        joined[keep],
        labels[keep],
        origins[keep],
        np.concatenate(times_s)[keep],
        incomplete=int((labelled & ~whole).sum()),
        sessions_with_blinks=sum(found_blinks),
    )


def _cut(recording: Recording) -> tuple[np.ndarray, np.ndarray, bool]:
    windows, times_s = [np.empty((0, len(CHANNELS), WINDOW_SAMPLES))], [np.empty(0)]
    stretches = [(start_s, part) for start_s, part in _stretches(recording) if len(part) >= WINDOW_SAMPLES]
    if not stretches:
        return windows[0], times_s[0], False
    # ICA needs drift and mains out of the way, but the paper names no filter: fit on a filtered copy.
    matrix = fit_blink_removal(np.vstack([StreamFilter(RATE_HZ).push(part) for _, part in stretches]))
    for start_s, part in stretches:
        offset = _offset(part)
        count = len(part) // WINDOW_SAMPLES
        cleaned = remove_blinks(part - offset, matrix)[: count * WINDOW_SAMPLES] + offset
        windows.append(cleaned.reshape(count, WINDOW_SAMPLES, -1).transpose(0, 2, 1))
        times_s.append(start_s + WINDOW_S * np.arange(1, count + 1))
    return np.concatenate(windows), np.concatenate(times_s), not np.array_equal(matrix, np.eye(len(matrix)))


def _stretches(recording: Recording) -> Iterator[tuple[float, np.ndarray]]:
    """Each run without a gap, at 220 Hz, and when it starts."""
    start_s = 0.0
    pieces: list[np.ndarray] = []
    for chunk in recording.chunks():
        if chunk.gap_s and pieces:
            yield start_s, _at_paper_rate(np.vstack(pieces), recording.rate_hz)
            start_s += sum(map(len, pieces)) / recording.rate_hz
            pieces = []
        start_s += chunk.gap_s
        pieces.append(chunk.samples)
    if pieces:
        yield start_s, _at_paper_rate(np.vstack(pieces), recording.rate_hz)


def _at_paper_rate(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    samples = np.where(np.abs(samples) < _LARGEST_UV, samples, np.nan)
    ratio = Fraction(RATE_HZ / rate_hz).limit_denominator(1000)
    if ratio == 1 or not len(samples):
        return samples
    offset = _offset(samples)
    return signal.resample_poly(samples - offset, ratio.numerator, ratio.denominator) + offset


def _offset(samples: np.ndarray) -> np.ndarray:
    return np.nansum(samples, axis=0) / np.maximum(np.isfinite(samples).sum(axis=0), 1)
