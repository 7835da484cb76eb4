"""What the pipeline asks of a detector. docs/development.md shows how to add one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from monitor.dsp.windows import MOST_LINK_LOSS, Window
from monitor.features.eyelids import EyelidTracker
from monitor.features.measurement import Meter
from monitor.model.baseline import Baseline, Part
from monitor.model.fatigue_model import FatigueModel
from monitor.reading import Sign, SignLevel

CLOSE_EYES = "close_eyes"  # a cue: the wearer has been told to close their eyes, for CLOSE_EYES_S from now
CLOSE_EYES_S = 15.0
GUIDED_S = CLOSE_EYES_S + 6.0  # until the eyes have reopened, and that has left the window
GUIDED = "the eyes are closed for calibration"
CALIBRATING = "calibrating"


@dataclass(frozen=True)
class Setup:
    """What a detector is built from."""

    model: FatigueModel
    meter: Meter
    hop_s: float
    baseline_s: float  # how much usable signal makes a baseline
    baseline: Baseline | None  # a saved one; it may lack this detector's part
    lids: EyelidTracker = field(default_factory=EyelidTracker)  # shared: call `lids.see(window)`


class Detector(ABC):
    name: ClassVar[str]  # in files, columns and JSON
    title: ClassVar[str]  # for people
    unit: ClassVar[str] = ""

    def __init__(self, setup: Setup) -> None:
        # Its part of the baseline; empty until collected. Replace it whole, so that the change is noticed.
        self.rested: Part = setup.baseline.parts.get(self.name, {}) if setup.baseline else {}
        self.advice = ""  # for the wearer, such as whether this sign works on them

    @abstractmethod
    def update(self, window: Window) -> Sign:
        """Called once a second, whatever the hop, with the last 4 s."""

    def interrupt(self) -> None:  # noqa: B027 (optional)
        """Signal was lost, so the next window does not follow on from the last."""

    def cue(self, name: str, time_s: float) -> bool:
        """The wearer was asked to do something, such as CLOSE_EYES.

        True if this detector learns from it. If not, it gets no windows until that is over.
        """
        return False

    def paused(self) -> Sign:
        """Stands in for `update` during a cue that this detector does not learn from."""
        return self.unavailable(GUIDED)

    def sign(self, value: float | None, level: SignLevel = SignLevel.NONE, reason: str = "") -> Sign:
        return Sign(value, level, reason, self.title, self.unit)

    def unavailable(self, reason: str) -> Sign:
        return self.sign(None, SignLevel.UNAVAILABLE, reason)

    def without_ears(self, window: Window) -> Sign:
        lost = window.link_loss > MOST_LINK_LOSS
        return self.unavailable(window.why_unusable if lost else "neither ear has contact: refit the headset")


def counted(count: int, noun: str) -> str:
    """Such as "three slow blinks"."""
    words = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return f"{words[count] if count < len(words) else count} {noun}{'' if count == 1 else 's'}"
