"""The fatigue model's windows, and any representation of them as a change from the rested start."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.datasets.sessions import Session
from monitor.dsp.spectrum import WINDOW_S
from monitor.errors import InputError
from monitor.features.measurement import FEWEST_CHANNELS
from monitor.training.examples import Examples
from monitor.training.measure import windows_of


@dataclass(frozen=True, eq=False)
class FatigueWindows:
    """Signals are in units of the channel's rested deviation, so free of gain, and 0 for a bad channel."""

    signals: np.ndarray  # (rows, 4, 880), one for each row of the examples
    rested: list[np.ndarray]  # a session's calibration windows, once for each set of channels it uses
    rested_of_row: np.ndarray  # (rows,) position in `rested`

    def change(self, represent: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Each row's vector less its rested one, made from the same channels: a lost one is no change."""
        typical = np.array([np.median(represent(windows), axis=0) for windows in self.rested])
        return represent(self.signals) - typical[self.rested_of_row]


def fatigue_windows(sessions: Sequence[Session], examples: Examples) -> FatigueWindows:
    """`examples` holds no calibration windows: those are whatever precedes a session's first row."""
    signals, rested_of_row = [], []
    rested: list[np.ndarray] = []
    for rows in examples.by_session():
        session = sessions[examples.sessions[rows[0]]]
        if session.starts_fatigued:
            raise InputError(
                f"{session.name} starts fatigued, and this trial needs sessions that start rested. "
                "Give a CogBeacon folder or session files."
            )
        windows = list(windows_of(session.recording, WINDOW_S))
        usable = np.array([window.contact.usable for window in windows])
        samples = np.where(usable[..., None], [window.samples for window in windows], 0.0)
        scored = np.searchsorted([window.time_s for window in windows], examples.time_s[rows] - 1e-6)
        calibration = np.flatnonzero(usable[: scored[0]].sum(axis=1) >= FEWEST_CHANNELS)
        deviation = np.median(samples[calibration].std(axis=2), axis=0)  # 0 if mostly without contact
        samples /= np.where(deviation > 0, deviation, np.inf)[:, None]
        channel_sets, set_of_row = np.unique(usable[scored], axis=0, return_inverse=True)
        signals.append(samples[scored])
        rested_of_row.append(len(rested) + set_of_row.ravel())
        rested += [samples[calibration] * channels[:, None] for channels in channel_sets]
    return FatigueWindows(np.concatenate(signals), rested, np.concatenate(rested_of_row))
