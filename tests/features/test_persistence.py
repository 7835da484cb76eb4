import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.features.persistence import persistence_diagrams, total_persistence
from monitor.features.rips import sweep
from monitor.sources.wearer import simulate_eeg

SHAPES = {
    "noise": lambda random, n: random.normal(size=n),
    "walk": lambda random, n: random.normal(size=n).cumsum(),
    "two levels": lambda random, n: random.integers(0, 2, n),
    "few levels": lambda random, n: random.integers(0, 6, n),
    "flat": lambda random, n: np.full(n, 725.0),
    "clipped": lambda random, n: np.clip(random.normal(size=n).cumsum(), -2, 2),
    "sine": lambda random, n: np.sin(np.arange(n) * random.uniform(0.05, 3)),
    "noisy sine": lambda random, n: np.sin(np.arange(n) * random.uniform(0.05, 1)) + random.normal(0, 0.1, n),
    "repeating": lambda random, n: np.resize(random.normal(size=random.integers(2, 20)), n),
    "spikes": lambda random, n: (random.random(n) < 0.05) * 1.0,
    "ramp": lambda random, n: np.arange(n),
}


def assert_same_bars_as_ripser(signal, dimension, delay):
    """Bars shorter than single precision can tell are rounding: either side may have or lack them."""
    ours = persistence_diagrams(signal, dimension, delay)
    theirs = persistence_diagrams(signal, dimension, delay, backend="ripser")
    for mine, reference in zip(ours, theirs, strict=True):
        mine, reference = (bars[bars[:, 0] < bars[:, 1] * (1 - 1e-5)] for bars in (mine, reference))
        np.testing.assert_allclose(np.sort(mine, axis=0), np.sort(reference, axis=0), rtol=1e-6)
        # Sorted births and deaths alone would not notice a wrong pairing.
        lengths, expected = (np.sort(np.diff(bars).ravel()) for bars in (mine, reference))
        np.testing.assert_allclose(lengths, expected, atol=1e-6 * reference.max(initial=0))


def test_reference_windows_equal_ripser(data):
    reference = np.load(data / "persistence_reference.npz")
    ours = [[total_persistence(channel) for channel in window] for window in reference["windows"]]
    np.testing.assert_allclose(ours, reference["total_persistence"], rtol=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=25)
@given(
    points=st.integers(2, 90), dimension=st.integers(1, 12), delay=st.integers(1, 5), seed=st.integers(0, 999)
)
def test_bars_equal_ripser(shape, points, dimension, delay, seed):
    signal = SHAPES[shape](np.random.default_rng(seed), points + (dimension - 1) * delay)
    assert_same_bars_as_ripser(signal, dimension, delay)


@pytest.mark.parametrize("points", [63, 64, 65, 128, 129, 257])
def test_bars_equal_ripser_at_word_boundaries(points):
    assert_same_bars_as_ripser(simulate_eeg(2, seed=points)[: points + 69, 0], 70, 1)


def test_bars_equal_ripser_at_the_papers_size():
    assert_same_bars_as_ripser(np.random.default_rng(0).normal(size=880), 70, 1)


def test_bars_equal_ripser_beyond_the_usual_set_width():
    assert_same_bars_as_ripser(np.random.default_rng(0).normal(size=1100), 6, 2)


@pytest.mark.parametrize("size", [1e4, 1e9, 1e15])
def test_a_huge_spike_leaves_the_small_bars_exact(size):
    signal = np.random.default_rng(0).normal(size=150)
    signal[40] = size
    assert_same_bars_as_ripser(signal, 8, 1)


@pytest.mark.parametrize(("classes", "words"), [(3, 32), (12_000, 1), (3, 1)])
def test_storage_grows_when_it_runs_out(monkeypatch, classes, words):
    signal = np.random.default_rng(0).integers(0, 2, 400)
    roomy = total_persistence(signal)
    monkeypatch.setattr(sweep, "_USUAL_CLASSES", classes)
    monkeypatch.setattr(sweep, "_USUAL_WORDS", words)
    monkeypatch.setattr(sweep, "_this_thread", threading.local())
    assert total_persistence(signal) == roomy


def test_a_square_has_one_loop_from_side_to_diagonal():
    components, loops = persistence_diagrams([0, 0, 1, 1, 0], dimension=2)
    np.testing.assert_allclose(components, [[0, 1]] * 3)
    np.testing.assert_allclose(loops, [[1, 2**0.5]])


def test_a_flat_signal_has_no_bars():
    assert [bars.shape for bars in persistence_diagrams(np.full(880, 840.0))] == [(0, 2), (0, 2)]
    assert total_persistence(np.zeros(880)) == (0.0, 0.0)


@pytest.mark.parametrize("gain", [1e-300, 1e-30, 1e-6, -1.21, 1e30, 1e300])
def test_totals_follow_the_gain_and_ignore_the_offset(gain):
    signal = simulate_eeg(2)[:, 0]
    expected = np.array(total_persistence(signal)) * abs(gain)
    np.testing.assert_allclose(total_persistence((signal + 1e6) * gain), expected, rtol=1e-5)


def test_any_layout_of_the_signal_gives_the_same_totals_and_is_left_unchanged():
    columns = simulate_eeg(2).astype(float)
    strided, frozen = columns[:, 0], columns[:, 0].copy()
    frozen.flags.writeable = False
    assert total_persistence(strided) == total_persistence(frozen) == total_persistence(list(strided))
    assert np.array_equal(strided, frozen)


def test_threads_get_the_same_answers():
    channels = list(simulate_eeg(4, rate_hz=220).T) * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(total_persistence, channels)) == [total_persistence(each) for each in channels]


@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        (np.r_[np.zeros(99), np.nan], {}, "NaN.*sample 99"),
        (np.r_[np.inf, np.zeros(99)], {}, "infinite"),
        (np.ma.masked_equal(np.arange(100), 7), {}, "sample 7"),
        (np.zeros(70), {}, "too short.*at least 71"),
        ([], {}, "too short"),
        (np.zeros(100_000), {}, "too long"),
        (np.zeros((4, 880)), {}, "one channel"),
        (["a", "b"], {}, "real numbers"),
        (np.ones(100) * 1j, {}, "real numbers"),
        (np.zeros(100), {"dimension": 0}, "dimension is 0"),
        (np.zeros(100), {"delay": 1.5}, "delay is 1.5"),
        (np.zeros(100), {"backend": "gpu"}, "fast, ripser"),
    ],
)
def test_bad_input_is_explained(signal, options, message):
    with pytest.raises(InputError, match=message):
        total_persistence(signal, **options)
