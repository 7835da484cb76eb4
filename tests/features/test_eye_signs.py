import numpy as np
import pytest

from monitor.dsp.windows import Windower
from monitor.features.blinks import BlinkTrend, find_blinks
from monitor.features.closure import ClosureRule
from monitor.sources.wearer import WearerState, simulate_eeg

NO_BLINKS = simulate_eeg(70, WearerState(eyes_closed=True))
HIGH, LOW = np.log([4.0, 4.0]), np.log([1.2, 1.2])


def blinking(every_s, width_s=0.3, channels=(0, 3)):
    samples, width = NO_BLINKS.copy(), round(width_s * 256)
    for start in range(300, len(samples) - width, round(every_s * 256)):
        samples[start : start + width, channels] -= 160 * np.hanning(width)[:, None]
    return samples


def final_trend(samples, hop_s=1):
    trend = BlinkTrend()
    return [trend.update(w.time_s, find_blinks(w)) for w in Windower(256, hop_s).push(samples)][-1]


@pytest.mark.parametrize("hop_s", [0.25, 1, 4])
def test_each_blink_counts_once_at_any_hop(hop_s):
    assert final_trend(blinking(every_s=2.9), hop_s)[0] == pytest.approx(60 / 2.9, abs=2)


def test_slower_blinks_measure_longer():
    quick, slow = (final_trend(blinking(3, width_s))[1] for width_s in (0.2, 0.5))
    assert quick == pytest.approx(0.2, abs=0.05)
    assert slow > quick + 0.05


def test_alpha_and_one_sided_jolts_are_not_blinks():
    assert final_trend(NO_BLINKS) == final_trend(blinking(3, channels=(0,))) == (0, None)


def test_without_the_ear_electrodes_blinks_are_unknown():
    assert final_trend(blinking(3) * [0, 1, 1, 0]) == (None, None)


def closed_at(rises, blinks=(), hop_s=1):
    rule = ClosureRule()
    return [n for n, rise in enumerate(rises) if rule.update(4 + n * hop_s, rise, n in blinks)]


def test_closure_needs_sustained_alpha_and_ends_with_it():
    assert closed_at([HIGH] * 5 + [LOW] * 4) == [2, 3, 4, 5, 6]
    assert closed_at([LOW, LOW, HIGH, LOW, LOW]) == []
    assert closed_at([HIGH] * 3, hop_s=4) == [1, 2]


def test_a_blink_or_lost_signal_restarts_the_wait():
    assert closed_at([HIGH] * 7, blinks={3}) == [2, 6]
    assert closed_at([HIGH] * 3 + [HIGH * np.nan] + [HIGH] * 3) == [2, 6]
    assert closed_at([HIGH] * 3, hop_s=30) == []
