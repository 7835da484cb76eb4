"""Links and senders on a simulated clock. Each gives (arrival, samples, stamps) for every packet."""

import numpy as np
from muselsl.athena import RLSTimestampCorrector
from muselsl.muse import Muse

from monitor.sources.stream_clock import StreamClock
from tests.helpers import Clock

UNIX = 1.7e9


def signal(seconds, rate_hz=256):
    return np.random.default_rng(0).normal(0, 20, (round(seconds * rate_hz / 12) * 12, 4))


def radio(samples, lost=lambda number: False, delay=lambda due_s: 0.0, rate_hz=256):
    """Number, arrival and samples of each packet that gets through. Packets never overtake."""
    arrival = 0.0
    for number, packet in enumerate(samples.reshape(-1, 12, 4)):
        due_s = (number + 1) * 12 / rate_hz
        arrival = max(arrival, due_s + delay(due_s))
        if not lost(number):
            yield number, arrival, packet


def jitter(seed=0):
    """As measured on a BlueMuse recording: 11 ms in the middle, and 36 ms for 1 packet in 100."""
    random = np.random.default_rng(seed)
    return lambda due_s: random.gamma(3, 0.004)


def stalls(length_s, every_s):
    return lambda due_s: max(length_s - due_s % every_s, 0.0)


def exact(packets, rate_hz=256):
    for number, arrival, packet in packets:
        yield arrival, packet, UNIX + (12 * number + np.arange(1, 13)) / rate_hz


def bluemuse(packets):
    for _, arrival, packet in packets:
        yield arrival, packet, UNIX + arrival - np.arange(12)[::-1] / 256


def osc(packets):
    for _, arrival, packet in packets:
        yield arrival, packet, arrival + np.arange(12) * 2e-5


def muselsl(packets):
    """Stamped by muselsl's own code."""
    clock, stamps = Clock(), []
    muse = Muse("", lambda _, times: stamps.append(times), backend="bleak", time_func=clock)
    muse.first_sample, muse.last_tm = True, 0
    muse._init_sample()
    for number, arrival, packet in packets:
        clock.now = UNIX + arrival
        muse._handle_eeg(35, (number + 2).to_bytes(2) + bytes(18))
        yield arrival, packet, stamps.pop()


def muselsl_athena(packets):
    corrector = None
    for _, arrival, packet in packets:
        corrector = corrector or RLSTimestampCorrector(256, lambda now=arrival: UNIX + now)
        yield arrival, packet, corrector.timestamps(12, UNIX + arrival)


class Receiver:
    """Polls a StreamClock as a source does."""

    def __init__(self, nominal_hz=256, poll_s=0.03):
        self.clock, self.poll_s, self.chunks = Clock(), poll_s, []
        self.clock.now = 0.0
        self.timeline = StreamClock(self.clock)
        self.timeline.nominal_hz = nominal_hz

    def take(self, batches, linger_s=1.5):
        waiting = []
        for arrival, samples, stamps in batches:
            while self.clock.now + self.poll_s < arrival:
                self._poll(waiting)
                if arrival - self.clock.now > 20:
                    self.clock.now = arrival - self.poll_s
            waiting.append((samples, stamps))
        for _ in range(1 + round(linger_s / self.poll_s)):
            self._poll(waiting)
        return self

    def _poll(self, waiting):
        self.clock.now += self.poll_s
        samples, stamps = zip((np.empty((0, 4)), np.empty(0)), *waiting, strict=True)
        self.chunks += self.timeline.add(np.concatenate(samples), np.concatenate(stamps))
        waiting.clear()

    @property
    def rows(self):
        return np.concatenate([chunk.samples for chunk in self.chunks])

    @property
    def gaps(self):
        return [round(chunk.gap_s, 1) for chunk in self.chunks if chunk.gap_s]

    def window_loss(self):
        """The share missing in each 4 s window, a second apart."""
        missing = np.isnan(self.rows[:, 0])
        return np.array([missing[end - 1024 : end].mean() for end in range(1024, len(missing), 256)])
