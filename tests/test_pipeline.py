import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

from monitor.errors import InputError
from monitor.pipeline import Pipeline, score_recording
from monitor.reading import State, Thresholds
from monitor.recordings.formats import read_recording
from monitor.sources.wearer import WearerState, simulate_eeg

EEG = simulate_eeg(24)


def new_pipeline(rate_hz=256, **options):
    return Pipeline(rate_hz, **{"hop_s": 4, "baseline_s": 12} | options)


def scores(readings):
    return [reading.fatigue for reading in readings if reading.fatigue is not None]


@pytest.fixture(scope="module")
def readings():
    return new_pipeline().push(EEG)


@pytest.fixture(scope="module")
def baseline():
    pipeline = new_pipeline(baseline_s=24)
    pipeline.push(EEG)
    return pipeline.baseline


def test_it_calibrates_and_then_scores(readings):
    assert [reading.time_s for reading in readings] == [4, 8, 12, 16, 20, 24]
    assert [reading.state is State.CALIBRATING for reading in readings] == [True] * 3 + [False] * 3
    assert [reading.calibration for reading in readings[:4]] == pytest.approx([1 / 3, 2 / 3, 1, 1])
    assert len(set(scores(readings))) == 3
    assert np.isfinite(readings[-1].detail.features).sum() == 88


@settings(max_examples=4)
@given(st.integers(1, 3000))
def test_readings_do_not_depend_on_chunk_size(readings, size):
    pipeline = new_pipeline()
    assert [
        r for start in range(0, len(EEG), size) for r in pipeline.push(EEG[start : start + size])
    ] == readings


@pytest.mark.parametrize(("gain", "offset"), [(1.21, 0), (1, 800), (1 / 1.21, 725)])
def test_gain_and_offset_leave_the_score_alone(readings, gain, offset):
    assert scores(new_pipeline().push(gain * EEG + offset)) == pytest.approx(scores(readings), abs=0.002)


@pytest.mark.parametrize("rate_hz", [128, 220, 500])
def test_the_input_rate_hardly_matters(readings, rate_hz):
    other = new_pipeline(rate_hz).push(resample_poly(EEG, rate_hz, 256, padtype="mean"))
    assert scores(other) == pytest.approx(scores(readings), abs=0.04)


@pytest.mark.parametrize("loose", [(2,), (1, 2), (0, 3), (0, 1)])
def test_two_channels_are_enough(loose):
    last = new_pipeline().push(simulate_eeg(16, WearerState(loose=loose)))[-1]
    assert last.fatigue is not None
    assert tuple(np.flatnonzero(np.array(last.quality) == "bad")) == loose


def test_one_channel_gives_no_score_and_no_calibration(baseline):
    samples = simulate_eeg(16, WearerState(loose=(0, 1, 2)))
    assert {(r.state, r.fatigue) for r in new_pipeline(baseline=baseline).push(samples)} == {
        (State.POOR_SIGNAL, None)
    }
    assert new_pipeline().push(samples)[-1].calibration == 0


@pytest.mark.parametrize("rubbish", [np.nan, np.inf, 1e308, 0.0, 999_999.0])
def test_it_recovers_from_rubbish(baseline, rubbish):
    damaged = EEG.copy()
    damaged[1024:2048] = rubbish
    found = new_pipeline(baseline=baseline).push(damaged)
    assert (found[1].state, found[1].fatigue) == (State.POOR_SIGNAL, None)
    assert found[-1].fatigue is not None


def test_after_a_long_gap_the_baseline_stays_and_the_old_score_is_gone(baseline):
    pipeline = new_pipeline(baseline=baseline)
    pipeline.push(simulate_eeg(9, WearerState(drowsiness=1)))
    pipeline.skip(100)
    (after,), (fresh,) = pipeline.push(EEG[:1024]), new_pipeline(baseline=baseline).push(EEG[:1024])
    assert (after.time_s, pipeline.time_s, pipeline.baseline) == (113, 113, baseline)
    assert after.fatigue == pytest.approx(fresh.fatigue)


def test_unwanted_windows_are_dropped_and_calibration_keeps_time(readings):
    assert (
        new_pipeline(hop_s=1).push(EEG, wanted=lambda time_s: time_s % 4 == 0)[-1].fatigue
        == readings[-1].fatigue
    )


def test_a_long_hop_still_calibrates_on_time():
    first, second = new_pipeline(hop_s=20).push(EEG)
    assert (first.state, second.time_s) == (State.CALIBRATING, 24)
    assert second.fatigue is not None


def test_thresholds_set_the_state_and_recalibrating_starts_over(baseline):
    pipeline, states = new_pipeline(baseline=baseline), []
    for piece, limits in zip(np.split(EEG, 6), [(1, 1), (0, 1), (0, 0)], strict=False):
        pipeline.thresholds = Thresholds(*limits)
        states += [reading.state for reading in pipeline.push(piece)]
    assert states == [State.OK, State.CAUTION, State.FATIGUED]
    pipeline.recalibrate()
    assert (pipeline.baseline, pipeline.push(EEG[:1024])[0].state) == (None, State.CALIBRATING)


def test_closed_eyes_are_caught_within_ten_seconds(baseline):
    samples = np.concatenate([EEG[: 8 * 256], simulate_eeg(10, WearerState(eyes_closed=True))])
    found = new_pipeline(hop_s=2, baseline=baseline).push(samples)
    assert [reading.eyes_closed for reading in (*found[:3], found[-1])] == [False, False, False, True]


@pytest.mark.parametrize("options", [{"backend": "slow"}, {"baseline_s": 0}, {"model": "gone.npz"}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(InputError):
        Pipeline(**options)


def test_importing_it_loads_neither_scikit_learn_nor_pandas():
    code = "import sys, monitor.pipeline; sys.exit(bool({'sklearn', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_real_recording_with_very_strong_mains_is_scored(data):
    found = list(score_recording(read_recording(data / "formats" / "muselsl_02.csv"), hop_s=4))
    assert [reading.time_s for reading in found if reading.fatigue is not None] == list(range(64, 121, 4))
