"""The simulated wearer's eyelids. Sizes and durations are medians of real Muse recordings (docs/signs.md)."""

import numpy as np

_DEPTH_UV = 180.0
_LEAD_S = 0.2  # from the start of a movement to its fastest point
_TAIL_S = 4
# Each stroke is: delay in seconds; height as a share of the depth; width at half height in seconds.
Strokes = tuple[tuple[float, float, float], ...]
_CLOSING: Strokes = ((0.0, -1.0, 0.12),)
_OPENING: Strokes = ((0.0, 1.0, 0.13),)
_SLOW_BLINK: Strokes = (*_CLOSING, (0.85, 1.0, 0.13))
_DOUBLE_BLINK_SPACING_S = 0.45


def _blink(drowsiness: float = 0.0, delay_s: float = 0.0) -> Strokes:
    return (delay_s, -1.0, 0.07 + 0.03 * drowsiness), (delay_s + 0.14 + 0.14 * drowsiness, 0.4, 0.15)


class SimulatedLids:
    def __init__(self, rate_hz: int, seed: int) -> None:
        self._random = np.random.default_rng([seed, 1])
        self._times_s = np.arange(_TAIL_S * rate_hz) / rate_hz
        self._ahead = np.zeros(len(self._times_s))
        self._next_blink_s = 1.5
        self._closed: bool | None = None

    def next_second(
        self, drowsiness: float, closed: bool, slow_blink: bool, double_blink: bool
    ) -> np.ndarray:
        """µV behind the ears."""
        if self._closed is not None and closed != self._closed:
            self._move(_CLOSING if closed else _OPENING, 0.0, drowsiness)
        elif slow_blink:
            self._move(_SLOW_BLINK, 0.3, drowsiness)
        elif double_blink:
            self._move(_blink() + _blink(delay_s=_DOUBLE_BLINK_SPACING_S), 0.3, drowsiness)
        elif self._next_blink_s < 1 and not closed:
            self._move(_blink(drowsiness), max(self._next_blink_s, 0.0), drowsiness)
        self._closed = closed
        self._next_blink_s -= 1
        second, later = np.split(self._ahead, [len(self._ahead) // _TAIL_S])
        self._ahead = np.concatenate([later, np.zeros(len(second))])
        return second

    def _move(self, strokes: Strokes, start_s: float, drowsiness: float) -> None:
        depth_uv = _DEPTH_UV * self._random.uniform(0.85, 1.15)
        for delay_s, height, width_s in strokes:
            widths_away = (self._times_s - start_s - _LEAD_S - delay_s) / width_s
            self._ahead += depth_uv * height * 0.5 ** (4 * widths_away**2)
        pause_s = 1.1 + self._random.gamma(3, 0.95 - 0.5 * drowsiness)
        self._next_blink_s = start_s + strokes[-1][0] + pause_s
