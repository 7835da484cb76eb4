"""Eyes that stay closed: the lids fall, the blinks stop, and in most people an alpha peak rises.

All are evidence of one thing, so they make one sign and cannot "agree" with each other.
"""

import math
import statistics
from collections import deque

import numpy as np

from monitor.dsp.spectrum import WINDOW_S
from monitor.dsp.windows import Window
from monitor.features.blink_rate import BlinkRate
from monitor.features.ear_rhythms import alpha_peak
from monitor.features.eyelids import LidKind, LidView
from monitor.reading import CLOSED_EYES, Sign, SignLevel
from monitor.signs.detector import CALIBRATING, CLOSE_EYES, GUIDED, Detector, Setup
from monitor.signs.guided_closure import GuidedClosure, verdict

_MISSED_BLINKS = 6.0  # at the wearer's recent rate
_BLINKLESS_S = (18.0, 60.0)  # the least and the most that this may take
_CAUTION_DOWN_S, _LASTING_DOWN_S = 8.0, 30.0  # since the lids were seen to fall

# Alpha is a natural logarithm. Its excess over the threshold is summed, second by second.
_LEAST_RISE = 0.3  # over the rested level
_OVER_RECENT = 0.2  # over the upper quartile of recent seconds with open eyes
_RECENT_SECONDS = (30, 300)
_OPEN_BEFORE_BLINK_S = 12
_CAUTION_EXCESS, _FADED_EXCESS, _LASTING_EXCESS = 4.0, 9.0, 12.0
_LASTING_S = 12.0
_LONGEST_UNSEEN_S = 30.0
_CLEAR_BLINK = 8.0  # times the noise
_FAINT_BLINKS_APART_S = 10.0  # two this close are believed


