"""The wearer's rested baseline, and collecting it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from monitor.dsp.spectrum import WINDOW_S
from monitor.errors import InputError
from monitor.features.blinks import EARS
from monitor.features.measurement import FEWEST_CHANNELS, Measurement
from monitor.model.inputs import BLINK_SIGNS, SIGNS, blink_signs, channel_signs
from monitor.montage import CHANNELS

VERSION = 1
BASELINE_S = 60.0
_LONGEST_BASELINE_S = 3600.0
_TRIMMED = 0.1  # at each end, against coughs and fidgets


@dataclass(frozen=True, eq=False)
class Baseline:
    """Typical rested values on a log scale. NaN for a channel that has had too little contact."""

    signs: np.ndarray  # (4, signs)
    alpha: np.ndarray  # (2,) at TP9 and TP10
    blinks: np.ndarray  # (2,) rate and duration

    @property
    def channels(self) -> np.ndarray:
        """(4,) which channels have a baseline."""
        return np.isfinite(self.signs).all(axis=1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Baseline) and self.to_dict() == other.to_dict()

    def to_dict(self) -> dict[str, Any]:
        def plain(values: np.ndarray) -> list[float | None]:
            return [float(value) if np.isfinite(value) else None for value in values]

        signs = {name: plain(column) for name, column in zip(SIGNS, self.signs.T, strict=True)}
        return {"version": VERSION, "signs": signs, "alpha": plain(self.alpha), "blinks": plain(self.blinks)}

    @classmethod
    def from_dict(cls, stored: Any) -> Self:
        def numbers(values: Any, count: int) -> np.ndarray:
            if len(values) != count or not all(v is None or -100 < v < 100 for v in values):
                raise ValueError
            return np.array(values, dtype=float)

        try:
            version = stored["version"]
            if version == VERSION:
                signs = np.array([numbers(stored["signs"][name], len(CHANNELS)) for name in SIGNS]).T
                alpha, blinks = (
                    numbers(stored["alpha"], len(EARS)),
                    numbers(stored["blinks"], len(BLINK_SIGNS)),
                )
                return cls(signs, alpha, blinks)
        except (LookupError, TypeError, ValueError):
            raise InputError("The saved baseline is damaged. Calibrate again to replace it.") from None
        raise InputError("The saved baseline is from another version of fatigue-monitor. Calibrate again.")


class Calibrator:
    """Collects `seconds` of usable signal from each channel.

    There is a baseline once two channels have it all. A channel that gains contact later joins later.
    """

    def __init__(self, seconds: float = BASELINE_S, baseline: Baseline | None = None) -> None:
        if not WINDOW_S <= seconds <= _LONGEST_BASELINE_S:
            raise InputError(
                f"A baseline of {seconds:g} s is out of range: choose from {WINDOW_S:g} to "
                f"{_LONGEST_BASELINE_S:g} s."
            )
        self.baseline = baseline
        self._seconds = seconds
        self._collected_s = np.zeros(len(CHANNELS)) if baseline is None else seconds * baseline.channels
        self._rows: list[list[np.ndarray]] = [[] for _ in CHANNELS]  # signs, then alpha
        self._last_s = -np.inf

    def ready_for(self, usable: np.ndarray) -> bool:
        """Whether enough of the `usable` channels have a baseline for a score."""
        return self.baseline is not None and (usable & self.baseline.channels).sum() >= FEWEST_CHANNELS

    def progress(self, usable: np.ndarray) -> float:
        """Share collected, on the way to a score from the `usable` channels."""
        collected = self._collected_s[usable] if usable.sum() >= FEWEST_CHANNELS else self._collected_s
        return min(1.0, float(np.sort(collected)[-FEWEST_CHANNELS] / self._seconds))

    def interrupt(self) -> None:
        """Signal was lost, so the time until the next window does not count."""
        self._last_s = -np.inf

    def add(self, measurement: Measurement, signs: np.ndarray | None = None) -> None:
        """`signs` saves computing the measurement's channel signs again."""
        signs = channel_signs(measurement.features) if signs is None else signs
        usable = np.isfinite(signs).all(axis=1)
        # A window also stands for those skipped before it, but a few windows never make a baseline.
        since_s = measurement.time_s - self._last_s
        worth_s = WINDOW_S if np.isinf(since_s) else min(since_s, max(WINDOW_S, self._seconds / 4))
        self._last_s = measurement.time_s
        known = np.zeros(len(CHANNELS), bool) if self.baseline is None else self.baseline.channels
        if usable.sum() < FEWEST_CHANNELS or not (usable & ~known).any():
            return
        alpha = np.full(len(CHANNELS), np.nan)
        alpha[EARS] = measurement.alpha
        for channel in np.flatnonzero(usable & ~known):
            self._rows[channel].append(np.append(signs[channel], alpha[channel]))
            self._collected_s[channel] += worth_s
        complete = self._collected_s >= self._seconds - 0.02
        if self.baseline is None and complete.sum() >= FEWEST_CHANNELS:
            self._adopt(self._collected_s >= self._seconds / 2, measurement)
        elif self.baseline is not None and (complete & ~known).any():
            self._adopt(complete & ~known, measurement)

    def _adopt(self, channels: np.ndarray, measurement: Measurement) -> None:
        table = np.full((len(CHANNELS), len(SIGNS) + 1), np.nan)
        blinks = blink_signs(measurement.blinks)
        if self.baseline is not None:
            table[:, :-1], table[EARS, -1] = self.baseline.signs, self.baseline.alpha
            blinks = np.where(np.isfinite(self.baseline.blinks), self.baseline.blinks, blinks)
        for channel in np.flatnonzero(channels):
            rows = np.sort(self._rows[channel], axis=0)
            cut = int(_TRIMMED * len(rows))
            table[channel] = rows[cut : len(rows) - cut].mean(axis=0)
            self._rows[channel], self._collected_s[channel] = [], self._seconds
        self.baseline = Baseline(table[:, :-1], table[EARS, -1], blinks)
