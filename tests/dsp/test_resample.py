import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.dsp.resample import StreamResampler

RATES = [128, 200, 250, 256, 256.04, 257, 500, 1000]


def resampled_tone(hz, rate_hz):
    wave = np.sin(2 * np.pi * hz * np.arange(round(10 * rate_hz)) / rate_hz)
    return StreamResampler(rate_hz, 220).push(wave[:, None])[:, 0]


@pytest.mark.parametrize("rate_hz", RATES)
def test_a_tone_keeps_its_frequency_and_size(rate_hz):
    tone = resampled_tone(30, rate_hz)
    assert len(tone) == pytest.approx(2200, abs=1)
    assert np.abs(np.fft.rfft(tone[220:1100]))[4 * 30] / 440 == pytest.approx(1, abs=0.002)


def test_a_tone_too_high_for_the_new_rate_does_not_fold_down():
    assert np.abs(resampled_tone(200, 500)[220:]).max() < 1e-3


@given(st.sampled_from(RATES), st.lists(st.integers(0, 1500), max_size=8))
def test_output_does_not_depend_on_cuts(rate_hz, cuts):
    samples = np.random.default_rng(0).normal(size=(1500, 2))
    stream = StreamResampler(rate_hz, 220)
    pieces = np.concatenate([stream.push(piece) for piece in np.split(samples, sorted(cuts))])
    assert np.array_equal(pieces, StreamResampler(rate_hz, 220).push(samples))
