import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from monitor.sources.repeats import StampedRepeats


@given(st.lists(st.integers(0, 30), min_size=1, max_size=60))
def test_each_packet_is_kept_once_whatever_the_order(numbers):
    repeats, kept = StampedRepeats(), []
    for number in numbers:
        counts = 12 * number + np.arange(12)
        kept += repeats.keep(np.outer(counts, np.ones(4)), counts / 256)[0][::12, 0].tolist()
    assert kept == [12 * number for number in dict.fromkeys(numbers)]
