import math

import numpy as np
import pytest

from monitor.datasets.labels import FATIGUED, RESTED, Span
from monitor.datasets.sessions import Session
from monitor.features.extract import FEATURE_NAMES
from monitor.model.fatigue_model import read_fatigue_model
from monitor.model.inputs import positions_of
from monitor.pipeline import score_recording
from monitor.recording import Event
from monitor.recordings.cogbeacon import read_cogbeacon
from monitor.sources.wearer import WearerState, simulate_eeg
from monitor.training import measure
from monitor.training.examples import build_examples
from monitor.training.measure import measure_all, windows_of
from tests.recordings.builders import in_memory


def test_training_sees_the_scores_that_the_live_pipeline_gives():
    samples = np.concatenate(
        [simulate_eeg(20), simulate_eeg(4, WearerState(loose=(0, 1, 2))), simulate_eeg(12)]
    )
    recording, model = in_memory(samples), read_fatigue_model(None)
    session = Session("s", "p", recording, (Span(0, math.inf, RESTED),))
    examples = build_examples([session], measure_all([recording], jobs=1))
    shown = examples.smoothed(model.forest.predict(examples.inputs[:, model.positions]))
    live = {r.time_s: r.fatigue for r in score_recording(recording, hop_s=4, baseline_s=12) if r.fatigue}
    assert 24 not in live
    assert dict(zip(examples.time_s[3:], shown[3:], strict=True)) == pytest.approx(live)
    assert examples.calibrating[:3].all()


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
