"""Reads the unit of a stream's timestamps, and its true rate, from its first seconds."""

import math

import numpy as np

USUAL_RATE_HZ = 256.0

_MUSE_RATES_HZ = (220.0, USUAL_RATE_HZ, 500.0)
_LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = 100.0, 1100.0
_LONGEST_STEP_S = 0.5
_SHORTEST_SPAN_S = 0.9
_BURST_STEP_S = 0.001
_TOLERANCE = 0.03


def seconds_per_tick(stamps: np.ndarray, waited_s: float) -> float:
    """1 for seconds, 1e-3 for milliseconds, and so on to nanoseconds. The stamps came within `waited_s`."""
    stamps = stamps[np.abs(stamps) < 1e20]
    apart = min(len(stamps) // 2, 64)
    if not apart or (ticks := float(np.median(stamps[apart:] - stamps[:-apart]))) <= 0:
        return 1.0
    expected_s = apart * max(1 / USUAL_RATE_HZ, waited_s / len(stamps))
    return 1000.0 ** -min(max(round(math.log(ticks / expected_s, 1000)), 0), 3)


def choose_rate(nominal_hz: float, stamps: np.ndarray) -> float | None:
    """None when no usable rate fits.

    Too few samples a second may be loss, so the claimed rate is lowered only if their spacing agrees.
    """
    claimed_hz = nominal_hz if _LOWEST_RATE_HZ <= nominal_hz <= _HIGHEST_RATE_HZ else None
    known = [claimed_hz, *_MUSE_RATES_HZ] if claimed_hz else list(_MUSE_RATES_HZ)
    stamps = stamps[np.abs(stamps) < 1e15]
    run = max(np.split(stamps, np.flatnonzero(np.abs(np.diff(stamps)) > _LONGEST_STEP_S) + 1), key=len)
    if len(run) < 8 or run[-1] - run[0] < _SHORTEST_SPAN_S:
        return claimed_hz or _nearest(known, _spacing_hz(run), _TOLERANCE)
    mean_hz = 1 / max(float(np.polyfit(np.arange(len(run)), run - run[0], 1)[0]), 1e-9)
    by_mean, by_spacing = _nearest(known, mean_hz, _TOLERANCE), _nearest(known, _spacing_hz(run), _TOLERANCE)
    if by_spacing and by_spacing >= (by_mean or mean_hz) and (by_spacing <= 256 or by_mean == by_spacing):
        return by_spacing
    if mean_hz < _LOWEST_RATE_HZ:
        return None
    if by_mean and by_mean >= (claimed_hz or 0):
        return by_mean
    return claimed_hz or _nearest(known, mean_hz, 0.1)


def _spacing_hz(stamps: np.ndarray) -> float:
    """The rate between losses. Samples that arrive in a burst share the time since the burst before."""
    ends = np.flatnonzero(np.diff(stamps) > _BURST_STEP_S)
    sizes = np.diff(ends)
    if not len(sizes):
        return 0.0
    return 1 / max(float(np.median(np.repeat(np.diff(stamps[ends]) / sizes, sizes))), 1e-9)


def _nearest(rates_hz: list[float], measured_hz: float, tolerance: float) -> float | None:
    nearest_hz = min(rates_hz, key=lambda rate_hz: abs(rate_hz - measured_hz))
    return nearest_hz if abs(measured_hz / nearest_hz - 1) < tolerance else None
