"""Turns a live sender's samples and untrustworthy timestamps into chunks that keep true time."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from monitor.errands import background_log
from monitor.recording import Chunk
from monitor.sources.losses import LossFinder
from monitor.sources.repeats import StampedRepeats, UnstampedRepeats
from monitor.sources.side_signals import SideSignals
from monitor.sources.source import LINK_REMEDY, arrival_clock
from monitor.sources.stream_rate import USUAL_RATE_HZ, choose_rate, seconds_per_tick

log = background_log(__name__)

_PROBE_S = 2.0
_REPROBE_S = 0.5  # after a reconnection the rate is known, and only the stamps' unit is looked at
_TRICKLE_SPAN_S = 5.0


class StreamClock:
    """Drops repeats, fills short losses with NaN and marks long ones as gaps. Samples keep their order.

    The first two seconds are held back to check the rate, and late samples for up to one.
    """

    def __init__(self, clock: Callable[[], float] = arrival_clock) -> None:
        self.nominal_hz = 0.0
        self.rate_is_certain = False  # the sender cannot run at any rate but `nominal_hz`
        self.stamps_are_exact = False  # they come from the headset's packet numbers
        self.repeats: StampedRepeats | UnstampedRepeats = StampedRepeats()
        self.side_signals = SideSignals()
        self.rate_hz: float | None = None
        self.problem = ""
        self._clock = clock
        self._heard_at = clock()
        self._held: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._tick_s: float | None = None
        self._losses: LossFinder | None = None
        self._settled: list[Chunk] = []
        self._recent: deque[tuple[float, int]] = deque()  # arrival time and size of each batch

    @property
    def refused(self) -> bool:
        """Samples come, but too few of them to use."""
        return bool(self.problem)

    def silence_s(self) -> float:
        return self._clock() - self._heard_at

    def interrupt(self) -> None:
        """The connection was remade: what comes next does not follow on from what came before."""
        if self._losses:
            self._start_connection()
            self._settled += self._losses.reconnect()
        self._held, self._tick_s = [], None
        self._recent.clear()

    def add(self, samples: np.ndarray, stamps: np.ndarray) -> list[Chunk]:
        """Call it with no samples too, so that what is held comes out when the sender falls silent."""
        now = self._clock()
        if len(samples):
            samples, stamps = self.repeats.keep(samples, stamps)
        if len(samples):
            self._held.append((samples, stamps, np.full(len(stamps), now)))
        if self._tick_s is None and self._has_enough(now):
            self._start_connection()
        if len(samples) and (self.rate_hz or not self.problem):
            self._heard_at = now
            self._look_for_trickle(now, len(samples))
        chunks, self._settled = self._settled, []
        if self._losses and self._tick_s:
            self._hand_on()
            chunks += self._losses.take(now)
        return self.side_signals.attach(chunks, self._tick_s or 1.0)

    def _has_enough(self, now: float) -> bool:
        needed_s = _REPROBE_S if self.rate_hz else _PROBE_S
        count = sum(len(batch[1]) for batch in self._held)
        return count > 0 and (count >= needed_s * USUAL_RATE_HZ or now - self._held[0][2][0] >= 2 * needed_s)

    def _start_connection(self) -> None:
        if not self._held:
            return
        stamps = np.concatenate([batch[1] for batch in self._held])
        waited_s = self._clock() - self._held[0][2][0]
        tick_s = seconds_per_tick(stamps, self._held[-1][2][0] - self._held[0][2][0])
        if self.rate_hz is None:
            self._choose_rate(stamps * tick_s, waited_s)
        if self.rate_hz is None:
            self._held = []
            return
        self._tick_s, self._losses = tick_s, self._losses or LossFinder(self.rate_hz, self.stamps_are_exact)
        self._hand_on()

    def _choose_rate(self, stamps: np.ndarray, waited_s: float) -> None:
        self.rate_hz = self.nominal_hz if self.rate_is_certain else choose_rate(self.nominal_hz, stamps)
        self.problem = ""
        if self.rate_hz is None:
            self.problem = (
                f"About {len(stamps) / max(waited_s, _PROBE_S):.0f} samples a second arrive, which is no "
                f"usable rate: a Muse sends 220 or 256. Send raw EEG at the full rate. {LINK_REMEDY}"
            )
        elif self.nominal_hz and self.rate_hz != self.nominal_hz:
            log.warning(
                "The stream claims %g Hz but runs at %g Hz, which is used.", self.nominal_hz, self.rate_hz
            )

    def _hand_on(self) -> None:
        if self._held and self._losses and self._tick_s:
            samples, stamps, arrivals = map(np.concatenate, zip(*self._held, strict=True))
            self._losses.add(samples, stamps * self._tick_s, arrivals)
            self._held = []

    def _look_for_trickle(self, now: float, count: int) -> None:
        self._recent.append((now, count))
        while len(self._recent) > 3 and now - self._recent[1][0] >= _TRICKLE_SPAN_S:
            self._recent.popleft()
        span_s = now - self._recent[0][0]
        if self.rate_hz and span_s >= _PROBE_S:
            signal_s = sum(size for _, size in self._recent) / self.rate_hz
            if signal_s < span_s / 2:  # one pause is a dropout, and does not count
                span_s -= max(later[0] - earlier[0] for earlier, later in pairwise(self._recent))
            trickle = f"Only a trickle of the {self.rate_hz:g} samples a second arrives. {LINK_REMEDY}"
            self.problem = trickle if signal_s < span_s / 2 else ""
