"""Exact Vietoris-Rips persistence of a delay-embedded signal, in degrees 0 and 1.

The scale is edge length and coefficients are modulo 2, as in ripser. docs/kernel.md gives the method.
"""

import math
import sys
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from monitor.compiled import compiled
from monitor.errors import InputError
from monitor.features.rips.sweep import rips_bars
from monitor.libraries import require_ripser

BACKENDS = ("fast", "ripser")
MAX_POINTS = 4096  # memory grows with the square of this


def total_persistence(
    signal: ArrayLike, dimension: int = 70, delay: int = 1, *, backend: str = "fast"
) -> tuple[float, float]:
    """TP0 and TP1: the summed lengths of the finite bars in degrees 0 and 1, in the signal's unit."""
    components, loops = _finite_bars(signal, dimension, delay, backend)
    return _total_length(components), _total_length(loops)


def persistence_diagrams(
    signal: ArrayLike, dimension: int = 70, delay: int = 1, *, backend: str = "fast"
) -> tuple[np.ndarray, np.ndarray]:
    """The finite bars of positive length in degrees 0 and 1, each (n, 2): birth, death, ordered by death.

    Point i is (signal[i], signal[i + delay], ...) with `dimension` coordinates.
    Safe to call from several threads at once; the fast backend releases the GIL.
    """
    components, loops = _finite_bars(signal, dimension, delay, backend)
    return components[np.lexsort(components.T)], loops[np.lexsort(loops.T)]


def warm_up() -> None:
    """Compiles the kernel, or loads it from numba's cache, so that the first real window is not late."""
    total_persistence(np.sin(np.arange(40.0)), dimension=3)


def delay_embedding(samples: np.ndarray, dimension: int, delay: int) -> np.ndarray:
    """The point cloud, (points, dimension), as a view of `samples`."""
    return np.lib.stride_tricks.sliding_window_view(samples, (dimension - 1) * delay + 1)[:, ::delay]


def _finite_bars(
    signal: ArrayLike, dimension: int, delay: int, backend: str
) -> tuple[np.ndarray, np.ndarray]:
    if backend not in BACKENDS:
        raise InputError(
            f"There is no persistence backend {backend!r}. Choose one of: {', '.join(BACKENDS)}."
        )
    samples = _checked(signal, dimension, delay)
    half_range = _half_range(samples)
    if math.isnan(half_range):
        raise InputError(
            f"The signal has NaN or infinite values, first at sample {np.argmin(np.isfinite(samples))}. "
            "Fill them in or leave this window out."
        )
    # Distances are ranked in single precision. A power of two brings any unit into range, exactly.
    unit = 2.0 ** min(math.frexp(half_range)[1], sys.float_info.max_exp - 1)
    bars = rips_bars if backend == "fast" else _ripser_bars
    return bars(samples / unit, int(dimension), int(delay), unit)


def _checked(signal: ArrayLike, dimension: int, delay: int) -> np.ndarray:
    for name, value in (("dimension", dimension), ("delay", delay)):
        if not isinstance(value, Integral) or value < 1:
            raise InputError(f"The embedding {name} is {value!r}. Give a whole number, 1 or more.")
    try:
        if np.iscomplexobj(signal):
            raise TypeError("it is complex")
        if type(signal) is np.ndarray:  # it has no mask, and masked arrays are slow
            samples = np.asarray(signal, dtype=np.float64)
        else:
            samples = np.ma.filled(np.ma.asarray(signal, dtype=np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The signal cannot be read as real numbers ({error}). Pass samples.") from error
    if samples.ndim != 1:
        raise InputError(f"The signal has shape {samples.shape}. Pass one channel at a time, as a 1-D array.")
    span = (int(dimension) - 1) * int(delay) + 1
    if len(samples) <= span:
        raise InputError(
            f"The signal is too short: {len(samples)} samples, where dimension {dimension} and delay {delay} "
            f"need at least {span + 1}. Pass a longer window or lower the dimension."
        )
    if len(samples) - span + 1 > MAX_POINTS:
        raise InputError(
            f"The signal is too long: {len(samples)} samples make more than {MAX_POINTS} points. "
            "Cut it into windows (the paper's have 880 samples)."
        )
    return np.require(samples, requirements=["C", "A", "W"])  # any other layout would be compiled for afresh


@compiled
def _half_range(samples: np.ndarray) -> float:
    """NaN unless every sample is finite. Halved, so that it cannot overflow."""
    lowest = highest = samples[0]
    for sample in samples:
        if not abs(sample) < math.inf:
            return math.nan
        lowest, highest = min(lowest, sample), max(highest, sample)
    return highest / 2 - lowest / 2


@compiled
def _total_length(bars: np.ndarray) -> float:
    total = 0.0
    for row in range(len(bars)):
        total += bars[row, 1] - bars[row, 0]
    return total


def _ripser_bars(
    samples: np.ndarray, dimension: int, delay: int, unit: float
) -> tuple[np.ndarray, np.ndarray]:
    require_ripser()
    from ripser import ripser
    from scipy.spatial.distance import pdist, squareform

    # ripser's own distances come from dot products, which lose precision on a signal with an offset.
    distances = squareform(pdist(delay_embedding(samples, dimension, delay)))
    diagrams = ripser(distances, maxdim=1, distance_matrix=True)["dgms"]
    components, loops = (bars[np.isfinite(bars[:, 1]) & (bars[:, 1] > bars[:, 0])] for bars in diagrams)
    return components * unit, loops * unit
