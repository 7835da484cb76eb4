import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.evaluation.scoring import probability_figures, score_figures, stratified_auc
from tests.training.fatigue_builders import made_examples


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 5), st.integers(0, 2)), min_size=1, max_size=30))
def test_stratified_auc_equals_counting_pairs(rows):
    wins = [
        (score > other) + (score == other) / 2
        for label, score, stratum in rows
        for other_label, other, other_stratum in rows
        if label > other_label and stratum == other_stratum
    ]
    assert stratified_auc(*np.array(rows).T) == pytest.approx(np.mean(wins) if wins else np.nan, nan_ok=True)


def test_a_clock_in_disguise_is_exposed():
    examples = made_examples(people=2, onset_s=np.inf)
    examples.labels[(examples.sessions == 0) & (examples.time_s > 89)] = 1
    examples.onset_s[examples.sessions == 0] = 89
    figures = score_figures(examples, examples.time_s / 200)
    assert figures["auc"] > 0.8
    assert (figures["same_time_auc"], figures["drift_when_rested"]) == pytest.approx((0.5, 1))
    assert figures["auc_interval"] is None  # two people are too few


def test_calibration_of_a_known_score():
    examples = made_examples()
    figures = probability_figures(examples, np.where(examples.labels, 0.75, 0.25))
    calibration = figures["calibration"]
    assert (figures["balanced_accuracy"], calibration["brier"], calibration["expected_error"]) == (
        1,
        0.0625,
        0.25,
    )
