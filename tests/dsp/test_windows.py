import numpy as np
import pytest

from monitor.dsp.windows import Windower
from monitor.errors import InputError
from monitor.sources.wearer import simulate_eeg

EEG = simulate_eeg(30)


@pytest.mark.parametrize("hop_s", [0.25, 0.3, 1, 4, 7, 25])
def test_windows_end_four_seconds_in_and_then_every_hop(hop_s):
    windows = list(Windower(256, hop_s).push(EEG))
    times = [window.time_s for window in windows if window.on_hop]
    assert times == pytest.approx(np.arange(4, 30.001, hop_s), abs=1 / 256)
    assert np.diff([window.time_s for window in windows]).max() <= 4
    assert {window.samples.shape for window in windows} == {(4, 880)}


def test_a_window_does_not_depend_on_the_hop():
    often, seldom = (list(Windower(256, hop_s).push(EEG[: 12 * 256]))[-1] for hop_s in (0.25, 4))
    assert np.array_equal(often.samples, seldom.samples)


def test_nothing_from_before_a_gap_reaches_the_window_after_it():
    windower = Windower(256, 1)
    assert not list(windower.push(EEG[:768] * 50))
    windower.skip(10)
    (after,), (alone,) = windower.push(EEG[:1024]), Windower(256, 1).push(EEG[:1024])
    assert after.time_s == 17
    assert np.array_equal(after.samples, alone.samples)


def test_the_caller_may_reuse_its_buffer():
    windower, buffer, windows = Windower(256, 1), np.empty((16, 4)), []
    for start in range(0, 1024, 16):
        buffer[:] = EEG[start : start + 16]
        windows += windower.push(buffer)
    assert np.array_equal(windows[0].samples, next(Windower(256, 1).push(EEG)).samples)


@pytest.mark.parametrize(("rate_hz", "hop_s"), [(1, 1), (np.nan, 1), (1e9, 1), (256, 0), (256, np.inf)])
def test_impossible_rates_and_hops_are_refused(rate_hz, hop_s):
    with pytest.raises(InputError, match=r"rate must|hop of"):
        Windower(rate_hz, hop_s)


@pytest.mark.parametrize("samples", [np.ones((4, 100)), np.ones((100, 5)), np.ones(8), [["a"] * 4]])
def test_samples_of_the_wrong_kind_are_refused(samples):
    with pytest.raises(InputError, match="Samples"):
        list(Windower(256, 1).push(samples))


def test_each_second_gets_a_window_whatever_the_hop():
    windows = list(Windower(256, 1.5, each_second=True).push(simulate_eeg(8)))
    assert [window.time_s for window in windows if window.on_hop] == [4, 5.5, 7]
    assert [(window.time_s, window.fresh) for window in windows if window.on_second][1:] == [
        (time_s, 220) for time_s in (5, 6, 7, 8)
    ]
