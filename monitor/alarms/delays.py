"""What keeps alarms from chattering: a delayed flag, and the share of recent time that was covered."""

from collections import deque


class DelayedFlag:
    """Follows a value once that has held for long enough. Time without evidence pauses the delay."""

    def __init__(self) -> None:
        self.on = False
        self._differed_s: float | None = None

    def update(self, value: bool | None, worth_s: float, on_delay_s: float, off_delay_s: float) -> None:
        """`worth_s` is the time that this evidence stands for."""
        if value is None:
            return
        if value == self.on:
            self._differed_s = None
            return
        self._differed_s = 0.0 if self._differed_s is None else self._differed_s + worth_s
        if self._differed_s >= (on_delay_s if value else off_delay_s) - 1e-6:
            self.on, self._differed_s = value, None


class Coverage:
    """`poor` once half of the recent time is without usable signal: `limit_s` out of twice that."""

    def __init__(self) -> None:
        self.poor = False
        self._lost: deque[tuple[float, float]] = deque()  # when, and how many seconds
        self._unbroken_s = 0.0

    def update(self, time_s: float, step_s: float, usable_s: float, limit_s: float) -> None:
        """Of the `step_s` that end at `time_s`, `usable_s` were covered."""
        if step_s > usable_s:
            self._lost.append((time_s, step_s - usable_s))
            self._unbroken_s = 0.0
        self._unbroken_s += usable_s
        while self._lost and self._lost[0][0] <= time_s - 2 * limit_s:
            self._lost.popleft()
        if self.poor and self._unbroken_s >= limit_s / 3:
            self.poor = False
            self._lost.clear()
        self.poor = self.poor or sum(seconds for _, seconds in self._lost) >= limit_s - 1e-6
