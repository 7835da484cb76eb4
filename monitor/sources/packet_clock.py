"""Timestamps from a headset's own packet numbers, which show exactly what was lost or sent twice."""

import math
from collections import deque

import numpy as np

_REMEMBERED = 64
_DRIFT = 0.002  # how fast the stamps may move towards the arrival times


class PacketClock:
    def __init__(self, rate_hz: float, numbers: int) -> None:
        """The packet number wraps at `numbers`."""
        self._rate_hz, self._numbers = rate_hz, numbers
        self._recent: deque[tuple[int, bytes]] = deque(maxlen=_REMEMBERED)
        self._stamp = self._arrival = math.nan  # of the last sample
        self._counts_up = False

    def stamps(self, number: int, samples: np.ndarray, arrival: float) -> np.ndarray | None:
        """One for each row of `samples`, or None for a packet that has come before."""
        packet, packet_s = (number, samples.tobytes()), len(samples) / self._rate_hz
        if packet in self._recent:
            return None
        if self._recent:
            due = self._stamp + packet_s * self._packets_since(number, (arrival - self._arrival) / packet_s)
            self._stamp = due + min(max(arrival - due, -_DRIFT * packet_s), _DRIFT * packet_s)
        else:
            self._stamp = arrival
        self._recent.append(packet)
        self._arrival = arrival
        return self._stamp - np.arange(len(samples))[::-1] / self._rate_hz

    def _packets_since(self, number: int, by_the_clock: float) -> int:
        step = (number - self._recent[-1][0]) % self._numbers
        self._counts_up |= step == 1
        if step == 1 or not self._counts_up:
            return 1
        # An Athena's number wraps every two seconds, so the clock says how many times it did.
        return max(step + self._numbers * round((by_the_clock - step) / self._numbers), 1)
