"""A simulated wearer: made-up but plausible Muse EEG. It makes signal only, never a score."""

from dataclasses import dataclass

import numpy as np

from monitor.recording import MOTION_AXES
from monitor.sources.simulated_lids import SimulatedLids

# Band (Hz); RMS in µV when rested; gain when fully drowsy. Each pair is: behind the ears, on the forehead.
# Rested sizes are near CogBeacon's. In drowsiness, slow waves grow, alpha moves forward and the jaw slackens.
_RHYTHMS = (
    ((0.7, 4.0), (6.0, 5.0), (1.3, 1.8)),
    ((4.0, 8.0), (4.5, 2.6), (2.3, 2.6)),
    ((8.5, 11.5), (3.2, 1.4), (1.1, 1.7)),
    ((13.0, 30.0), (4.6, 2.0), (0.4, 0.42)),
    ((30.0, 60.0), (4.0, 2.0), (0.3, 0.33)),
)
_SITE_OF_ELECTRODE = [0, 1, 1, 0]
_ALPHA = 2
_CLOSED_ALPHA_GAIN = np.array([4.0, 1.6, 1.6, 4.0])
# The reference sits on the forehead, so a blink shows most behind the ears.
_LID_GAIN = np.array([1.0, -0.2, -0.2, 1.0])
_OFFSET_UV = np.array([28.0, 21.0, 24.0, 17.0])
_RAIL_UV = 1000.0
_STEP_UV = 2000 / 4096
_MOTION_HZ = 52
_NOD = ((0.0, 2.0, 2.5, 2.8), (0, 28, 28, 0))  # seconds, and degrees forward. Made up: no recording has one


@dataclass(frozen=True)
class WearerState:
    drowsiness: float = 0.0  # 0 rested, 1 nodding off
    eyes_closed: bool = False
    loose: tuple[int, ...] = ()  # electrodes without contact
    slow_blink: bool = False  # once, in this second
    double_blink: bool = False


class Wearer:
    """Gives one second of signal at a time, continuous from each second to the next."""

    def __init__(self, rate_hz: int = 256, seed: int = 0) -> None:
        from scipy import signal  # here, because it takes much memory and a real headset does not need it

        self.rate_hz, self._sosfilt = rate_hz, signal.sosfilt
        self._random = np.random.default_rng(seed)
        self._filters = [
            signal.butter(2, band, "bandpass", fs=rate_hz, output="sos") for band, *_ in _RHYTHMS
        ]
        self._states = [np.zeros((len(sos), 2, 4)) for sos in self._filters]
        self._lids = SimulatedLids(rate_hz, seed)
        self._tremor = np.random.default_rng([seed, 2])
        self._since_nod_s = np.inf

    def next_second(self, condition: WearerState) -> np.ndarray:
        """(rate_hz, 4) µV, quantised and clipped as a Muse 2 does."""
        mains = np.sin(2 * np.pi * 50 * np.arange(self.rate_hz) / self.rate_hz)
        lids = self._lids.next_second(
            condition.drowsiness, condition.eyes_closed, condition.slow_blink, condition.double_blink
        )
        samples = self._rhythms(condition) + np.outer(lids, _LID_GAIN)
        samples += _OFFSET_UV + 3 * mains[:, None] + self._random.normal(0, 0.8, samples.shape)
        for electrode in condition.loose:
            samples[:, electrode] += 900 * mains + self._random.normal(0, 350, self.rate_hz)
        return np.round(np.clip(samples, -_RAIL_UV, _RAIL_UV - _STEP_UV) / _STEP_UV) * _STEP_UV

    def next_motion(self, nod: bool = False) -> np.ndarray:
        """One second of head motion, as in a Chunk. `nod` starts one."""
        self._since_nod_s = 0.0 if nod else self._since_nod_s + 1
        degrees = np.interp(self._since_nod_s + np.arange(_MOTION_HZ) / _MOTION_HZ, *_NOD)
        sensed = self._tremor.normal(0, [0.005] * 3 + [0.5] * 3, (_MOTION_HZ, len(MOTION_AXES)))
        sensed[:, 0] += np.sin(np.radians(degrees))
        sensed[:, 2] += np.cos(np.radians(degrees))
        sensed[:, 4] += np.gradient(degrees) * _MOTION_HZ
        motion = np.full((self.rate_hz, len(MOTION_AXES)), np.nan)
        motion[np.arange(_MOTION_HZ) * self.rate_hz // _MOTION_HZ] = sensed
        return motion

    def _rhythms(self, condition: WearerState) -> np.ndarray:
        total = np.zeros((self.rate_hz, 4))
        for index, ((low, high), rested_uv, drowsy_gain) in enumerate(_RHYTHMS):
            own, shared = self._random.normal(size=total.shape), self._random.normal(size=(self.rate_hz, 1))
            wave, self._states[index] = self._sosfilt(
                self._filters[index], 0.8 * own + 0.6 * shared, axis=0, zi=self._states[index]
            )
            size = (np.array(rested_uv) * np.array(drowsy_gain) ** condition.drowsiness)[_SITE_OF_ELECTRODE]
            if index == _ALPHA and condition.eyes_closed:
                size *= _CLOSED_ALPHA_GAIN
            total += wave * size * np.sqrt(self.rate_hz / 2 / (high - low))
        return total


def simulate_eeg(
    seconds: int, condition: WearerState | None = None, rate_hz: int = 256, seed: int = 0
) -> np.ndarray:
    """(seconds × rate_hz, 4) µV from a wearer whose condition does not change."""
    wearer = Wearer(rate_hz, seed)
    return np.concatenate([wearer.next_second(condition or WearerState()) for _ in range(seconds)])
