"""Plays stored or simulated chunks at a chosen speed, sitting through their gaps as a listener would."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from monitor.recording import Chunk
from monitor.sources.source import SourceKind

_LONGEST_STEP_S = 1.0


class Player:
    def __init__(
        self,
        kind: SourceKind,
        name: str,
        rate_hz: float,
        chunks: Iterator[Chunk],
        speed: float = 1.0,
        start_s: float = 0.0,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        """`speed` may be infinite. What lies before `start_s` is passed over."""
        self.kind, self.name = kind, name
        self.rate_hz: float | None = rate_hz
        self.problem = "The signal has dropped out."
        self.finished = False
        self.speed = speed
        self.paused = False
        self._period_s = 1 / rate_hz
        self._chunks = _from(start_s, chunks, self._period_s)
        self._clock = clock
        self._read_at: float | None = None
        self._ahead_s = 0.0  # how far play has gone past the last sample given out
        self._next: Chunk | None = None

    def read(self) -> list[Chunk]:
        now, before = self._clock(), self._read_at
        self._read_at = now
        wanted_s = (
            math.inf if self.speed == math.inf else 0 if before is None else (now - before) * self.speed
        )
        # Short steps keep alarms on time at any speed; a long gap is crossed in growing ones.
        self._ahead_s += 0 if self.paused else min(wanted_s, max(_LONGEST_STEP_S, self._ahead_s / 10))
        due = []
        while chunk := self._take():
            due.append(chunk)
        return due

    def rush(self, seconds: float) -> None:
        """Make so much due at once, even while paused."""
        self._ahead_s += seconds

    @property
    def hurried(self) -> bool:
        return self.speed == math.inf and not self.paused

    def silence_s(self) -> float:
        return self._ahead_s

    def close(self) -> None:
        self.finished = True

    def _take(self) -> Chunk | None:
        chunk = self._next = self._next or next(self._chunks, None)
        if chunk is None:
            self.finished = True
            return None
        count = min(int((self._ahead_s - chunk.gap_s) / self._period_s + 1e-6), len(chunk.samples))
        if count <= 0:
            return None
        self._ahead_s -= chunk.gap_s + count * self._period_s
        due, rest = chunk.split(count)
        self._next = rest if len(rest.samples) else None
        return due


def _from(start_s: float, chunks: Iterator[Chunk], period_s: float) -> Iterator[Chunk]:
    for chunk in chunks:
        gap_s = max(chunk.gap_s - start_s, 0.0)
        start_s = max(start_s - chunk.gap_s, 0.0)
        passed = min(round(start_s / period_s), len(chunk.samples))
        if passed < len(chunk.samples):
            start_s = 0.0
            yield replace(chunk.split(passed)[1] if passed else chunk, gap_s=gap_s)
        else:
            start_s -= passed * period_s
