import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.dsp.dropouts import DropoutBridge

HUM = 800 + 200 * np.sin(2 * np.pi * 50 * np.arange(600) / 256)[:, None]


@pytest.mark.parametrize("filler", [0.0, np.nan, np.inf, -1e300])
def test_a_lost_packet_is_marked_and_the_mains_runs_through_it(filler):
    damaged = HUM.copy()
    damaged[300:312] = filler
    filled, missing = DropoutBridge(256, 1).push(damaged)
    assert missing.sum() == 12
    assert filled == pytest.approx(DropoutBridge(256, 1).push(HUM)[0], abs=1e-6)


def test_a_few_true_zeros_are_signal():
    samples = np.tile([3.0, 0, 0, 0, -2], 50)[:, None]
    assert not DropoutBridge(256, 1).push(samples)[1].any()


@given(st.lists(st.integers(1, 599), max_size=8, unique=True), st.lists(st.integers(0, 590), max_size=6))
def test_output_does_not_depend_on_cuts(cuts, holes):
    damaged = HUM + np.random.default_rng(0).normal(0, 5, (600, 2))
    for start in holes:
        damaged[start : start + 12, start % 2] = 0 if start % 3 else np.nan
    bridge = DropoutBridge(256, 2)
    filled, missing = zip(*map(bridge.push, np.split(damaged, sorted(cuts))), strict=True)
    whole, whole_missing = DropoutBridge(256, 2).push(damaged)
    assert np.array_equal(np.concatenate(missing), whole_missing)
    assert np.concatenate(filled) == pytest.approx(whole, abs=1e-6)
