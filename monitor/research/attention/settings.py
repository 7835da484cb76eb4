"""Everything about a comparison that a user can choose. The defaults follow the paper where it speaks."""

import math
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError

REPRESENTATIONS = (
    *("UTS", "UTS-RP", "UTS-TDF", "UTS-PH"),
    *("GFP", "FBN", "FBN-GT", "FBN-PH"),
    *("xDAWN-RG", "EEGNet"),
)
SCENARIOS = ("per-person", "seen-people", "new-people")
LABELS = ("event", "file", "target-score", "distractor-score")


@dataclass(frozen=True)
class Preprocessing:
    """Section 2.1. A frequency or limit of 0 switches its step off."""

    reference: str = "earlobes"  # if recorded; or "average", "none", or channel names with commas
    bad_channels: str = "auto"  # or "none", or channel names with commas
    notch_hz: float = 50.0
    high_pass_hz: float = 0.2
    low_pass_hz: float = 100.0
    start_s: float = -0.2
    stop_s: float = 1.0
    windows: bool = False  # back-to-back windows of that length, for conditions that have no events
    ica: bool = False
    steps: int = 60
    anti_alias: bool = True
    clip_uv: float = 50.0

    def __post_init__(self) -> None:
        limits = {
            "notch": self.notch_hz,
            "high-pass": self.high_pass_hz,
            "low-pass": self.low_pass_hz,
            "clip": self.clip_uv,
        }
        for name, value in limits.items():
            if not 0 <= value < math.inf:
                raise InputError(f"--{name} is {value:g}. Give a positive number, or 0 to switch it off.")
        if 0 < self.low_pass_hz <= self.high_pass_hz:
            raise InputError("The band passes nothing. Set --high-pass below --low-pass.")
        if not -math.inf < self.start_s < self.stop_s < math.inf:
            raise InputError(f"Epochs cannot run from {self.start_s:g} to {self.stop_s:g} s. Raise --stop.")
        if self.steps < 4:
            raise InputError(f"{self.steps} time steps make no waveform. Set --steps to 4 or more.")


@dataclass(frozen=True)
class Labelling:
    """Which epochs take part, and what is to be told about them."""

    label: str | None = None  # None: "file" if the study has labels, else "event"
    events: tuple[str, ...] = ()  # the events that are stimuli; empty for all
    classes: tuple[str, ...] = ()  # the labels to tell apart; empty for all
    answers: Path | None = None
    epochs_per_person: int | None = None

    def __post_init__(self) -> None:
        if self.label not in (None, *LABELS):
            raise InputError(f"There is no --label '{self.label}'. Choose from {', '.join(LABELS)}.")
        if self.by_score and not self.answers:
            raise InputError(f"--label {self.label} needs the answers given. Pass their table as --answers.")
        if self.epochs_per_person is not None and self.epochs_per_person < 1:
            raise InputError(f"--epochs-per-person is {self.epochs_per_person}. Give a positive number.")

    @property
    def by_score(self) -> bool:
        return self.label in ("target-score", "distractor-score")


@dataclass(frozen=True)
class Protocol:
    """Section 2.4."""

    representations: tuple[str, ...] = REPRESENTATIONS
    scenarios: tuple[str, ...] = SCENARIOS
    splits: int = 3
    best_channels: int = 10
    passes: int = 100  # EEGNet's most
    seed: int = 0

    def __post_init__(self) -> None:
        for chosen, known in ((self.representations, REPRESENTATIONS), (self.scenarios, SCENARIOS)):
            if not chosen or not set(chosen) <= set(known) or len(set(chosen)) < len(chosen):
                raise InputError(
                    f"Cannot run '{','.join(chosen)}'. Choose, once each, from {','.join(known)}."
                )
        for name in ("splits", "best_channels", "passes"):
            if getattr(self, name) < 1:
                raise InputError(f"--{name.replace('_', '-')} is {getattr(self, name)}. Give 1 or more.")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"--seed is {self.seed}. Give a whole number from 0 to {2**31 - 1}.")


def listed(text: str) -> tuple[str, ...]:
    """The names in `a, b`."""
    return tuple(name.strip() for name in text.split(",") if name.strip())
