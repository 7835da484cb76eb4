"""What the pipeline says about one window."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS

COLUMNS = ("time_s", "fatigue", "state", "eyes_closed", *(f"quality_{name}" for name in CHANNELS))
FOREST, CLOSED_EYES = "forest", "closed_eyes"  # the signs behind `fatigue` and `eyes_closed`


class State(StrEnum):
    CALIBRATING = "calibrating"
    OK = "ok"
    CAUTION = "caution"
    FATIGUED = "fatigued"
    POOR_SIGNAL = "poor_signal"


class Alertness(StrEnum):
    UNKNOWN = "unknown"
    NO_SIGN = "no_sign"
    CAUTION = "caution"
    DROWSY = "drowsy"


class SignLevel(StrEnum):
    NONE = "none"
    CAUTION = "caution"
    ALARM = "alarm"
    UNAVAILABLE = "unavailable"


@dataclass(frozen=True, slots=True)
class Sign:
    """What one detector says. It carries its own title and unit, so nothing downstream needs the detector."""

    value: float | None
    level: SignLevel
    reason: str = ""  # a phrase in plain words: what was seen, or why nothing could be
    title: str = ""
    unit: str = ""

    @property
    def available(self) -> bool:
        return self.level is not SignLevel.UNAVAILABLE

    @property
    def shows(self) -> bool:
        return self.level in (SignLevel.CAUTION, SignLevel.ALARM)

    @property
    def rounded(self) -> float | None:
        return None if self.value is None else round(self.value, 4)


@dataclass(frozen=True)
class Thresholds:
    """Smoothed scores at which the state becomes `caution` and `fatigued`."""

    caution: float
    alarm: float

    def __post_init__(self) -> None:
        if not 0 <= self.caution <= self.alarm <= 1:
            raise InputError(
                f"Thresholds caution={self.caution} and alarm={self.alarm} are out of order: "
                "choose values with 0 ≤ caution ≤ alarm ≤ 1."
            )

    def state_of(self, fatigue: float) -> State:
        if fatigue >= self.alarm:
            return State.FATIGUED
        return State.CAUTION if fatigue >= self.caution else State.OK


@dataclass(frozen=True, eq=False)
class Detail:
    """What lies behind a reading. About 30 kB, so long histories drop it."""

    window: np.ndarray  # (4, 880) filtered µV at 220 Hz
    features: np.ndarray  # (88,) the paper's features; NaN for a bad channel
    band_powers: np.ndarray  # (4, 5) µV², delta to gamma; NaN for a bad channel
    model_inputs: np.ndarray | None  # what the forest saw; None without a score
    faults: tuple[str, ...]  # per channel: "", "flat", "clipped", "noisy", "mains" or "missing"


@dataclass(frozen=True, slots=True)
class Reading:
    time_s: float  # end of the window, from the start of the recording
    fatigue: float | None  # 0 to 1, smoothed; None when there is no score
    state: State
    eyes_closed: bool
    quality: tuple[str, ...]  # "good", "fair" or "bad", in the order of CHANNELS
    calibration: float = 1.0  # share of the baseline collected
    blinks_per_min: float | None = None
    blink_duration_s: float | None = None
    detail: Detail | None = field(default=None, compare=False, repr=False)
    signs: Mapping[str, Sign] = field(default_factory=dict, hash=False)
    alertness: Alertness = Alertness.UNKNOWN
    reason: str = ""  # for the alertness, as a phrase in plain words
    link_loss: float = 0.0  # share of the window that was lost on the way from the headset
    score_held: bool = False  # the forest was left out to save time, and its last score stands
    double_blink_s: float | None = None  # the start of a deliberate double blink, new in this reading

    def as_row(self) -> dict[str, float | int | str | None]:
        """The public fields, keyed by COLUMNS."""
        fatigue = None if self.fatigue is None else round(self.fatigue, 4)
        values = (round(self.time_s, 3), fatigue, str(self.state), int(self.eyes_closed), *self.quality)
        return dict(zip(COLUMNS, values, strict=True))

    def signs_as_json(self) -> dict[str, object]:
        signs = {name: {"value": sign.rounded, "level": str(sign.level)} for name, sign in self.signs.items()}
        return {"alertness": str(self.alertness), "reason": self.reason, "signs": signs}
