"""Single movements of the eyelids, as the ear electrodes show them.

The Muse's reference sits on the forehead and its amplifier passes only change. So behind both ears, closing
lids make a dip, opening lids make a peak, and lids at rest look the same open or shut.
"""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.peaks import find_peaks, width_at_half_height
from monitor.dsp.running import running_median
from monitor.dsp.spectrum import RATE_HZ, WINDOW_S
from monitor.dsp.windows import Window
from monitor.features.blinks import EARS

# Means over 0.1 and 0.05 s cancel alpha and mains. The forest's 1 Hz high-pass would split a slow closure.
_SMOOTHING = np.convolve(np.ones(22) / 22, np.ones(11) / 11)
_THINNED = 4
_STEP_S = _THINNED / RATE_HZ
_DRIFT_STEPS = 83  # a running median over 1.5 s follows drift, and unlike a high-pass does not ring
_SOURCE_DELAY_S = 0.06  # of the dropout bridge and the resampler
_FIRST_STEP_S = len(_SMOOTHING) // 2 / RATE_HZ - _SOURCE_DELAY_S
_QUIET_SHARE, _QUIET_SIGMAS = 0.3, 0.385  # of a normal distribution, 30% lies within 0.385 sigma
_LEAST_HEIGHT = 1.5  # times the noise
_LEAST_ON_EACH_EAR = 0.5  # of the height; a jolt on one side is the headset moving
SPACING_S = 0.18


@dataclass(frozen=True)
class Stroke:
    time_s: float  # of the fastest movement
    closing: bool
    height: float  # µV
    width_s: float  # at half height
    noise: float  # µV, in its window

    @property
    def clarity(self) -> float:
        return self.height / self.noise


def find_strokes(window: Window) -> list[Stroke] | None:
    """The strokes in a window, in order. None when neither ear has contact."""
    ears = [ear for ear in EARS if not window.contact.faults[ear]]
    if not ears:
        return None
    smooth = [np.convolve(window.unfiltered[ear], _SMOOTHING, "valid")[::_THINNED] for ear in ears]
    traces = np.array([trace - running_median(trace, _DRIFT_STEPS) for trace in smooth])
    ear_noise = np.array([_noise(trace) for trace in traces])
    weights = ear_noise**-2
    both = (traces * weights[:, None]).sum(axis=0) / weights.sum()
    noise = _noise(both)
    least, strokes = _LEAST_HEIGHT * noise, []
    for direction in (-1, 1):
        trace = direction * both
        weaker_ear = (direction * traces + ear_noise[:, None]).min(axis=0)
        for peak in find_peaks(trace, height=least, prominence=least, distance=SPACING_S / _STEP_S):
            height = float(trace[peak])
            if weaker_ear[peak] >= _LEAST_ON_EACH_EAR * height:
                time_s = window.time_s - WINDOW_S + _FIRST_STEP_S + peak * _STEP_S
                width_s = width_at_half_height(trace, peak) * _STEP_S
                strokes.append(Stroke(time_s, direction < 0, height, width_s, noise))
    return sorted(strokes, key=lambda stroke: stroke.time_s)


def _noise(trace: np.ndarray) -> float:
    """A standard deviation taken from the quietest samples, so that the blinks themselves do not count."""
    sizes = np.sort(np.abs(trace))
    # On a steady slope the running median is the trace itself. Those zeros must not pass for quiet.
    zeros = np.count_nonzero(sizes == 0)
    rank = int(max(_QUIET_SHARE * len(sizes), zeros + _QUIET_SHARE / 2 * (len(sizes) - zeros)))
    return float(sizes[min(rank, len(sizes) - 1)]) / _QUIET_SIGMAS + 1e-9
