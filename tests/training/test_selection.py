from dataclasses import replace

import numpy as np
import pytest

from monitor.evaluation.held_out import hold_out
from monitor.training.selection import choose, labelled_auc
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


@pytest.mark.parametrize(("helped", "chosen"), [(["p0"], 0), (["p0", "p1", "p2", "p3"], 1)])
def test_the_standard_variant_gives_way_only_to_one_that_is_better_across_people(helped, chosen):
    examples = made_examples()
    standard = np.full(len(examples), 0.3)
    other = np.where(np.isin(examples.people, helped), 0.2 + 0.2 * examples.labels, standard)
    assert choose(examples, [standard, other]).variant == CANDIDATES[chosen]


def test_a_standard_variant_that_ranks_backwards_gives_way_even_to_a_weak_one():
    examples = made_examples()
    weak = np.where(examples.people == "p0", 0.2 + 0.2 * examples.labels, 0.3)
    assert choose(examples, [0.4 - 0.2 * examples.labels, weak]).variant == CANDIDATES[1]


def test_slowed_copies_teach_a_forest_whose_labels_tell_nothing():
    examples, standard = made_examples(effect=0, windows=100, onset_s=200), CANDIDATES[0]
    slowed = examples.inputs.copy()
    slowed[:, TELLING] += 4
    forest = fit_forest(standard, replace(examples, slowed_inputs=slowed), 20)
    unseen = made_examples(effect=4, seed=1)
    scores = window_scores(standard, forest, unseen)
    assert np.median(scores[unseen.labels == 0]) < 0.4
    assert np.median(scores[unseen.labels == 1]) > 0.6
