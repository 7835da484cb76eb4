import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.sources.stream_clock import StreamClock
from tests.helpers import Clock


class Sender:
    def __init__(self, rate_hz=256, nominal_hz=256):
        self.clock, self.rate_hz, self.stamp, self.chunks = Clock(), rate_hz, 1.7e9, []
        self.timeline = StreamClock(self.clock)
        self.timeline.nominal_hz = nominal_hz

    def send(self, seconds, packet=12, jitter_s=0.0):
        random = np.random.default_rng(0)
        for _ in range(round(seconds * self.rate_hz / packet)):
            stamps = self.stamp + np.arange(1, packet + 1) / self.rate_hz
            self.stamp = stamps[-1]
            self.clock.now += packet / self.rate_hz
            self.chunks += self.timeline.add(
                np.ones((packet, 4)), stamps + random.uniform(-jitter_s, jitter_s)
            )
        return self

    def wait(self, real_s, stamped_s):
        self.clock.now += real_s
        self.stamp += stamped_s
        return self

    @property
    def gaps(self):
        return [round(chunk.gap_s, 2) for chunk in self.chunks if chunk.gap_s]


@pytest.mark.parametrize(
    ("real_s", "stamped_s", "gaps"),
    [
        pytest.param(0.047, 0.14, [], id="one lost packet is bridged"),
        pytest.param(1.5, 1.5, [1.5], id="loss"),
        pytest.param(0, 3600, [0.0], id="clock jumps ahead: a break, but no time lost"),
        pytest.param(0, -3060, [], id="clock jumps back"),
        pytest.param(6, 0, [6.0], id="loss that the stamps hide"),
        pytest.param(900, 900, [900.0], id="laptop sleep on the Unix clock"),
        pytest.param(900, 0.5, [900.0], id="laptop sleep on a clock that stops"),
    ],
)
def test_what_counts_as_a_gap(real_s, stamped_s, gaps):
    sender = Sender().send(3).wait(real_s, stamped_s).send(3)
    assert sender.gaps == gaps
    assert sum(len(chunk.samples) for chunk in sender.chunks) == 6 * 256


def test_jitter_and_bursts_are_not_loss():
    assert Sender().send(9, jitter_s=0.04).gaps == []
    assert Sender().send(3).send(10, packet=1280).gaps == []


def test_a_late_packet_is_not_loss():
    sender = Sender().send(3)
    sender.timeline.add(np.ones((12, 4)), sender.stamp - 0.5 + np.arange(12) / 256)
    assert sender.send(1).gaps == []


def test_a_new_connection_never_follows_on():
    sender = Sender().send(3)
    sender.timeline.interrupt()
    assert sender.wait(1, -500).send(1).gaps == [1.0]


@pytest.mark.parametrize(
    ("true_hz", "nominal_hz", "used_hz"),
    [(256, 256, 256), (256, 220, 256), (220, 256, 220), (256, 250, 256), (250, 250, 250), (256, 0, 256)],
)
def test_the_rate_is_checked_against_the_stamps(true_hz, nominal_hz, used_hz):
    assert Sender(true_hz, nominal_hz).send(3, jitter_s=0.01).timeline.rate_hz == used_hz


def test_a_trickle_is_refused_and_counts_as_silence():
    sender = Sender(27).send(20, packet=3)
    assert sender.chunks == []
    assert "no usable rate" in sender.timeline.problem
    assert sender.timeline.silence_s() > 10


@given(st.lists(st.tuples(st.floats(0, 20), st.lists(st.floats(), min_size=1, max_size=6)), max_size=12))
def test_no_stamps_lose_a_sample_or_run_ahead_of_the_clock(batches):
    sender = Sender().send(3)
    for waited_s, stamps in batches:
        sender.clock.now += waited_s
        chunks = sender.timeline.add(np.ones((len(stamps), 4)), np.array(stamps))
        assert sum(len(chunk.samples) for chunk in chunks) == len(stamps)
        assert 0 <= sum(chunk.gap_s for chunk in chunks) <= waited_s + 1.1
