import json

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.features.measurement import Measurement
from monitor.model.baseline import Baseline, Calibrator
from monitor.model.inputs import INPUT_NAMES, all_inputs, channel_signs, plain_name
from monitor.model.smoothing import Smoother

ALL = np.ones(4, dtype=bool)


def measured(time_s, bad=(), size=2.0):
    features = np.full((4, 22), size)
    features[list(bad)] = np.nan
    return Measurement(time_s, features.ravel(), np.array([15.0, 0.2]), np.ones(2), False)


def fed(measurements, calibrator=None):
    calibrator = calibrator or Calibrator(60)
    for measurement in measurements:
        calibrator.add(measurement)
    return calibrator


@pytest.mark.parametrize("hop_s", [0.25, 1, 4, 8])
def test_calibration_goes_by_time_not_by_windows(hop_s):
    calibrator = fed(map(measured, np.arange(4, 60, hop_s)))
    assert calibrator.baseline is None
    assert calibrator.progress(ALL) == pytest.approx(1 - hop_s / 60)
    assert fed([measured(60)], calibrator).ready_for(ALL)


def test_poor_signal_and_gaps_do_not_count():
    calibrator = fed(measured(time_s, bad=(0, 1, 2) if time_s > 30 else ()) for time_s in range(4, 100))
    assert calibrator.progress(ALL) == 0.5
    calibrator.interrupt()
    assert fed([measured(900)], calibrator).progress(ALL) == pytest.approx(34 / 60)


def test_a_channel_that_gains_contact_joins_and_leaves_the_others_as_they_were():
    calibrator = fed(measured(time_s, bad=(1, 2)) for time_s in range(4, 61))
    first = calibrator.baseline
    assert first.channels.tolist() == [True, False, False, True]
    assert not calibrator.ready_for(np.array([True, True, True, False]))
    later = fed((measured(time_s, size=9.0) for time_s in range(61, 121)), calibrator).baseline
    assert later.channels.all()
    assert np.array_equal(later.signs[0], first.signs[0])


def test_a_late_channel_inherits_the_wearers_change_and_is_never_saved():
    calibrator = fed(measured(time_s, bad=(1, 2)) for time_s in range(4, 61))
    rested = calibrator.rested
    fed((measured(time_s, size=9.0) for time_s in range(61, 121)), calibrator)
    assert calibrator.baseline.signs[1] == pytest.approx(rested.signs[0])
    assert calibrator.rested is rested


def test_late_channels_with_no_calibrated_one_to_go_by_are_not_used():
    calibrator = fed(measured(time_s, bad=(1, 2)) for time_s in range(4, 61))
    fed((measured(time_s, bad=(0, 3)) for time_s in range(900, 1000)), calibrator)
    assert calibrator.baseline.channels.tolist() == [True, False, False, True]
    assert not calibrator.can_use(np.array([False, True, True, False]), 1000)


def test_a_first_calibration_that_ends_late_scores_but_is_not_saved():
    calibrator = fed(measured(time_s, bad=(0, 1, 2) if time_s < 600 else ()) for time_s in range(4, 670))
    assert (calibrator.ready_for(ALL), calibrator.rested) == (True, None)


def test_a_baseline_from_before_a_sign_keeps_what_it_has_and_collects_the_rest():
    stored = fed(map(measured, range(4, 61))).baseline.to_dict()
    theta = stored["signs"].pop("theta")
    calibrator = Calibrator(60, Baseline.from_dict(stored))
    assert calibrator.ready_for(ALL)
    grown = fed((measured(time_s, size=9.0) for time_s in range(4, 61)), calibrator).rested.to_dict()["signs"]
    assert grown.pop("theta") == pytest.approx(np.add(theta, np.log(4.5)))
    assert grown == stored["signs"]


def test_a_few_wild_windows_do_not_move_the_baseline():
    wild = fed(measured(time_s, size=1e4 if time_s in (9, 10, 11) else 2.0) for time_s in range(4, 61))
    assert wild.baseline.signs == pytest.approx(channel_signs(measured(0).features))


def test_a_baseline_survives_json():
    baseline = fed(measured(time_s, bad=(2,)) for time_s in range(4, 61)).baseline
    assert Baseline.from_dict(json.loads(json.dumps(baseline.to_dict(), allow_nan=False))) == baseline


@pytest.mark.parametrize(
    "change",
    [
        {"version": 99},
        {"signs": {}},
        {"signs": 3},
        {"alpha": [1]},
        {"alpha": "ab"},
        {"blinks": [1e999, 0]},
        {"parts": {"a": {"b": "c"}}},
    ],
)
def test_a_damaged_baseline_is_refused(change):
    stored = fed(map(measured, range(4, 61))).baseline.to_dict()
    with pytest.raises(InputError, match="Calibrate again"):
        Baseline.from_dict(stored | change)


def test_inputs_pool_the_channels_that_have_contact():
    features = np.outer([8.0, np.nan, np.nan, 2.0], np.ones(22)).ravel()
    values = all_inputs(channel_signs(features), channel_signs(measured(0).features), np.ones(2), np.zeros(2))
    named = dict(zip(INPUT_NAMES, np.exp(values), strict=True))
    wanted = ("ears.theta.level", "ears.theta.change", "TP9.theta.balance", "TP10.tp1_per_tp0.level")
    assert [named[name] for name in wanted] == pytest.approx([4, 2, 2, 1])
    assert np.isnan(named["forehead.theta.change"])
    assert len(set(map(plain_name, INPUT_NAMES))) == len(INPUT_NAMES)


@pytest.mark.parametrize("hop_s", [0.25, 1, 4])
def test_smoothing_goes_by_time_and_forgets_after_a_long_gap(hop_s):
    smoother = Smoother(20)
    shown = [smoother.update(time_s, float(time_s > 200)) for time_s in np.arange(4, 220.1, hop_s)]
    assert shown[-1] == pytest.approx(1 - np.exp(-1), abs=0.01)
    assert smoother.update(300, 0.1) == pytest.approx(0.1)
