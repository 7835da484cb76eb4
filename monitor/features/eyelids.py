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
_SMALL_GLANCE, _WIDEST_SMALL_GLANCE_S = 5.0, 0.11  # times the noise, and seconds: eyes that read or scan
_LEAST = 3.5  # times the noise
_REMEMBERED = 31  # blinks
_BLINK_DEPTH = 0.4  # of the usual depth
_WIDEST_BLINK_S = 0.2
_LONE_DIP = 7.0  # times the noise: a sharp dip this clear is a blink even if no reopening shows
_BLINK_REOPENING = 0.15  # of the dip. Low, or a blink could pass for lids that stay down
_FULL_DEPTH = 0.7  # of the usual depth
_FULL_TRAVEL_S = 0.11  # depth, as a share of the usual one, times width: a slow fall makes a shallow dip
_CLOSURE_WIDTH_S = (0.115, 0.6)
_LID_WIDTH_S = 0.12  # the eyes jump faster than the lids move
_CLOSURE_REOPENING = (0.4, 2.0)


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
                    events += self._close(stroke)
                else:
                    events += self._lone_dip(stroke.time_s - LONG_CLOSURE_S[0]) or self._open(stroke)
        events += self._lone_dip(end_s - LONG_CLOSURE_S[0])
        large = tuple(stroke.time_s for stroke in strokes if stroke.clarity >= _LEAST)
        sure = [stroke for stroke in new if stroke.clarity >= _UNMISTAKABLE]
        glances_s = [stroke.time_s for stroke in sure if stroke.width_s <= _WIDEST_GLANCE_S]
        self._glanced_s = max([self._glanced_s, *glances_s])
        full = _FULL_DEPTH * (self._usual or math.inf)
        reopened = any(not stroke.closing and stroke.height >= full for stroke in sure)
        scanned = any(s.clarity >= _SMALL_GLANCE and s.width_s <= _WIDEST_SMALL_GLANCE_S for s in new)
        glanced = scanned or bool(glances_s)
        return LidView(tuple(events), end_s - start_s, glanced, reopened, self._down_s(end_s), large)

    def _down_s(self, time_s: float) -> float:
        closing = self._closing
        if not (closing and self._usual and self._is_full(closing)) or self._glanced_s > closing.time_s:
            return 0.0
        # No reopening confirms this fall, so it has to be plainer than that of a long closure.
        plain = closing.width_s >= _LID_WIDTH_S and self._depth(closing) >= _FULL_DEPTH
        return time_s - closing.time_s if plain else 0.0

    def _is_full(self, closing: Stroke) -> bool:
        """Whether it was the lids falling all the way, rather than the eyes looking up."""
        return (
            closing.clarity >= _UNMISTAKABLE
            and _CLOSURE_WIDTH_S[0] <= closing.width_s <= _CLOSURE_WIDTH_S[1]
            and self._depth(closing) * closing.width_s >= _FULL_TRAVEL_S
        )

    def _depth(self, closing: Stroke) -> float:
        """As a share of the usual blink's."""
        return closing.height / (self._usual or closing.height)

    @property
    def _usual(self) -> float | None:
        return statistics.median(self._depths) if self._depths else None

    def _close(self, stroke: Stroke) -> list[LidEvent]:
        like_a_blink = self._usual and stroke.clarity >= _LEAST and self._depth(stroke) >= _BLINK_DEPTH
        if stroke.clarity < _CLEAR and not like_a_blink:
            return []
        earlier, self._closing = self._lone_dip(stroke.time_s), stroke
        return earlier

    def _lone_dip(self, before_s: float) -> list[LidEvent]:
        """A blink whose reopening was too slow to show, or ran into the next blink."""
        dip = self._closing
        if dip is None or dip.time_s > before_s or self._is_full(dip):
            return []
        if dip.width_s > _WIDEST_GLANCE_S or dip.clarity < _LONE_DIP or self._depth(dip) < _BLINK_DEPTH:
            return []
        self._closing = None
        return [LidEvent(dip.time_s, dip.width_s, LidKind.BLINK, dip.clarity)]

    def _open(self, stroke: Stroke) -> list[LidEvent]:
        closing = self._closing
        if closing is None:
            return []
        duration_s, reopening = stroke.time_s - closing.time_s, stroke.height / closing.height
        quick = duration_s < LONG_CLOSURE_S[0]
        if reopening < (_BLINK_REOPENING if quick else _CLOSURE_REOPENING[0]):
            return []
        self._closing = None
        if quick:
            if closing.width_s > _WIDEST_BLINK_S:
                return []
            depth = self._depth(closing)
            if closing.clarity >= _CLEAR:
                self._depths.append(closing.height)
            blink = LidEvent(closing.time_s, duration_s, LidKind.BLINK, closing.clarity)
            return [blink] if depth >= _BLINK_DEPTH else []
        lids_rose = reopening <= _CLOSURE_REOPENING[1] and stroke.width_s >= _LID_WIDTH_S
        if self._is_full(closing) and lids_rose and duration_s <= LONG_CLOSURE_S[1]:
            return [LidEvent(closing.time_s, duration_s, LidKind.LONG_CLOSURE, closing.clarity)]
        return []


def eyelid_events(recording: Recording) -> Iterator[LidEvent]:
    """Every blink and long closure of a recording, in order and in flat memory."""
    windower, tracker = Windower(recording.rate_hz, 1.0), EyelidTracker()
    for chunk in recording.chunks():
        windower.skip(chunk.gap_s)
        for window in windower.push(chunk.samples):
            yield from tracker.see(window).events
