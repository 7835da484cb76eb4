"""Faults of the link, through real LSL and UDP sockets.

Those that depend on when packets arrive are in test_stream_clock.py, on a simulated clock.
"""

from contextlib import closing, contextmanager

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from monitor.sources.lsl import LslSource
from monitor.sources.osc import OscSource
from tests.helpers import wait_for
from tests.sources.senders import UNIX, signal
from tools.fake_muse import SHAPES, FakeMuse

SENT = signal(3).astype(np.float32).astype(float)
PACKETS = np.arange(len(SENT)).reshape(-1, 12)
LOST = np.arange(len(PACKETS)) % 7 == 3


@contextmanager
def lsl(rows, ticks_per_s=1):
    muse = FakeMuse(SHAPES["muselsl"])
    with closing(LslSource(muse.source_id)) as source:
        wait_for(lambda: not source.read() and muse.outlet.have_consumers())
        stamps = (UNIX + rows / 256) * ticks_per_s
        muse.outlet.push_chunk(np.pad(SENT[rows], [(0, 0), (0, 1)]), stamps.tolist())
        yield source


def lsl_in_milliseconds(rows):
    return lsl(rows, 1000)


@contextmanager
def osc(rows, address="Person0/eeg", fields=lambda row: []):
    with closing(OscSource("127.0.0.1:0")) as source:
        sender = SimpleUDPClient("127.0.0.1", source.port)
        for count, row in enumerate(rows.tolist(), 1):
            sender.send_message(address, [*fields(row), *SENT[row].tolist()])
            if count % 100 == 0 or count == len(rows):  # more at once could overflow the socket
                wait_for(lambda count=count: len(source._arrived) == count)
        yield source


def petal(rows):
    def fields(row):
        seconds, fraction = divmod(row / 256, 1)
        return [row, int(UNIX + seconds), fraction, 900 + int(seconds), fraction]

    return osc(rows, "/PetalStream/eeg", fields)


def rows_from(source):
    """Up to the last sample sent."""
    chunks = []
    wait_for(lambda: chunks.extend(source.read()) or (chunks and chunks[-1].samples[-1, 0] == SENT[-1, 0]))
    return np.concatenate([chunk.samples for chunk in chunks])


@pytest.mark.parametrize("link", [lsl, lsl_in_milliseconds, petal, osc])
def test_packets_that_come_twice_count_once(link):
    with link(np.repeat(PACKETS, 2, axis=0).ravel()) as source:
        rows = rows_from(source)
    # Without stamps, a pause of this process looks like loss.
    np.testing.assert_array_equal(rows[np.isfinite(rows[:, 0])] if link is osc else rows, SENT)


@pytest.mark.parametrize("link", [lsl, lsl_in_milliseconds, petal])
def test_one_packet_in_seven_lost_keeps_the_rate_and_every_samples_place(link):
    with link(PACKETS[~LOST].ravel()) as source:
        rows = rows_from(source)
    assert source.rate_hz == 256
    np.testing.assert_array_equal(rows, np.where(np.repeat(LOST, 12)[:, None], np.nan, SENT))
