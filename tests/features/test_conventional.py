import numpy as np
import pytest
from scipy import signal, stats

from monitor.dsp.spectrum import power_spectrum
from monitor.features.conventional import CONVENTIONAL, conventional_features

TIME_S = np.arange(880) / 220


def tone(hz, amplitude):
    return amplitude * np.sin(2 * np.pi * hz * TIME_S)


def features_of(samples):
    (row,) = conventional_features(samples[None], power_spectrum(samples[None]))
    return dict(zip(CONVENTIONAL, row, strict=True))


def test_a_tone_in_each_band_gives_its_power_and_the_ratios():
    found = features_of(tone(2, 10) + tone(6, 8) + tone(10, 4) + tone(20, 2) + tone(35, 1))
    powers = {"delta": 50, "theta": 32, "alpha": 8, "beta": 2, "gamma": 0.5}
    ratios = {"theta_over_alpha": 4, "theta_over_beta": 16, "slow_over_beta": 20, "slow_over_fast": 4}
    assert {name: found[name] for name in powers | ratios} == pytest.approx(powers | ratios)


def test_time_domain_features_of_a_sine():
    found = features_of(7 + tone(5, 10))
    expected = {"mean": 7, "median": 7, "std": 50**0.5, "variance": 50, "min": -3, "max": 17, "skewness": 0}
    expected |= {"kurtosis": -1.5, "activity": 50, "mobility": 2 * np.sin(np.pi * 5 / 220), "complexity": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=5e-3)


def test_lopsided_noise_agrees_with_scipy():
    noise = np.random.default_rng(0).exponential(size=880)
    found = features_of(noise)
    expected = (stats.skew(noise), stats.kurtosis(noise), np.median(noise))
    assert (found["skewness"], found["kurtosis"], found["median"]) == pytest.approx(expected)
    density = signal.welch(noise, 220, nperseg=440, noverlap=330)[1]
    assert power_spectrum(noise)[1:-1] == pytest.approx(density[1:-1] / 2)


def test_a_flat_signal_gives_zeros():
    assert set(features_of(np.zeros(880)).values()) == {0}
