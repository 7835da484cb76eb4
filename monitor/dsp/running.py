"""Running means and medians. They equal scipy.ndimage's, which is slow to import and to call."""

from functools import lru_cache
from typing import Literal

import numpy as np

from monitor.compiled import compiled

Edge = Literal["reflect", "nearest"]  # what lies beyond the ends


def running_mean(values: np.ndarray, size: int, edge: Edge = "reflect") -> np.ndarray:
    """Along the last axis."""
    padded = _padded(values, size, edge)
    changes = np.concatenate([padded[..., :size], padded[..., size:] - padded[..., :-size]], axis=-1)
    return changes.cumsum(axis=-1)[..., size - 1 :] / size


def running_median(values: np.ndarray, size: int, edge: Edge = "reflect") -> np.ndarray:
    """Of (n,) finite values. `size` is odd."""
    medians = np.empty(len(values))
    padded = _padded(values, size, edge)
    _slide_median(padded, np.sort(padded[:size]), medians)
    return medians


def _padded(values: np.ndarray, size: int, edge: Edge) -> np.ndarray:
    return np.asarray(values, dtype=float).take(_positions(values.shape[-1], size, edge), axis=-1)


@lru_cache(maxsize=64)
def _positions(count: int, size: int, edge: Edge) -> np.ndarray:
    widths = (size // 2, (size - 1) // 2)
    return np.pad(np.arange(count), widths, "symmetric" if edge == "reflect" else "edge")


@compiled
def _slide_median(padded: np.ndarray, ordered: np.ndarray, medians: np.ndarray) -> None:
    size = len(ordered)
    medians[0] = ordered[size // 2]
    for i in range(len(medians) - 1):
        leaving, entering, at = padded[i], padded[i + size], 0
        for k in range(size - 1):
            at += ordered[k] < leaving
        while at + 1 < size and ordered[at + 1] < entering:
            ordered[at] = ordered[at + 1]
            at += 1
        while at > 0 and ordered[at - 1] > entering:
            ordered[at] = ordered[at - 1]
            at -= 1
        ordered[at] = entering
        medians[i + 1] = ordered[size // 2]
