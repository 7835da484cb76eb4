"""Peaks of a trace. They equal those of scipy.signal.find_peaks, which is slow to import and to call."""

import math

import numpy as np

from monitor.compiled import compiled


def find_peaks(trace: np.ndarray, *, height: float, distance: float, prominence: float = 0.0) -> list[int]:
    """Positions, in order. Of peaks less than `distance` samples apart, only the highest counts."""
    peaks = np.empty(len(trace), np.int64)
    trace = np.ascontiguousarray(trace, dtype=float)
    peaks = peaks[: _summits(trace, float(height), peaks)]
    _strike_out(trace, peaks, trace[peaks].argsort(kind="stable"), math.ceil(distance), float(prominence))
    return [peak for peak in peaks.tolist() if peak > 0]


@compiled
def width_at_half_height(trace: np.ndarray, peak: int) -> float:
    """In samples, interpolated. A side that never falls that low counts to the end of the trace."""
    half, width = trace[peak] / 2, 0.0
    for step in (1, -1):
        at = peak
        while 0 <= at < len(trace) and trace[at] >= half:
            at += step
        overshoot = (half - trace[at]) / (trace[at - step] - trace[at]) if 0 <= at < len(trace) else 0.0
        width += (at - peak) * step - overshoot
    return width


@compiled
def _summits(trace: np.ndarray, height: float, peaks: np.ndarray) -> int:
    """Writes the local maxima to `peaks` and gives their number. A flat one counts at its middle."""
    count = rise = 0
    for i in range(1, len(trace)):
        if trace[i] > trace[i - 1]:
            rise = i
        elif trace[i] < trace[i - 1]:
            if rise and trace[rise] >= height:
                peaks[count] = (rise + i - 1) // 2
                count += 1
            rise = 0
    return count


@compiled
def _strike_out(
    trace: np.ndarray, peaks: np.ndarray, rising: np.ndarray, distance: int, prominence: float
) -> None:
    """Negates the peaks that are too near a higher one, or that stand too little above their surroundings."""
    for rank in range(len(peaks) - 1, -1, -1):
        this = rising[rank]
        peak = peaks[this]
        if peak < 0:
            continue
        for step in (1, -1):
            other = this + step
            while 0 <= other < len(peaks) and (abs(peaks[other]) - peak) * step < distance:
                peaks[other] = -abs(peaks[other])
                other += step
            at, lowest = peak, trace[peak]
            while 0 <= at < len(trace) and trace[at] <= trace[peak]:
                lowest = trace[at] if trace[at] < lowest else lowest
                at += step
            if trace[peak] - lowest < prominence:
                peaks[this] = -peak
