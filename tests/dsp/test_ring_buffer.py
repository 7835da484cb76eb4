import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from monitor.dsp.ring_buffer import RingBuffer


@given(st.lists(st.integers(0, 25), max_size=12), st.integers(0, 100))
def test_a_reader_gets_what_is_still_held_in_order(sizes, since):
    ring, total = RingBuffer(10, 1), 0
    for size in sizes:
        ring.write(np.arange(total, total + size)[:, None])
        total += size
    rows, cursor = ring.read(since)
    assert (rows[:, 0].tolist(), cursor) == (list(range(max(since, total - 10), total)), total)
