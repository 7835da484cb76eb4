"""Follows the eyelids from each closing to the reopening. It needs no calibration, and no size in µV."""

import math
import statistics
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from monitor.dsp.spectrum import WINDOW_S
from monitor.dsp.windows import Window, Windower
from monitor.features.lid_strokes import SPACING_S, Stroke, find_strokes
from monitor.recording import Recording

LONG_CLOSURE_S = (0.5, 20.0)
_EDGE_S = 0.4  # a stroke this near the edge of a window may be cut short
_OVERLAP_S = 0.1  # a stroke's time can shift a little from one window to the next
_CLEAR = 6.0  # times the noise: only such blinks teach the wearer's usual depth
_UNMISTAKABLE = 8.0  # times the noise
_WIDEST_GLANCE_S = 0.14
_LEAST = 3.5  # times the noise
_REMEMBERED = 31  # blinks
_BLINK_DEPTH = 0.4  # of the usual depth
_WIDEST_BLINK_S = 0.2
_BLINK_REOPENING = 0.15  # of the dip. Low, or a blink could pass for lids that stay down
_CLOSURE_DEPTH = 0.7
_CLOSURE_WIDTH_S = (0.12, 0.35)  # the eyes jump faster than the lids fall
_CLOSURE_REOPENING = (0.5, 2.0)


class LidKind(StrEnum):
    BLINK = "blink"
    LONG_CLOSURE = "long_closure"


@dataclass(frozen=True)
class LidEvent:
    time_s: float  # half closed
    duration_s: float  # until half open again
    kind: LidKind
    clarity: float = math.inf  # the depth of its dip, in times the noise

    @property
    def end_s(self) -> float:
        return self.time_s + self.duration_s


@dataclass(frozen=True)
class LidView:
    """What one window adds."""

    events: tuple[LidEvent, ...] = ()
    watched_s: float = 0.0  # zero when neither ear has contact
    glanced: bool = False  # a sharp movement, as open eyes make
    reopened: bool = False  # a full opening, whether or not the closing was seen
    down_s: float = 0.0  # since the lids fell fully, if nothing has moved since
    strokes_s: tuple[float, ...] = ()  # every movement in the whole window large enough to hide the EEG


class EyelidTracker:
    def __init__(self) -> None:
        self._depths: deque[float] = deque(maxlen=_REMEMBERED)
        self._closing: Stroke | None = None
        self._glanced_s = -math.inf
        self._latest_s = {True: -math.inf, False: -math.inf}  # of a closing stroke, and an opening one
        self._watched_to_s = -math.inf
        self._window: Window | None = None
        self._view = LidView()

    def see(self, window: Window) -> LidView:
        """Give it each window in turn. Asking again about the same window costs nothing."""
        if window is not self._window:
            self._window, self._view = window, self._follow(window)
        return self._view

    def _follow(self, window: Window) -> LidView:
        strokes = find_strokes(window)
        if strokes is None:
            return LidView()
        start_s, end_s = window.time_s - WINDOW_S + _EDGE_S, window.time_s - _EDGE_S
        if start_s > self._watched_to_s:
            self._closing = None  # the lids may have opened unseen
        start_s, self._watched_to_s = max(start_s, self._watched_to_s), end_s
        events, new = [], []
        for stroke in strokes:
            earliest_s = max(start_s - _OVERLAP_S, self._latest_s[stroke.closing] + SPACING_S / 2)
            if earliest_s < stroke.time_s <= end_s:
                self._latest_s[stroke.closing] = stroke.time_s
                new.append(stroke)
                if stroke.closing:
                    self._close(stroke)
                elif event := self._open(stroke):
                    events.append(event)
        large = tuple(stroke.time_s for stroke in strokes if stroke.height >= _LEAST * stroke.noise)
        sure = [stroke for stroke in new if stroke.height >= _UNMISTAKABLE * stroke.noise]
        glances_s = [stroke.time_s for stroke in sure if stroke.width_s <= _WIDEST_GLANCE_S]
        self._glanced_s = max([self._glanced_s, *glances_s])
        full = _CLOSURE_DEPTH * (self._usual or math.inf)
        reopened = any(not stroke.closing and stroke.height >= full for stroke in sure)
        return LidView(tuple(events), end_s - start_s, bool(glances_s), reopened, self._down_s(end_s), large)

    def _down_s(self, time_s: float) -> float:
        closing = self._closing
        if closing and self._usual and self._is_full(closing) and self._glanced_s <= closing.time_s:
            return time_s - closing.time_s
        return 0.0

    def _is_full(self, closing: Stroke) -> bool:
        """Whether it was the lids falling all the way, rather than the eyes looking up."""
        least = max(_UNMISTAKABLE * closing.noise, _CLOSURE_DEPTH * (self._usual or 0))
        return closing.height >= least and _CLOSURE_WIDTH_S[0] <= closing.width_s <= _CLOSURE_WIDTH_S[1]

    @property
    def _usual(self) -> float | None:
        return statistics.median(self._depths) if self._depths else None

    def _close(self, stroke: Stroke) -> None:
        least = _CLEAR * stroke.noise
        if self._usual is not None:
            least = min(least, max(_LEAST * stroke.noise, _BLINK_DEPTH * self._usual))
        if stroke.height >= least:
            self._closing = stroke

    def _open(self, stroke: Stroke) -> LidEvent | None:
        closing = self._closing
        if closing is None:
            return None
        duration_s, reopening = stroke.time_s - closing.time_s, stroke.height / closing.height
        depth = closing.height / (self._usual or closing.height)
        clarity = closing.height / closing.noise
        quick = duration_s < LONG_CLOSURE_S[0]
        if reopening < (_BLINK_REOPENING if quick else _CLOSURE_REOPENING[0]):
            return None
        self._closing = None
        if quick:
            if closing.width_s > _WIDEST_BLINK_S:
                return None
            if clarity >= _CLEAR:
                self._depths.append(closing.height)
            blink = LidEvent(closing.time_s, duration_s, LidKind.BLINK, clarity)
            return blink if depth >= _BLINK_DEPTH else None
        if self._is_full(closing) and duration_s <= LONG_CLOSURE_S[1] and reopening <= _CLOSURE_REOPENING[1]:
            return LidEvent(closing.time_s, duration_s, LidKind.LONG_CLOSURE, clarity)
        return None


def eyelid_events(recording: Recording) -> Iterator[LidEvent]:
    """Every blink and long closure of a recording, in order and in flat memory."""
    windower, tracker = Windower(recording.rate_hz, 1.0), EyelidTracker()
    for chunk in recording.chunks():
        windower.skip(chunk.gap_s)
        for window in windower.push(chunk.samples):
            yield from tracker.see(window).events
