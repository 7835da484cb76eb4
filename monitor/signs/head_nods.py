"""Head nods: the head sinks, and is jerked back faster than it sank. It needs the accelerometer."""

from collections import deque

import numpy as np

from monitor.dsp.running import running_mean, running_median
from monitor.dsp.spectrum import RATE_HZ
from monitor.dsp.windows import Window
from monitor.reading import Sign, SignLevel
from monitor.signs.detector import Detector, Setup, counted

HEAD_NODS = "head_nods"
_STEPS_PER_S = 10
_FEWEST_ROWS_PER_S = 4
_KEPT_STEPS = 12 * _STEPS_PER_S
_SETTLED_STEPS = 3  # back at the old pose
_LEAST_DROP_DEG = 15.0
_AT_REST = 0.25  # of the drop
_LONGEST_JERK_S = 0.6
_SLOWER_FALL = 1.5  # times the jerk: a glance down is as quick as the glance back up
_SPAN_S = 60.0
_NODS = 2


class HeadNods(Detector):
    name, title, unit = HEAD_NODS, "Head nods", "in the last minute"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._pitch = np.empty(0)  # degrees, since the last nod
        self._nods_s: deque[float] = deque()

    def interrupt(self) -> None:
        self._pitch = np.empty(0)

    def update(self, window: Window) -> Sign:
        span_s = window.fresh / RATE_HZ
        gravity = window.motion[:, :3]
        gravity = gravity[np.isfinite(gravity).all(axis=1) & gravity.any(axis=1)]
        if len(gravity) < _FEWEST_ROWS_PER_S * span_s:
            self.interrupt()
            return self.unavailable("the headset sends no motion")
        fresh = _pitch_deg(gravity, round(span_s * _STEPS_PER_S))
        self._pitch = np.concatenate([self._pitch, fresh])[-_KEPT_STEPS:]
        # Either way: a head can loll backwards too, and programs disagree on the axis's sign.
        if end := _nod_end(self._pitch) or _nod_end(-self._pitch):
            self._pitch = self._pitch[end:]
            self._nods_s.append(window.time_s)
        while self._nods_s and self._nods_s[0] <= window.time_s - _SPAN_S:
            self._nods_s.popleft()
        count = len(self._nods_s)
        if count >= _NODS:
            return self.sign(count, SignLevel.CAUTION, f"{counted(count, 'head nod')} in the last minute")
        return self.sign(count)


def _pitch_deg(gravity: np.ndarray, steps: int) -> np.ndarray:
    forward, sideways, upward = gravity.T
    pitch = np.degrees(np.arctan2(forward, np.hypot(sideways, upward)))
    smooth = running_mean(pitch, max(1, len(pitch) // steps), "nearest")
    return np.interp((np.arange(steps) + 0.5) * len(pitch) / steps - 0.5, np.arange(len(pitch)), smooth)


def _nod_end(pitch: np.ndarray) -> int:
    """The step at which a nod towards higher values was over, or 0 without one."""
    if np.ptp(pitch) < _LEAST_DROP_DEG:
        return 0
    pitch = running_median(pitch, 3, "nearest")  # a bump shakes the accelerometer for one step
    lowest = int(pitch.argmax())
    if not 0 < lowest < len(pitch) - _SETTLED_STEPS:
        return 0
    pose = max(np.quantile(pitch[:lowest], 0.25), pitch[lowest:].min())
    drop = pitch[lowest] - pose
    if drop < _LEAST_DROP_DEG:
        return 0
    upright = np.flatnonzero(pitch <= pose + _AT_REST * drop)
    left, back = upright[upright < lowest][-1], upright[upright > lowest][0]
    down = left + np.flatnonzero(pitch[left:back] >= pitch[lowest] - _AT_REST * drop)
    fall, jerk = down[0] - left, back - down[-1]
    return int(back) if jerk <= _LONGEST_JERK_S * _STEPS_PER_S and fall >= _SLOWER_FALL * jerk else 0