class ClosedEyes(Detector):
    """Its value is the evidence since the last blink; 1 gives a caution."""

    name, title, unit = CLOSED_EYES, "Closed eyes", "× threshold"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.closed = False  # more than missing blinks says so: alpha, or lids seen to fall
        self._lids, self._baseline_s = setup.lids, setup.baseline_s
        self._calibration: list[float] = []
        self._rate = BlinkRate(self.rested.get("blinks_per_min", 0.0))
        self._open_alpha: deque[float] = deque(maxlen=_RECENT_SECONDS[1])
        self._unconfirmed: deque[float] = deque(maxlen=_OPEN_BEFORE_BLINK_S)
        self._recent_ceiling = -math.inf
        self._guided: GuidedClosure | None = None
        self._seen_s = self._blinked_s = -math.inf
        self._start_over()

    def cue(self, name: str, time_s: float) -> bool:
        if name == CLOSE_EYES:
            self._guided, self.advice = GuidedClosure(time_s), ""
            self._start_over()
        return name == CLOSE_EYES

    def update(self, window: Window) -> Sign:
        view, alpha = self._lids.see(window), alpha_peak(window)
        self.closed = False
        if self._guided:
            self._follow_guide(self._guided, window.time_s, view, alpha)
            return self.unavailable(GUIDED)
        if alpha is None:
            return self.without_ears(window)
        blinked = self._believe_blink(view)
        self._learn_open_eyes(view, alpha, blinked)
        self._weigh(window.time_s, view, alpha, blinked)
        if "alpha" not in self.rested:
            self._calibrate(alpha)
            return self.unavailable(CALIBRATING)
        return self._judge()

    def _start_over(self) -> None:
        self._since_blink_s = self._silence_s = self._excess = self._down_s = 0.0
        self._lasting = False

    def _weigh(self, time_s: float, view: LidView, alpha: float, blinked: bool) -> None:
        unseen_s, self._seen_s = time_s - self._seen_s, time_s
        # Alpha fades as sleep begins, so it ends a closure only if the lids cannot be seen at all.
        faded = self._lasting and not self._rate.seen and not view.down_s and self._excess < _FADED_EXCESS
        reopened = view.reopened and (self._lasting or self._evidence >= 1)
        if blinked or reopened or faded or unseen_s > _LONGEST_UNSEEN_S:
            self._start_over()
            return
        self._since_blink_s += view.watched_s
        self._down_s = min(view.down_s, self._since_blink_s)
        if view.glanced or view.events:  # only halved, because a sleeper's twitch can look the same
            self._silence_s, self._excess = self._silence_s / 2, self._excess / 2
            return
        self._silence_s += view.watched_s
        if "alpha" in self.rested:
            self._excess = min(max(0.0, self._excess + alpha - self._threshold), _LASTING_EXCESS)
            self._lasting |= self._excess >= _LASTING_EXCESS and self._silence_s >= _LASTING_S
            self._lasting |= self._down_s >= _LASTING_DOWN_S

    def _believe_blink(self, view: LidView) -> bool:
        """Whether there was a clear blink, or a faint one soon after another."""
        believed = False
        for event in view.events:
            soon = event.time_s - self._blinked_s <= _FAINT_BLINKS_APART_S
            believed |= soon or event.clarity >= _CLEAR_BLINK
            self._blinked_s = event.time_s
        return believed

    @property
    def _seems_closed(self) -> bool:
        mostly_alpha = self._evidence >= 1 and self._excess >= _CAUTION_EXCESS / 2
        return self._lasting or mostly_alpha or self._down_s >= _CAUTION_DOWN_S

    @property
    def _evidence(self) -> float:
        per_min = self._rate.per_min
        least_s, most_s = _BLINKLESS_S
        blinkless_s = min(max(60 * _MISSED_BLINKS / per_min, least_s), most_s) if per_min else math.inf
        return max(
            self._excess / _CAUTION_EXCESS + self._silence_s / blinkless_s, self._down_s / _CAUTION_DOWN_S
        )

    def _judge(self) -> Sign:
        evidence, seconds = self._evidence, f"{self._since_blink_s:.0f} s"
        self.closed = self._seems_closed
        if self.closed:
            level = SignLevel.ALARM if self._lasting else SignLevel.CAUTION
            return self.sign(evidence, level, f"the eyes seem to have been closed for {seconds}")
        if evidence >= 1:
            return self.sign(evidence, SignLevel.CAUTION, f"no blink for {seconds}")
        return self.sign(evidence)

    @property
    def _threshold(self) -> float:
        """Halfway to the wearer's own closed eyes, if known, and clear of their recent open ones."""
        rested = self.rested["alpha"]
        halfway = (self.rested.get("closed_alpha", rested) - rested) / 2
        return max(rested + max(_LEAST_RISE, halfway), self._recent_ceiling)

    def _learn_open_eyes(self, view: LidView, alpha: float, blinked: bool) -> None:
        """Only what a blink then confirms as open counts, so that one doze does not excuse the next."""
        if self._seems_closed:
            if view.reopened and not any(event.kind is LidKind.BLINK for event in view.events):
                self._rate.forget_silence()
                self._unconfirmed.clear()
                return
            if view.events and not blinked:
                return
        self._rate.update(view)
        self._unconfirmed.append(alpha)
        if view.events:
            self._open_alpha.extend(self._unconfirmed)
            self._unconfirmed.clear()
            if len(self._open_alpha) >= _RECENT_SECONDS[0]:
                self._recent_ceiling = float(np.quantile(self._open_alpha, 0.75)) + _OVER_RECENT

    def _calibrate(self, alpha: float) -> None:
        self._calibration.append(alpha)
        if len(self._calibration) + WINDOW_S - 1 >= self._baseline_s:
            found = {"alpha": statistics.median(self._calibration), "blinks_per_min": self._rate.per_min}
            self.rested = self.rested | found
            self._advise()

    def _follow_guide(self, guided: GuidedClosure, time_s: float, view: LidView, alpha: float | None) -> None:
        guided.add(time_s, view, alpha)
        if guided.ends_with(time_s):
            self._guided, self.advice = None, guided.problem
            if not guided.problem:
                self.rested = self.rested | {"closed_alpha": guided.alpha}
                self._advise()

    def _advise(self) -> None:
        if {"alpha", "closed_alpha"} <= self.rested.keys():
            self.advice = verdict(self.rested["closed_alpha"] - self.rested["alpha"])
