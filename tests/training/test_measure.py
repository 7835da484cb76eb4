import math

import numpy as np
import pytest

from monitor.alarm_event import Kind
from monitor.alarms.machine import alarms_for
from monitor.datasets.labels import FATIGUED, RESTED, Span
from monitor.datasets.sessions import Session
from monitor.features.extract import FEATURE_NAMES
from monitor.model.fatigue_model import read_fatigue_model
from monitor.model.inputs import positions_of
from monitor.pipeline import Pipeline, score_recording
from monitor.reading import Thresholds
from monitor.recording import Event
from monitor.recordings.cogbeacon import read_cogbeacon
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.training import measure
from monitor.training.alarm_rates import alarm_rates
from monitor.training.examples import build_examples
from monitor.training.measure import measure_all, measure_sessions, windows_of
from monitor.training.persistence_cache import cached_meter
from tests.recordings.builders import in_memory


@pytest.mark.parametrize("saved", [False, True], ids=["calibrated", "saved baseline"])
def test_training_sees_the_scores_and_alarms_of_the_live_monitor(saved):
    ears, poor = WearerState(loose=(1, 2)), WearerState(loose=(0, 1, 2))
    parts = [(22, ears), (6, poor), (14, ears)]
    recording = in_memory(np.concatenate([simulate_eeg(*part) for part in parts]))
    earlier = Pipeline(baseline_s=4)
    earlier.push(simulate_eeg(4, ears, seed=1))
    baseline, model = earlier.baseline if saved else None, read_fatigue_model(None)
    session = Session("s", "p", recording, (Span(0, math.inf, FATIGUED),), baseline=baseline)
    examples = build_examples([session], measure_sessions([session], jobs=1))
    shown = examples.smoothed(model.forest.predict(examples.inputs[:, model.positions]))
    with cached_meter() as meter:
        live = list(score_recording(recording, baseline_s=14, baseline=baseline, meter=meter))
    scores = {reading.time_s: reading.fatigue for reading in live if reading.fatigue is not None}
    assert 26 not in scores
    assert dict(
        zip(examples.time_s[examples.labelled], shown[examples.labelled], strict=True)
    ) == pytest.approx(scores)
    raised_s = [e.time_s for e in alarms_for(live, Thresholds(0, 0)) if e.kind is Kind.FATIGUE]
    assert len(raised_s) == 1
    assert list(alarm_rates(examples, shown, 0).delays_s) == raised_s


def test_only_calibration_and_labelled_stretches_are_measured(monkeypatch):
    for name, seconds in (("BASELINE_S", 5), ("RESTED_FOR_S", 0), ("_RUN_IN_S", 2)):
        monkeypatch.setattr(measure, name, seconds)
    spans = (Span(20, 25, RESTED), Span(25, 27, FATIGUED))
    session = Session("s", "p", in_memory(simulate_eeg(40, WearerState(loose=(1, 2)))), spans)
    (measured,) = measure_sessions([session], slowed=True, jobs=1)
    assert measured.time_s.tolist() == [4, 5, *range(19, 28)]
    copied = np.isfinite(measured.slowed).any(axis=1)
    assert measured.time_s[copied].tolist() == [21, 25]
    gain = (measured.slowed / measured.features)[copied]
    assert (
        gain[:, FEATURE_NAMES.index("TP9_theta")].min() > 1 > gain[:, FEATURE_NAMES.index("TP9_beta")].max()
    )


def test_a_file_that_is_fatigued_throughout_is_measured_against_a_rested_one():
    sessions = [
        Session("s", "p", in_memory(simulate_eeg(16, WearerState(label))), (Span(0, math.inf, label),))
        for label in (RESTED, FATIGUED)
    ]
    examples = build_examples(sessions, measure_all([s.recording for s in sessions], jobs=1))
    beta = examples.inputs[:, positions_of(("ears.beta.change",))[0]]
    assert beta[examples.labels == FATIGUED].max() < -0.5 < beta[examples.labels == RESTED].min()


def test_no_window_spans_the_join_between_trials():
    trials = (Event(0, "a", 5), Event(5, "b", 7), Event(12, "c", 9))
    windows = windows_of(in_memory(simulate_eeg(21), events=trials), 4.0)
    assert [window.time_s for window in windows] == pytest.approx([4, 9, 16, 20], abs=1e-3)


def test_cogbeacon_rounds_are_not_trials(data):
    recording = read_cogbeacon(data / "cogbeacon")[0].recording
    assert set(np.diff([window.time_s for window in windows_of(recording, 4.0)])) == {4}


def test_ica_takes_blinks_out():
    recording = in_memory(simulate_eeg(12))
    plain, cleaned = (measure.measure(recording, ica=ica).features for ica in (False, True))
    lowest = FEATURE_NAMES.index("TP9_min")
    assert cleaned[:, lowest].min() > plain[:, lowest].min() / 2
