"""Leads the wearer, by tones, through the optional seconds with closed eyes."""

import math
import time
from collections.abc import Callable

from monitor.runtime.commands import Commands
from monitor.runtime.snapshot import Snapshot
from monitor.signs.detector import CLOSE_EYES_S, GUIDED_S
from monitor.ui.sound import Tone
from monitor.ui.state_panel import Words

_NOTICE_S = 5.0
_VERDICT_S = GUIDED_S - CLOSE_EYES_S + 12.0  # until there is one, and then time to read it
_LATEST_S = CLOSE_EYES_S + 3.0  # by the real clock: nobody is left with closed eyes if the signal stalls


class EyesGuide:
    """It waits for the rested minute to end, gives notice, and then sounds the two tones."""

    def __init__(
        self, wearer: Commands, play: Callable[[Tone], object], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.wearer = wearer
        self.finished = False
        self._play, self._clock = play, clock
        self._close_s: float | None = None
        self._closed_at: float | None = None
        self._opened_at: float | None = None
        self._began = False

    def follow(self, snapshot: Snapshot) -> Words | None:
        """What to show meanwhile."""
        if self._opened_at is not None:
            return self._verdict(snapshot, self._clock() - self._opened_at)
        if self._closed_at is not None:
            return self._while_closed(snapshot, self._clock() - self._closed_at)
        reading = snapshot.reading
        busy = snapshot.unanswered or snapshot.check or snapshot.paused_until_s is not None
        if reading is None or reading.calibration < 1 or busy:
            self._close_s = None
            return None
        self._close_s = self._close_s or snapshot.time_s + _NOTICE_S
        if snapshot.time_s < self._close_s:
            when = f"In {math.ceil(self._close_s - snapshot.time_s)} s, at the low tone, close your eyes."
            return "Get ready", f"{when} Open them at the rising chime, {CLOSE_EYES_S:g} s later."
        self._closed_at = self._clock()
        self._play(Tone.CLOSE_EYES)
        self.wearer.close_eyes()
        return self._while_closed(snapshot, 0.0)

    def _while_closed(self, snapshot: Snapshot, waited_s: float) -> Words | None:
        under_way = snapshot.close_eyes_until_s is not None
        self._began |= under_way
        if (under_way or not self._began) and waited_s < _LATEST_S:
            return "Close your eyes", "Keep them closed until the rising chime."
        self._play(Tone.OPEN_EYES)
        self._opened_at = self._clock()
        return self._verdict(snapshot, 0.0)

    def _verdict(self, snapshot: Snapshot, shown_s: float) -> Words | None:
        """It gives way to anything that is wrong, and stays on in the list of signs."""
        self.finished = shown_s >= _VERDICT_S
        calm = snapshot.status in ("no_sign", "calibrating")
        verdict = " ".join(snapshot.advice) or "The result follows in a moment."
        return ("Open your eyes", verdict) if calm and not self.finished else None
