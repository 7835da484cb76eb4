"""What a bad link or a careless sender leaves in a file, in each format that has timestamps."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.errors import InputError
from monitor.montage import CHANNELS
from tests.recordings import builders as make
from tests.recordings.builders import noise, read

COUNT = 12 * 210
SAMPLES, TIMES = noise(COUNT), make.even_times(COUNT)
ARRIVALS = np.repeat(TIMES[11::12], 12)
PACKETS = np.arange(COUNT).reshape(-1, 12)


def osc(samples, times):
    return make.rows_of(samples, lambda n: f"{times[n]:.3f},Person0/eeg,")


def xdf(samples, times):
    return make.xdf(make.xdf_stream(1, "Muse", "EEG", CHANNELS, 256, times, samples, size=128))


each_format = pytest.mark.parametrize("write", [make.muselsl, osc, xdf])
each_clock = pytest.mark.parametrize("times", [TIMES, ARRIVALS], ids=["sampled", "arrived"])
REPEATS = {
    "every packet": np.repeat(PACKETS, 2, axis=0).ravel(),
    "every sample": np.repeat(PACKETS, 2),
    "one packet, late": np.insert(PACKETS, 90, PACKETS[80], axis=0).ravel(),
}


@each_format
@each_clock
@pytest.mark.parametrize("repeated", REPEATS)
def test_repeats_are_dropped(tmp_path, write, times, repeated):
    rows = REPEATS[repeated]
    recording = read(tmp_path, write(SAMPLES[rows], times[rows]))
    assert (recording.rate_hz, recording.gaps) == (256, ())
    assert_array_equal(recording.load(), SAMPLES)
    assert f"Repeated samples are dropped: {len(rows) - COUNT:,}." in recording.notes


@pytest.mark.parametrize("times", [ARRIVALS, TIMES.round(2), np.floor(TIMES)])
def test_samples_that_only_share_a_stamp_are_kept_even_when_equal(tmp_path, times):
    quiet = np.round(SAMPLES / 20) * 5
    quiet[600:1500] = 1000
    assert_array_equal(read(tmp_path, make.muselsl(quiet, times)).load(), quiet)


@each_format
@each_clock
def test_steady_loss_keeps_the_rate_and_the_time_of_every_sample(tmp_path, write, times):
    lost = np.arange(COUNT) // 12 % 7 == 1
    recording = read(tmp_path, write(SAMPLES[~lost], times[~lost]))
    assert (recording.rate_hz, recording.gaps) == (256, ())
    assert_array_equal(
        recording.load()[:-72], np.where(lost[:, None], np.nan, SAMPLES)[: recording.sample_count - 72]
    )
    assert recording.sample_count == pytest.approx(COUNT, abs=12)


def test_markers_and_gaps_keep_their_time_among_lost_packets(tmp_path):
    kept = np.flatnonzero(np.arange(COUNT) // 12 % 7 != 1)
    times = TIMES + 5 * (np.arange(COUNT) >= 1280)
    marked = {int(np.searchsorted(kept, 2304)): "go"}
    recording = read(tmp_path, make.muselsl(SAMPLES[kept], times[kept], marked))
    assert recording.events[0].time_s == pytest.approx(14, abs=0.005)
    assert recording.duration_s == pytest.approx(COUNT / 256 + 5, abs=0.005)
    assert [round(gap.start_s) for gap in recording.gaps] == [5]


@each_format
def test_stalls_that_catch_up_are_no_loss(tmp_path, write):
    recording = read(tmp_path, write(SAMPLES, np.maximum(ARRIVALS, np.floor(ARRIVALS * 2) / 2 + 0.25)))
    assert (recording.rate_hz, recording.gaps) == (256, ())
    assert_array_equal(recording.load(), SAMPLES)


@each_format
@pytest.mark.parametrize("origin_s", [0, make.UNIX_S - 3000])
def test_timestamps_in_milliseconds(tmp_path, write, origin_s):
    recording = read(tmp_path, write(SAMPLES, 1000 * (TIMES - origin_s + 3 * (np.arange(COUNT) >= 1024))))
    assert (recording.rate_hz, recording.sample_count) == (256, COUNT)
    assert recording.gaps[0].duration_s == pytest.approx(3, abs=0.005)


def test_sample_numbers_restore_the_order_and_show_the_loss(tmp_path):
    numbers = np.delete(np.arange(COUNT), np.s_[240:252])
    numbers[[50, 51, 52]] = numbers[[52, 50, 51]]
    expected = SAMPLES.copy()
    expected[240:252] = np.nan
    assert_array_equal(read(tmp_path, make.petal(SAMPLES[numbers], numbers)).load(), expected)


TRICKLE_S = np.arange(COUNT) // 12 * (2 - 12 / 256)


@each_format
def test_a_trickle_is_not_spliced(tmp_path, write):
    recording = read(tmp_path, write(SAMPLES, TIMES + TRICKLE_S))
    assert (recording.rate_hz, len(recording.gaps)) == (256, len(PACKETS) - 1)


@each_format
@pytest.mark.parametrize("apart_s", [0, 1e-4])
def test_a_trickle_that_is_stamped_on_arrival_is_refused(tmp_path, write, apart_s):
    with pytest.raises(InputError, match="only 6 samples a second"):
        read(tmp_path, write(SAMPLES, ARRIVALS + TRICKLE_S + np.arange(COUNT) % 12 * apart_s))
