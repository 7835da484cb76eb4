import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.dsp.filters import StreamFilter


def gain_at(hz, rate_hz):
    wave = np.sin(2 * np.pi * hz * np.arange(20 * rate_hz) / rate_hz)[:, None]
    return StreamFilter(rate_hz).push(wave)[10 * rate_hz :].std() / wave.std()


@pytest.mark.parametrize("rate_hz", [128, 220, 256, 500])
def test_keeps_brain_rhythms_and_removes_mains(rate_hz):
    assert [gain_at(hz, rate_hz) for hz in (4, 10, 25)] == pytest.approx([1, 1, 1], abs=0.03)
    assert max(gain_at(hz, rate_hz) for hz in (49.9, 50, 60, 60.1)) < 0.01


def test_an_offset_does_not_ring():
    assert np.abs(StreamFilter(256).push(np.full((500, 4), 800.0))).max() < 1e-6


@given(st.lists(st.integers(0, 300), max_size=6))
def test_output_does_not_depend_on_cuts_and_survives_missing_values(cuts):
    samples = np.random.default_rng(0).normal(800, 20, (300, 4))
    samples[100:112, 1], samples[200, 2] = np.nan, np.inf
    stream = StreamFilter(256)
    pieces = np.concatenate([stream.push(piece) for piece in np.split(samples, sorted(cuts))])
    assert np.array_equal(pieces, StreamFilter(256).push(samples))
    assert np.abs(pieces).max() < 100
