"""What the runtime asks of anything that gives samples."""

import sys
import time
from typing import Literal, Protocol

from monitor.recording import Chunk

SourceKind = Literal["live", "demo", "replay"]
Step = Literal["searching", "connecting", "waiting", ""]

FLOWING_S = 2.0  # a source that has been silent for longer shows a step again
LINK_REMEDY = "Move closer to the computer, charge the headset, and close any other app that uses it."


class Source(Protocol):
    """A live source may also have `step: Step`, empty while samples flow, and `failed: bool`, true when
    waiting cannot help. Read both with getattr.
    """

    name: str  # for people; it also tells one headset and its software from another

    @property
    def kind(self) -> SourceKind: ...

    @property
    def rate_hz(self) -> float | None:
        """Known by the time of the first chunk."""

    @property
    def problem(self) -> str:
        """Why nothing is coming and what to do, as far as the source can tell."""

    @property
    def finished(self) -> bool: ...

    def read(self) -> list[Chunk]:
        """What has come since the last call, as TP9, AF7, AF8 and TP10."""

    def silence_s(self) -> float:
        """Seconds since the last sample, on the source's own clock. Any thread may ask."""

    def close(self) -> None: ...


def arrival_clock() -> float:
    """Seconds that never jump, and that go on while a laptop sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()
