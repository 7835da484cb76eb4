from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier

pytest.importorskip("torch")

from monitor.research.load.linear import fit_linear
from monitor.research.load.protocols import new_person_folds, new_person_split, paper_split
from monitor.research.load.settings import Settings
from monitor.research.load.trials import complete_people, equalise, shuffle_labels
from tests.research.load.builders import noise_trials

SETTINGS = Settings(images=800)


def first_fold(trials):
    return new_person_split(trials, new_person_folds(trials.people, SETTINGS)[0], SETTINGS)


def test_the_papers_protocol_finds_load_in_noise_and_new_people_do_not():
    def nearest_neighbour_accuracy(parts):
        train, test = (part.powers.reshape(-1, 12) for part in (parts.train, parts.test))
        return KNeighborsClassifier(1).fit(train, parts.train.levels).score(test, parts.test.levels)

    trials = noise_trials(people=20)
    paper = paper_split(trials, SETTINGS)
    assert [len(part.levels) for part in (paper.train, paper.validation, paper.test)] == [480, 120, 200]
    assert nearest_neighbour_accuracy(paper) > 0.85
    assert nearest_neighbour_accuracy(first_fold(trials)) < 0.7


def test_test_people_have_no_effect_on_training():
    trials = noise_trials()
    before = first_fold(trials)
    people = [set(part.people) for part in (before.train, before.validation, before.test)]
    assert sum(map(len, people)) == len(set.union(*people)) == 6
    tested = np.isin(trials.people, before.test.people)[:, None, None]
    after = first_fold(replace(trials, data=np.where(tested, trials.data.cumsum(axis=2), trials.data)))
    np.testing.assert_array_equal(after.train.powers, before.train.powers)
    np.testing.assert_array_equal(after.validation.powers, before.validation.powers)


def test_equalising_keeps_the_number_of_trials_from_giving_the_level_away():
    def linear_accuracy(parts):
        predicted = fit_linear(parts.train.powers, parts.train.levels).probabilities(parts.test.powers)
        return np.mean(predicted.argmax(axis=1) == parts.test.levels)

    trials = noise_trials(people=20, counts=(4, 16))
    assert linear_accuracy(first_fold(trials)) > 0.95
    assert linear_accuracy(first_fold(equalise(trials, 0))) < 0.7


def test_shuffling_stays_within_each_person():
    trials = noise_trials(counts=(4, 9))
    shuffled = shuffle_labels(trials, 0)
    assert np.mean(shuffled.labels != trials.labels) > 0.25
    before, after = (Counter(zip(each.people, each.labels, strict=True)) for each in (trials, shuffled))
    assert before == after


def test_a_person_with_too_few_trials_is_left_out_by_name():
    trials, left_out = complete_people(noise_trials().select(np.arange(3, 60)), Path("study.csv"))
    assert (left_out, len(trials)) == (["p0"], 50)
