"""The live path does without scipy.signal and scipy.ndimage, and must give what they give."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage, signal

from monitor.dsp.design import butterworth, kaiser_lowpass, notch, periodic_hann, settled_state
from monitor.dsp.filters import StreamFilter, _sections
from monitor.dsp.peaks import find_peaks, width_at_half_height
from monitor.dsp.resample import StreamResampler, _taps
from monitor.dsp.running import running_mean, running_median

seeds = st.integers(0, 2**32 - 1)
quick = settings(deadline=None, derandomize=True, max_examples=60)


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("rate_hz", [128, 220, 255.7, 500])
def test_filter_design(rate_hz):
    sections = signal.butter(8, 40, fs=rate_hz, output="sos")
    assert_same(butterworth(8, 40, rate_hz), sections)
    assert_same(settled_state(sections), signal.sosfilt_zi(sections))
    highpass = signal.butter(2, 1, "highpass", fs=rate_hz, output="sos")
    assert_same(butterworth(2, 1, rate_hz, highpass=True), highpass)
    assert_same(notch(50, 8, rate_hz), np.hstack(signal.iirnotch(50, 8, fs=rate_hz)))


def test_tapers():
    assert_same(kaiser_lowpass(1025, 0.014, 7), signal.firwin(1025, 0.014, window=("kaiser", 7)))
    assert_same(periodic_hann(440), signal.get_window("hann", 440))


def test_filtering_leaves_its_input_alone():
    samples = np.random.default_rng(0).normal(size=(500, 3))
    state = signal.sosfilt_zi(_sections(220.0))[:, :, None] * samples[0]
    found = StreamFilter(220).push(samples)
    assert_same(found, signal.sosfilt(_sections(220.0), samples, axis=0, zi=state)[0])


def test_a_filter_refuses_a_change_in_the_number_of_channels():
    stream = StreamFilter(220)
    stream.push(np.ones((5, 2)))
    with pytest.raises(ValueError, match="2 channels"):
        stream.push(np.ones((5, 3)))


@pytest.mark.parametrize(("rate_hz", "up", "down"), [(256, 55, 64), (128, 55, 32), (500, 11, 25)])
def test_resampling(rate_hz, up, down):
    samples = np.random.default_rng(0).normal(size=(700, 2))
    found = StreamResampler(rate_hz, 220).push(samples)
    assert_same(found, signal.upfirdn(_taps(up, down), samples, up, down, axis=0)[: -(-700 * up // down)])


@quick
@given(seeds, st.integers(1, 40), st.sampled_from(["reflect", "nearest"]))
def test_running_mean_and_median(seed, size, edge):
    values = np.random.default_rng(seed).normal(size=(2, 60)).round(1)
    assert_same(running_mean(values, size, edge), ndimage.uniform_filter1d(values, size, mode=edge))
    assert_same(
        running_median(values[0], size | 1, edge), ndimage.median_filter(values[0], size | 1, mode=edge)
    )


@quick
@given(seeds, st.floats(-1, 1), st.floats(1, 30), st.floats(0, 3))
def test_peaks_with_flat_tops(seed, height, distance, prominence):
    random = np.random.default_rng(seed)
    trace = random.normal(size=80).repeat(random.integers(1, 4, 80))
    limits = {"height": height, "distance": distance, "prominence": prominence}
    assert find_peaks(trace, **limits) == signal.find_peaks(trace, **limits)[0].tolist()


def test_width_at_half_height():
    assert width_at_half_height(np.array([0.0, 1, 4, 3, 1]), 2) == pytest.approx(2 / 3 + 1.5)
    assert width_at_half_height(np.array([3.0, 4, 0]), 1) == 2 + 0.5
