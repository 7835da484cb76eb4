"""The brief psychomotor vigilance test (PVT-B; Basner, Mollicone and Dinges 2011). It owns no clock."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean, median

DURATION_S = 180.0
INTERVAL_S = (1.0, 4.0)  # from a response to the next cue
FEEDBACK_S = 1.0  # the first part of that interval
FALSE_START_BELOW_MS = 100
LAPSE_FROM_MS = 355
TIMEOUT_MS = 30_000

# The comparison with earlier results is this project's own rule, not the paper's.
_USUAL_OF_LAST = 20
SLOW_BELOW_SHARE = 0.9  # of the usual speed
SLOW_EXTRA_LAPSES = 5


@dataclass(frozen=True)
class ReactionResult:
    started: datetime
    times_ms: tuple[int, ...]  # one for each cue; TIMEOUT_MS for a cue that got no response
    false_starts: int
    verdict: str = ""  # "first", "usual", "slow" or "invalid"
    in_session: bool = False  # that session has it as a mark

    @property
    def speed(self) -> float:
        """The mean of 1 / reaction time, per second."""
        return fmean(1000 / time_ms for time_ms in self.times_ms) if self.times_ms else 0.0

    @property
    def lapses(self) -> int:
        return sum(time_ms >= LAPSE_FROM_MS for time_ms in self.times_ms)

    @property
    def valid(self) -> bool:
        """Not if nobody was there, or if the key was pressed without waiting for the cue."""
        responses = sum(time_ms < TIMEOUT_MS for time_ms in self.times_ms)
        return responses > 0 and self.false_starts <= len(self.times_ms) / 2


@dataclass(frozen=True)
class Usual:
    """Medians of a wearer's earlier tests."""

    speed: float
    lapses: float
    false_starts: float
    tests: int


def usual_of(earlier: Sequence[ReactionResult]) -> Usual | None:
    recent = [result for result in earlier if result.valid][-_USUAL_OF_LAST:]
    if not recent:
        return None
    speeds, lapses, false_starts = zip(*((r.speed, r.lapses, r.false_starts) for r in recent), strict=True)
    return Usual(median(speeds), median(lapses), median(false_starts), len(recent))


def verdict_on(result: ReactionResult, earlier: Sequence[ReactionResult]) -> str:
    usual = usual_of(earlier)
    if not result.valid:
        return "invalid"
    if usual is None:
        return "first"
    slow = result.speed < SLOW_BELOW_SHARE * usual.speed or result.lapses >= usual.lapses + SLOW_EXTRA_LAPSES
    return "slow" if slow else "usual"


class ReactionTest:
    """Its owner shows a cue when one is due, and then says when it was painted."""

    def __init__(self, now_s: float, duration_s: float = DURATION_S, seed: int | None = None) -> None:
        self.times_ms: list[int] = []
        self.false_starts = 0
        self.cue_s: float | None = None  # when the cue that is showing was painted
        self.ends_s = now_s + duration_s
        self._random = random.Random(seed)
        self._wait(now_s)

    def cue_is_due(self, now_s: float) -> bool:
        return self.cue_s is None and self._due_s <= now_s < self.ends_s

    def cue_painted(self, now_s: float) -> None:
        self.cue_s = now_s

    def respond(self, now_s: float) -> int | None:
        """The reaction time in ms, or None for a false start."""
        time_ms = -1 if self.cue_s is None else min(round(1000 * (now_s - self.cue_s)), TIMEOUT_MS)
        self._wait(now_s)
        if time_ms < FALSE_START_BELOW_MS:
            self.false_starts += 1
            return None
        self.times_ms.append(time_ms)
        return time_ms

    def time_out(self, now_s: float) -> bool:
        """Gives up on a cue that has had no response for too long, and says whether it did."""
        overdue = self.cue_s is not None and 1000 * (now_s - self.cue_s) >= TIMEOUT_MS
        if overdue:
            self.respond(now_s)
        return overdue

    def is_over(self, now_s: float) -> bool:
        """A cue that is showing at the end is waited for: it may be the longest lapse."""
        return now_s >= self.ends_s and self.cue_s is None

    def _wait(self, now_s: float) -> None:
        self.cue_s, self._due_s = None, now_s + self._random.uniform(*INTERVAL_S)


class InputClock:
    """Puts the window system's stamp of an input event on our clock.

    An event may queue while the app is busy. The one that queued least shows how the two clocks differ.
    """

    _LONGEST_QUEUE_S = 1.0  # a greater difference means that one of the clocks has jumped

    def __init__(self) -> None:
        self._offset_s: float | None = None

    def time_of(self, stamp_ms: int, handled_s: float) -> float:
        if not stamp_ms:
            return handled_s
        offset_s = handled_s - stamp_ms / 1000
        if self._offset_s is None or not 0 <= offset_s - self._offset_s <= self._LONGEST_QUEUE_S:
            self._offset_s = offset_s
        return stamp_ms / 1000 + self._offset_s
