from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.reading import Thresholds
from monitor.training.alarm_rates import UNTESTED_THRESHOLDS, alarm_rates, choose_thresholds
from tests.training.fatigue_builders import made_examples


def test_alerts_count_by_the_label_when_they_are_raised():
    examples = made_examples(people=3, windows=100, onset_s=200)
    time_s, person = examples.time_s, examples.sessions
    high = (person == 0) & (time_s >= 240) | (person == 1) & (time_s >= 40) & (time_s < 80)
    too_brief = (person == 2) & (time_s >= 300) & (time_s <= 308)
    rates = alarm_rates(examples, np.where(high | too_brief, 0.9, 0.1), 0.5)
    assert (rates.delays_s, rates.false_alarms, rates.fatigued_sessions) == ((52,), 1, 3)
    assert rates.false_per_hour == pytest.approx(6)


def test_the_thresholds_are_the_lowest_that_keep_to_the_false_alerts_allowed():
    examples = made_examples(people=1, windows=1000, onset_s=np.inf)  # 1.1 h: one caution, no alarm
    shown = np.full(1000, 0.305)
    for start, peak in ((100, 0.905), (300, 0.705), (500, 0.605)):
        shown[start : start + 6] = peak
    assert choose_thresholds(examples, shown) == Thresholds(0.71, 0.91)


def test_a_threshold_that_is_always_exceeded_is_not_chosen_for_its_single_alert():
    examples = made_examples(people=1, windows=2000, onset_s=np.inf)
    assert choose_thresholds(examples, np.full(2000, 0.605)).caution == 0.61


def test_a_score_that_is_still_falling_after_fatigue_does_not_raise_the_thresholds():
    examples = made_examples(people=1, windows=100)
    tired = (examples.time_s > 100) & (examples.time_s <= 200)
    examples = replace(examples, labels=tired.astype(int))
    assert choose_thresholds(examples, examples.smoothed(np.where(tired, 0.95, 0.05))) == Thresholds(0.5, 0.6)


@given(st.floats(0, 1), st.floats(0, 1))
def test_the_thresholds_stay_apart_however_cleanly_the_labels_separate(rested, fatigued):
    examples = made_examples(people=1)
    thresholds = choose_thresholds(examples, np.where(examples.labels, fatigued, rested))
    assert 0.5 <= thresholds.caution <= thresholds.alarm - 0.099


def test_without_held_out_scores_the_thresholds_are_the_untested_ones():
    assert choose_thresholds(made_examples(), np.full(160, np.nan)) == UNTESTED_THRESHOLDS
