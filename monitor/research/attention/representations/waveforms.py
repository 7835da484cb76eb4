"""Representations read straight off the waveform: UTS, UTS-RP, UTS-TDF and GFP."""

import math

import numpy as np

from monitor.errors import InputError
from monitor.research.attention.representations.base import Representation

# Name: seconds after the stimulus, and which extreme is taken.
_PEAKS = {
    "N1": (0.080, 0.120, np.min),
    "P1": (0.080, 0.120, np.max),
    "P2": (0.150, 0.275, np.max),
    "P3": (0.250, 0.500, np.max),
}


def peak_steps(name: str, start_s: float, stop_s: float, steps: int) -> range:
    """The steps that enclose a peak's latencies. Rounding outwards gives the paper's step numbers."""
    earliest_s, latest_s, _ = _PEAKS[name]
    if start_s > earliest_s or stop_s < latest_s:
        raise InputError(
            f"UTS-TDF seeks {name} from {earliest_s} to {latest_s} s, but epochs run from {start_s:g} to "
            f"{stop_s:g} s. Widen the epochs, or leave UTS-TDF out."
        )
    steps_per_s = (steps - 1) / (stop_s - start_s)
    last = min(math.ceil((latest_s - start_s) * steps_per_s), steps - 1)
    return range(math.floor((earliest_s - start_s) * steps_per_s), last + 1)


def summary_statistics(signals: np.ndarray) -> np.ndarray:
    """Maximum, minimum, mean, variance, skewness and excess kurtosis: (..., steps) to (..., 6)."""
    mean, variance = signals.mean(axis=-1), signals.var(axis=-1)
    varies = variance > 1e-12  # a clipped or dead channel is constant, and has no shape
    scores = (signals - mean[..., None]) / np.sqrt(np.where(varies, variance, 1))[..., None]
    squares = scores * scores
    skewness = (squares * scores).mean(axis=-1) * varies
    kurtosis = ((squares * squares).mean(axis=-1) - 3) * varies
    return np.stack([signals.max(axis=-1), signals.min(axis=-1), mean, variance, skewness, kurtosis], axis=-1)


class TimeSeries(Representation):
    """UTS: the channels laid end to end, channels × steps values."""

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return epochs.reshape(len(epochs), -1)


class RecurrencePlots(Representation):
    """UTS-RP: each channel's distances between every two steps, channels × steps² values.

    `triangle` keeps only what lies above the diagonal. That halves every inner product, so a linear
    classifier learns the same from half the memory.
    """

    def __init__(self, triangle: bool = False) -> None:
        self.triangle = triangle

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        count, channels, steps = epochs.shape
        first, second = np.triu_indices(steps, 1) if self.triangle else np.divmod(np.arange(steps**2), steps)
        plots = np.empty((count, channels, len(first)), dtype=np.float32)
        for plot, epoch in zip(plots, epochs, strict=True):
            plot[:] = np.abs(epoch.take(first, axis=1) - epoch.take(second, axis=1))
        return plots.reshape(count, -1)


class TimeDomainFeatures(Representation):
    """UTS-TDF: per channel, the six `summary_statistics`, then N1, P1, P2 and P3.

    `start_s` and `stop_s` are the times of the first and last step, counted from the stimulus.
    """

    def __init__(self, start_s: float = -0.2, stop_s: float = 1.0) -> None:
        self.start_s = start_s
        self.stop_s = stop_s

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        peaks = [
            extreme(epochs[..., peak_steps(name, self.start_s, self.stop_s, epochs.shape[2])], axis=-1)
            for name, (_, _, extreme) in _PEAKS.items()
        ]
        return np.dstack([summary_statistics(epochs), *peaks]).reshape(len(epochs), -1)


class GlobalFieldPower(Representation):
    """GFP: the standard deviation across channels, one value a step."""

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return epochs.std(axis=1)
