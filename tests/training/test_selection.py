from dataclasses import replace

import numpy as np
import pytest

from monitor.training.selection import hold_out, labelled_auc
from monitor.training.variants import CANDIDATES, COMPARISONS, fit_forest, window_scores
from tests.training.fatigue_builders import TELLING, few_candidates, made_examples


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    few_candidates(monkeypatch)


def test_a_real_effect_is_found_and_noise_is_not():
    real, noise = made_examples(effect=3), made_examples(effect=0, windows=100, onset_s=200)
    assert labelled_auc(real, hold_out(real, real.people, jobs=1).shown) > 0.9
    assert labelled_auc(noise, hold_out(noise, noise.people, jobs=1).scores) == pytest.approx(0.5, abs=0.1)


def test_a_persons_labels_have_no_part_in_their_scores_thresholds_or_variant():
    examples = made_examples(effect=1)
    own = examples.people == "p0"
    flipped = replace(examples, labels=np.where(own, 1 - examples.labels, examples.labels))
    before, after = (hold_out(table, table.people, jobs=1) for table in (examples, flipped))
    for name in ("scores", "alarm", "caution", "variant"):
        assert np.array_equal(getattr(before, name)[own], getattr(after, name)[own])
    assert not np.array_equal(before.scores[~own], after.scores[~own])


def test_a_rested_study_raises_the_thresholds_and_leaves_the_scores_alone():
    examples, rested = made_examples(effect=3), made_examples(onset_s=np.inf, seed=1)
    rested.inputs[:, TELLING] += 3  # they look fatigued
    without, guarded = (hold_out(examples, examples.people, rested=study, jobs=1) for study in (None, rested))
    assert np.array_equal(without.scores, guarded.scores)
    assert (guarded.alarm > without.alarm).all()


def test_a_fold_whose_training_part_has_one_label_is_left_untested():
    examples = made_examples(people=3)
    examples.labels[examples.people != "p0"] = 0
    assert set(examples.people[np.isnan(hold_out(examples, examples.people, jobs=1).shown)]) == {"p0"}


@pytest.mark.parametrize("variant", CANDIDATES + COMPARISONS, ids=lambda variant: variant.name)
def test_every_variant_learns_and_scores_with_inputs_missing(variant):
    examples = made_examples(effect=0)
    examples.inputs[:] += 2 * examples.labels[:, None]
    examples.inputs[::7, ::2] = np.nan
    forest = fit_forest(variant, examples, 5)
    forest.check(len(variant.inputs))
    assert labelled_auc(examples, window_scores(variant, forest, examples)) > 0.9
