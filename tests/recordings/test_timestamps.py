import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.recordings.timestamps import TimestampSurvey

COUNT = 256 * 60
EVEN = 1.7e9 + np.arange(COUNT) / 256


def timing_of(times, rate_hz=None, block=5000):
    survey = TimestampSurvey()
    for start in range(0, len(times), block):
        survey.add(times[start : start + block])
    return survey.finish(rate_hz)


def shifted(times, start, seconds, stop=None):
    times = times.copy()
    times[start:stop] += seconds
    return times


def in_bursts(times, seed=0):
    """Arrival times: packets of 12, each delayed, and none overtaking another."""
    delays = np.random.default_rng(seed).exponential(0.02, len(times) // 12)
    return np.repeat(np.maximum.accumulate(times[11::12] + delays), 12)


def stalled(start, seconds):
    times = EVEN.copy()
    times[start : start + int(256 * seconds)] = EVEN[start] + seconds
    return times


NO_LOSS = {
    "rounded to milliseconds": EVEN.round(3),
    "rounded to seconds": np.floor(EVEN + 0.4),
    "bursts": in_bursts(EVEN),
    "a stall that catches up": stalled(6000, 1.0),
    "a long stall that catches up": stalled(6000, 4.0),
    "a late packet": shifted(EVEN, 6000, -0.5, 6012),
    "one wild timestamp": shifted(EVEN, 6000, -1.7e9, 6001),
    "wild first and last": shifted(shifted(EVEN, 0, -1.7e9, 1), -1, 1e6),
    "missing timestamps": shifted(EVEN, 6000, np.nan, 6500),
    "a stall of a quarter second in every second": in_bursts(np.maximum(EVEN, np.floor(EVEN) + 0.25)),
    "packets dated back from their arrival": in_bursts(EVEN)
    - np.tile(np.arange(12)[::-1], COUNT // 12) / 256,
    "two packets swapped": shifted(shifted(EVEN, 6000, 12 / 256, 6012), 6012, -12 / 256, 6024),
    "a slow clock, in bursts": in_bursts(1.7e9 + np.arange(COUNT) / 255),
    "a fast clock": 1.7e9 + np.arange(COUNT) / 257,
}


@pytest.mark.parametrize("quirk", NO_LOSS)
def test_quirks_that_are_not_loss(quirk):
    timing = timing_of(NO_LOSS[quirk])
    assert (timing.rate_hz, timing.breaks, timing.fills) == (256, {}, {})


@given(
    st.dictionaries(st.integers(1, 19).map(lambda n: 768 * n), st.floats(0.35, 1e5), max_size=12),
    st.sampled_from([220, 256, 500]),
    st.booleans(),
    st.integers(700, 9000),
)
def test_gaps_are_found_where_they_are(gaps, rate_hz, bursts, block):
    times = 1.7e9 + np.arange(COUNT) / rate_hz
    for start, seconds in gaps.items():
        times[start:] += seconds
    timing = timing_of((in_bursts(times) if bursts else times).round(3), block=block)
    assert timing.rate_hz == rate_hz
    assert timing.breaks == pytest.approx(gaps, abs=0.08 if bursts else 0.002)


def test_frequent_short_gaps_do_not_make_256_hz_look_like_220():
    timing = timing_of(EVEN + np.arange(COUNT) // 512 * 0.33)
    assert (timing.rate_hz, len(timing.breaks)) == (256, 29)


def test_a_clock_that_starts_again_is_a_gap():
    timing = timing_of(shifted(EVEN, 6000, -3600))
    assert list(timing.breaks) == [6000]
    assert "clock goes back" in timing.notes[0]


@pytest.mark.parametrize("every", [7, 25, 400])
@pytest.mark.parametrize("decimals", [3, 6])
def test_lost_packets_are_found_where_they_are(every, decimals):
    kept = np.repeat(np.arange(COUNT // 12) % every != 3, 12)
    timing = timing_of(EVEN[kept].round(decimals))
    assert (timing.rate_hz, timing.breaks) == (256, {})
    assert timing.fills == dict.fromkeys(range(36, kept.sum(), 12 * (every - 1)), 12)
    assert f"{1 - kept.mean():.1%} of the signal" in timing.notes[0]


@pytest.mark.parametrize("every", [7, 25])
@pytest.mark.parametrize("seed", range(4))
def test_steady_loss_keeps_the_rate_when_packets_are_stamped_on_arrival(every, seed):
    kept = np.repeat(np.arange(COUNT // 12) % every != 3, 12)
    timing = timing_of(in_bursts(EVEN, seed)[kept].round(3))
    assert (timing.rate_hz, timing.breaks) == (256, {})
    assert sum(timing.fills.values()) == pytest.approx(COUNT - kept.sum(), abs=24)


def test_a_rate_from_the_user_undoes_losses_that_rest_on_another():
    kept = np.repeat(np.arange(COUNT // 12) % 7 != 3, 12)
    assert timing_of(EVEN[kept], rate_hz=220).fills == {}


def test_a_stall_is_not_a_gap_even_beside_a_real_one():
    assert timing_of(shifted(stalled(6000, 4.0), 12000, 30)).breaks == pytest.approx({12000: 30}, abs=0.05)


@pytest.mark.parametrize("share", [0.6, 0.8, 220 / 256])
def test_heavy_loss_keeps_both_rate_and_length(share):
    kept = np.repeat(np.random.default_rng(0).permutation(COUNT // 12) < share * COUNT / 12, 12)
    timing = timing_of(EVEN[kept])
    assert timing.rate_hz == 256
    assert timing.axis().time_of(kept.sum() - 1) == pytest.approx(np.ptp(EVEN[kept]), abs=0.01)


@pytest.mark.parametrize("rate_hz", [128, 250, 512, 1000])
def test_evenly_resampled_files_keep_their_rate(rate_hz):
    assert timing_of((1.7e9 + np.arange(COUNT) / rate_hz).round(3)).rate_hz == rate_hz


def test_the_users_rate_wins():
    assert timing_of(EVEN, rate_hz=250).rate_hz == 250
