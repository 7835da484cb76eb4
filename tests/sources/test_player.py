import math

import numpy as np
import pytest

from monitor.recording import Chunk
from monitor.sources.player import Player
from tests.helpers import Clock

SIGNAL = np.arange(800.0)[:, None].repeat(4, axis=1)


def player(**options):
    return Player("replay", "file", 100, iter([Chunk(SIGNAL[:300]), Chunk(SIGNAL[300:], gap_s=5)]), **options)


def drain(source):
    chunks = []
    while not source.finished:
        chunks += source.read()
    return np.concatenate([chunk.samples for chunk in chunks]), sum(chunk.gap_s for chunk in chunks)


def test_it_keeps_pace_pauses_and_sits_through_a_gap():
    clock = Clock()
    source = player(speed=2, clock=clock)

    def after(seconds):
        count = 0
        for _ in range(seconds * 4):
            clock.now += 0.25
            count += sum(len(chunk.samples) for chunk in source.read())
        return count

    assert (source.read(), after(1)) == ([], 200)
    source.paused = True
    assert after(9) == 0
    source.paused = False
    assert (after(2), source.silence_s()) == (100, pytest.approx(3))
    assert after(2) == 200


@pytest.mark.parametrize(("start_s", "first", "gap_s"), [(0, 0, 5), (1, 100, 5), (6, 300, 2), (9, 400, 0)])
def test_it_gives_every_sample_from_the_start_on(start_s, first, gap_s):
    samples, gaps_s = drain(player(speed=math.inf, start_s=start_s))
    assert (samples.tolist(), gaps_s) == (SIGNAL[first:].tolist(), gap_s)
