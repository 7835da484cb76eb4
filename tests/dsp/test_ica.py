import numpy as np
import pytest

from monitor.dsp.filters import StreamFilter
from monitor.dsp.ica import fit_blink_removal, remove_blinks
from monitor.sources.wearer import WearerState, simulate_eeg

RATE = 220


def bursts(pattern, shape):
    train = np.zeros(60 * RATE)
    train[RATE :: 3 * RATE] = 1
    return StreamFilter(RATE).push(np.outer(np.convolve(train, shape, "same"), pattern))


@pytest.fixture(scope="module")
def brain():
    return StreamFilter(RATE).push(simulate_eeg(60, WearerState(eyes_closed=True), RATE)) / 2


@pytest.fixture(scope="module")
def blinks():
    return bursts([-150, -40, -40, -150], np.hanning(70))


def test_blinks_go_and_the_rest_mostly_stays(brain, blinks):
    matrix = fit_blink_removal(brain + blinks)
    assert remove_blinks(blinks, matrix).std() < 0.1 * blinks.std()
    cleaned = remove_blinks(brain + blinks, matrix)
    assert min(np.corrcoef(cleaned[:, channel], brain[:, channel])[0, 1] for channel in range(4)) > 0.5
    assert np.linalg.matrix_rank(matrix, tol=1e-6) == 3


@pytest.mark.parametrize(
    "other",
    [
        0,
        bursts([300, 0, 0, 0], np.hanning(70)),
        bursts([0, 150, -150, 0], np.hanning(70)),
        bursts([150, 40, 40, 150], np.hanning(70) * np.sin(np.arange(70))),
    ],
    ids=["nothing", "one electrode popping", "a sideways glance", "a jaw clench"],
)
def test_what_is_not_a_blink_is_left(brain, other):
    np.testing.assert_array_equal(fit_blink_removal(brain + other), np.eye(4))


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_dead_channel_is_kept_apart(brain, blinks, value):
    samples = brain + blinks
    samples[:, 2] = value
    cleaned = remove_blinks(samples, fit_blink_removal(samples))
    np.testing.assert_array_equal(cleaned[:, 2], samples[:, 2])
    assert cleaned[:, 0].std() < 0.5 * samples[:, 0].std()


def test_bridged_electrodes_still_lose_their_blinks(brain, blinks):
    samples = (brain + blinks)[:, [0, 1, 1, 3]]
    assert remove_blinks(blinks, fit_blink_removal(samples)).std() < 0.1 * blinks.std()


@pytest.mark.parametrize("samples", [np.empty((0, 4)), np.ones((100, 4)), np.zeros((9000, 4))])
def test_too_little_signal_changes_nothing(samples):
    np.testing.assert_array_equal(fit_blink_removal(samples), np.eye(4))
