import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.sources.packet_clock import PacketClock


@given(st.lists(st.integers(0, 380), min_size=1, max_size=30), st.integers(0, 255))
def test_stamps_count_what_was_lost_across_wraps_and_skip_repeats(steps, first):
    """An Athena's blocks: two samples, and a number of one byte. A step of 0 is a repeat."""
    clock, random, last = PacketClock(256, 256), np.random.default_rng(0), None
    for place, step in zip(np.cumsum([1, 1, *steps]).tolist(), [1, 1, *steps], strict=True):
        arrival = 1.7e9 + place / 128 + random.uniform(0, 0.2)
        stamps = clock.stamps((first + place) % 256, np.full((2, 4), place), arrival)
        if step == 0:
            assert stamps is None
            continue
        if last and step != 257:  # that one looks like the next in line, and is taken for a stall
            assert (stamps[-1] - last) * 128 == pytest.approx(step, abs=0.01)
        last = stamps[-1]


def test_numbers_that_never_count_up_are_ignored():
    clock = PacketClock(256, 256)
    stamps = [clock.stamps(7 * n % 256, np.full((2, 4), n), n / 128)[-1] for n in range(300)]
    np.testing.assert_allclose(np.diff(stamps), 1 / 128)
