"""A recording, whatever file it came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

MOTION_AXES = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")  # g, and degrees a second


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples. Time advances by `gap_s`, then by one period a sample."""

    samples: np.ndarray  # (n, channels) float64 µV; NaN where a value is missing
    gap_s: float = 0.0  # signal lost just before the first sample
    timestamps: np.ndarray | None = None  # (n,) the sender's own, when they are worth keeping
    # (n, 6) MOTION_AXES. A motion sample lies on the row of the EEG sample nearest to it; the rest is NaN.
    motion: np.ndarray | None = None
    battery: float | None = None  # per cent, when the headset has just reported it
    markers: tuple[tuple[float, str], ...] = ()  # seconds from the first sample, which may be negative; text

    def split(self, count: int) -> tuple["Chunk", "Chunk"]:
        """The first `count` samples, and the rest. The gap, battery and markers go with the first."""

        def rows(part: slice) -> dict[str, Any]:
            arrays = {"samples": self.samples, "timestamps": self.timestamps, "motion": self.motion}
            return {name: None if array is None else array[part] for name, array in arrays.items()}

        return replace(self, **rows(slice(count))), Chunk(**rows(slice(count, None)))


@dataclass(frozen=True)
class Gap:
    start_s: float
    duration_s: float


@dataclass(frozen=True)
class Event:
    """A marker, annotation or tiredness mark, on the recording's time axis."""

    time_s: float
    label: str
    duration_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Recording:
    """What a file holds. Samples stay on disk until `chunks()` or `load()` asks for them."""

    path: Path
    format: str
    rate_hz: float
    channels: tuple[str, ...]
    sample_count: int
    chunks: Callable[[], Iterator[Chunk]] = field(repr=False)  # each call starts from the beginning
    gaps: tuple[Gap, ...] = ()
    events: tuple[Event, ...] = ()
    notes: tuple[str, ...] = ()  # what was assumed, in plain words
    started: datetime | None = None

    @property
    def duration_s(self) -> float:
        return self.sample_count / self.rate_hz + sum(gap.duration_s for gap in self.gaps)

    def load(self) -> np.ndarray:
        """Every sample, (sample_count, channels), with the gaps closed up."""
        pieces = [chunk.samples for chunk in self.chunks()]
        return np.concatenate(pieces) if pieces else np.empty((0, len(self.channels)))
