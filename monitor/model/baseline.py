"""The wearer's rested baseline, and collecting it."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from monitor.dsp.spectrum import WINDOW_S
from monitor.errors import InputError
from monitor.features.blinks import EARS
from monitor.features.measurement import FEWEST_CHANNELS, Measurement
from monitor.model.inputs import BLINK_SIGNS, SIGNS, blink_signs, channel_signs
from monitor.montage import CHANNELS

VERSION = 2  # 1 had no `parts`
BASELINE_S = 60.0
RESTED_FOR_S = 300.0  # what is collected this long after calibration should have ended is not saved
_LONGEST_BASELINE_S = 3600.0
_TRIMMED = 0.1  # at each end, against coughs and fidgets

Part = dict[str, float]  # one detector's rested values, by name


@dataclass(frozen=True, eq=False)
class Baseline:
    """Typical rested values on a log scale. NaN for a channel that has had too little contact."""

    signs: np.ndarray  # (4, signs)
    alpha: np.ndarray  # (2,) at TP9 and TP10
    blinks: np.ndarray  # (2,) rate and duration
    parts: dict[str, Part] = field(default_factory=dict)  # by detector. The arrays above are the forest's

    @property
    def channels(self) -> np.ndarray:
        """(4,) which channels have a baseline."""
        return np.isfinite(self.signs).any(axis=1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Baseline) and self.to_dict() == other.to_dict()

    def to_dict(self) -> dict[str, Any]:
        def plain(values: np.ndarray) -> list[float | None]:
            return [float(value) if np.isfinite(value) else None for value in values]

        signs = {name: plain(column) for name, column in zip(SIGNS, self.signs.T, strict=True)}
        arrays = {"signs": signs, "alpha": plain(self.alpha), "blinks": plain(self.blinks)}
        return {"version": VERSION, **arrays, "parts": self.parts}

    @classmethod
    def from_dict(cls, stored: Any) -> Self:
        def numbers(values: Any, count: int) -> np.ndarray:
            if len(values) != count or not all(v is None or -100 < v < 100 for v in values):
                raise ValueError
            return np.array(values, dtype=float)

        try:
            version = stored["version"]
            if version in range(1, VERSION + 1):
                if not set(stored["signs"]) & set(SIGNS):
                    raise ValueError
                # A sign that is newer than this baseline is NaN, and gets collected.
                columns = [stored["signs"].get(name, [None] * len(CHANNELS)) for name in SIGNS]
                signs = np.array([numbers(column, len(CHANNELS)) for column in columns]).T
                alpha = numbers(stored["alpha"], len(EARS))
                blinks = numbers(stored["blinks"], len(BLINK_SIGNS))
                parts = {str(name): _part(part) for name, part in stored.get("parts", {}).items()}
                return cls(signs, alpha, blinks, parts)
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise InputError("The saved baseline is damaged. Calibrate again to replace it.") from None
        raise InputError("The saved baseline is from another version of fatigue-monitor. Calibrate again.")


def _part(stored: Any) -> Part:
    if not all(-1e12 < value < 1e12 for value in stored.values()):
        raise ValueError
    return {str(name): float(value) for name, value in stored.items()}


class Calibrator:
    """Collects `seconds` of usable signal from each channel. There is a baseline once two have it all.

    The wearer may have tired by the time that another channel gains contact. So that one is measured
    against the calibrated channels, whose change it inherits. It joins `baseline`, but never `rested`.
    """

    def __init__(self, seconds: float = BASELINE_S, baseline: Baseline | None = None) -> None:
        if not WINDOW_S <= seconds <= _LONGEST_BASELINE_S:
            raise InputError(
                f"A baseline of {seconds:g} s is out of range: choose from {WINDOW_S:g} to "
                f"{_LONGEST_BASELINE_S:g} s."
            )
        self.baseline = baseline  # to score with
        self.rested = baseline  # to save
        self._seconds = seconds
        self._collected_s = float(seconds) * self._whole
        self._rows: list[list[np.ndarray]] = [[] for _ in CHANNELS]  # signs, then alpha
        self._last_s = -np.inf
        self._rested_until_s = np.inf  # counted from the first window

    def ready_for(self, usable: np.ndarray) -> bool:
        """Whether enough of the `usable` channels have a baseline for a score."""
        return bool((usable & self._known).sum() >= FEWEST_CHANNELS)

    def can_use(self, usable: np.ndarray, time_s: float) -> bool:
        """Whether these channels can lead to a score. Late ones need a calibrated one to go by."""
        anchored = self.baseline is None or (usable & self._known).any() or time_s <= self._rested_until_s
        return bool(usable.sum() >= FEWEST_CHANNELS and anchored)

    def progress(self, usable: np.ndarray) -> float:
        """Share collected, on the way to a score from the `usable` channels."""
        collected = np.maximum(self._collected_s, self._seconds * self._known)
        collected = collected[usable] if usable.sum() >= FEWEST_CHANNELS else collected
        return min(1.0, float(np.sort(collected)[-FEWEST_CHANNELS] / self._seconds))

    def interrupt(self) -> None:
        """Signal was lost, so the time until the next window does not count."""
        self._last_s = -np.inf

    def add(self, measurement: Measurement, signs: np.ndarray | None = None) -> None:
        """`signs` saves computing the measurement's channel signs again."""
        signs = channel_signs(measurement.features) if signs is None else signs
        usable, time_s = np.isfinite(signs).all(axis=1), measurement.time_s
        self._rested_until_s = min(self._rested_until_s, time_s + self._seconds + RESTED_FOR_S)
        # A window also stands for those skipped before it, but a few windows never make a baseline.
        since_s, self._last_s = time_s - self._last_s, time_s
        worth_s = WINDOW_S if np.isinf(since_s) else min(since_s, max(WINDOW_S, self._seconds / 4))
        collecting = usable & ~self._whole
        if not collecting.any() or not self.can_use(usable, time_s):
            return
        alpha = np.full(len(CHANNELS), np.nan)
        alpha[EARS] = measurement.alpha
        change = self._change_so_far(signs, usable)
        for channel in np.flatnonzero(collecting):
            self._rows[channel].append(np.append(signs[channel] - change, alpha[channel]))
            self._collected_s[channel] += worth_s
        complete = (self._collected_s >= self._seconds - 0.02) & ~self._whole
        if self.baseline is None and complete.sum() >= FEWEST_CHANNELS:
            self._adopt(self._collected_s >= self._seconds / 2, measurement)
        elif self.baseline is not None and complete.any():
            self._adopt(complete, measurement)

    @property
    def _known(self) -> np.ndarray:
        return np.zeros(len(CHANNELS), bool) if self.baseline is None else self.baseline.channels

    @property
    def _whole(self) -> np.ndarray:
        """Channels with nothing left to collect."""
        return self._known if self.baseline is None else np.isfinite(self.baseline.signs).all(axis=1)

    def _change_so_far(self, signs: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """(signs,) on the calibrated channels; zero for a sign that they lack."""
        anchors = usable & self._known
        if self.baseline is None or not anchors.any():
            return np.zeros(len(SIGNS))
        return np.nan_to_num((signs - self.baseline.signs)[anchors].mean(axis=0))

    def _adopt(self, channels: np.ndarray, measurement: Measurement) -> None:
        table = np.full((len(CHANNELS), len(SIGNS) + 1), np.nan)
        for channel in np.flatnonzero(channels):
            rows = np.sort(self._rows[channel], axis=0)
            cut = int(_TRIMMED * len(rows))
            table[channel] = rows[cut : len(rows) - cut].mean(axis=0)
            self._rows[channel], self._collected_s[channel] = [], self._seconds
        found = Baseline(table[:, :-1], table[EARS, -1], blink_signs(measurement.blinks))
        first, in_time = self.baseline is None, measurement.time_s <= self._rested_until_s
        self.baseline = found if self.baseline is None else _filled(self.baseline, found)
        if in_time and first:
            self.rested = self.baseline
        elif in_time and self.rested is not None and (channels & self.rested.channels).any():
            # Only signs that the saved baseline was too old to have; never a late channel.
            new_signs = np.where(self.rested.channels[:, None], self.baseline.signs, np.nan)
            self.rested = replace(self.rested, signs=new_signs)


def _filled(kept: Baseline, found: Baseline) -> Baseline:
    def fill(name: str) -> np.ndarray:
        return np.where(np.isfinite(getattr(kept, name)), getattr(kept, name), getattr(found, name))

    return Baseline(fill("signs"), fill("alpha"), fill("blinks"), kept.parts)
