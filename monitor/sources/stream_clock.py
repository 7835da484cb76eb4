"""Turns a live sender's samples and untrustworthy timestamps into chunks with honest gaps."""

import logging
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from monitor.recording import Chunk
from monitor.recordings.timestamps import SHORTEST_GAP_S
from monitor.sources.source import arrival_clock

log = logging.getLogger(__name__)

_MUSE_RATES_HZ = (220.0, 256.0, 500.0)
_LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = 100.0, 1100.0
_PROBE_S = 2.0
_STALL_S = 3.0
_ARRIVAL_JITTER_S = 1.0


class StreamClock:
    """Holds the first two seconds back to check the rate. Samples are never added, dropped or reordered."""

    def __init__(self, clock: Callable[[], float] = arrival_clock) -> None:
        self.nominal_hz = 0.0
        self.rate_hz: float | None = None
        self.problem = ""
        self._clock = clock
        self._heard_at = clock()
        self._held: list[tuple[np.ndarray, np.ndarray, float]] = []
        self._last_arrival: float | None = None
        self._latest_stamp = -np.inf
        self._broken = False

    def silence_s(self) -> float:
        return self._clock() - self._heard_at

    def interrupt(self) -> None:
        """The connection was remade: what comes next does not follow on from what came before."""
        self._broken = True

    def add(self, samples: np.ndarray, stamps: np.ndarray) -> list[Chunk]:
        if not len(samples):
            return []
        self._held.append((samples, stamps, self._clock()))
        if self.rate_hz is None:
            self._probe()
        if not self.problem:
            self._heard_at = self._clock()
        if self.rate_hz is None:
            return []
        held, self._held = self._held, []
        return [chunk for batch in held for chunk in self._split(*batch, self.rate_hz)]

    def _probe(self) -> None:
        stamps = np.concatenate([batch[1] for batch in self._held])
        waited_s = self._held[-1][2] - self._held[0][2]
        if len(stamps) < _PROBE_S * _MUSE_RATES_HZ[1] and waited_s < 2 * _PROBE_S:
            return
        measured_hz = _measure_rate(stamps)
        self.rate_hz, self.problem = _choose_rate(self.nominal_hz, measured_hz), ""
        if self.rate_hz is None:
            self._held = []
            self.problem = (
                f"About {len(stamps) / max(waited_s, _PROBE_S):.0f} samples a second arrive, which is no "
                "usable rate: a Muse sends 220 or 256. Send raw EEG at the full rate, over a steady link."
            )
        elif self.nominal_hz and self.rate_hz != self.nominal_hz:
            log.warning(
                "The stream claims %g Hz but runs at %g Hz, which is used.", self.nominal_hz, self.rate_hz
            )

    def _split(self, samples: np.ndarray, stamps: np.ndarray, arrival: float, rate_hz: float) -> list[Chunk]:
        waited_s = 0.0 if self._last_arrival is None else arrival - self._last_arrival
        unaccounted_s = waited_s - len(samples) / rate_hz
        gaps = self._stamped_gaps(stamps, rate_hz)
        if self._last_arrival is None:
            gaps.pop(0, None)
        elif sum(gaps.values()) > unaccounted_s + _ARRIVAL_JITTER_S:
            # More time than really passed: the sender's clock jumped. Loss may hide in it, so still break.
            gaps = dict.fromkeys(gaps, max(unaccounted_s / max(len(gaps), 1), 1 / rate_hz))
        if self._last_arrival is not None:
            # Athena's stamps hide loss, and a restarted sender's may begin anywhere.
            hidden_s = unaccounted_s - sum(gaps.values())
            if hidden_s > _STALL_S or (self._broken and 0 not in gaps):
                gaps[0] = gaps.get(0, 0.0) + max(hidden_s, 1 / rate_hz)
        self._last_arrival, self._broken = arrival, False
        edges = sorted({0, *gaps, len(samples)})
        return [Chunk(samples[a:b], gaps.get(a, 0.0), stamps[a:b]) for a, b in pairwise(edges)]

    def _stamped_gaps(self, stamps: np.ndarray, rate_hz: float) -> dict[int, float]:
        """Sample number to seconds missing before it. A packet that comes late is no gap."""
        gaps = {}
        for index, stamp in enumerate(stamps.tolist()):
            step_s = stamp - self._latest_stamp
            if not abs(stamp) < np.inf or -_ARRIVAL_JITTER_S < step_s < 0:
                continue
            if SHORTEST_GAP_S < step_s < np.inf:
                gaps[index] = step_s - 1 / rate_hz
            self._latest_stamp = stamp
        return gaps


def _measure_rate(stamps: np.ndarray) -> float | None:
    """From a line through the longest unbroken run of stamps, when there is one of a second or so."""
    stamps = stamps[np.abs(stamps) < 1e15]
    run = max(np.split(stamps, np.flatnonzero(np.abs(np.diff(stamps)) > SHORTEST_GAP_S) + 1), key=len)
    if len(run) < 8 or run[-1] - run[0] < 0.9:
        return None
    period_s = float(np.polyfit(np.arange(len(run)), run - run[0], 1)[0])
    return 1 / period_s if period_s > 0 else None


def _choose_rate(nominal_hz: float, measured_hz: float | None) -> float | None:
    claimed = [nominal_hz] if _LOWEST_RATE_HZ <= nominal_hz <= _HIGHEST_RATE_HZ else []
    if measured_hz is None:
        return next(iter(claimed), None)
    if measured_hz < _LOWEST_RATE_HZ:
        return None
    nearest_hz = min([*claimed, *_MUSE_RATES_HZ], key=lambda rate_hz: abs(rate_hz - measured_hz))
    if abs(nearest_hz / measured_hz - 1) < 0.03:
        return nearest_hz
    # Between known rates, lost packets are likelier than an unknown headset.
    return next(iter(claimed), nearest_hz if abs(nearest_hz / measured_hz - 1) < 0.1 else None)
