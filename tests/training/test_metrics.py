import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from monitor.evaluation.classification import balanced_accuracy, classification_metrics
from monitor.training.metrics import auc, interval_over_people


@given(st.integers(0, 999))
def test_auc_agrees_with_scikit_learn(seed):
    random = np.random.default_rng(seed)
    truth, tied = random.permutation(30) % 3, random.integers(5, size=30)
    probabilities = random.dirichlet(np.ones(3), 30)
    assert auc(truth == 0, tied) == pytest.approx(roc_auc_score(truth == 0, tied))
    assert auc(truth, probabilities) == pytest.approx(roc_auc_score(truth, probabilities, multi_class="ovr"))


def test_auc_of_one_class_is_undefined():
    assert np.isnan(auc([1, 1], [0.2, 0.3]))


def test_worked_example():
    figures = classification_metrics(np.array([0, 0, 0, 1]), np.eye(2)[[0, 0, 1, 1]])
    assert figures.pop("confusion") == [[2, 1], [0, 1]]
    expected = {"accuracy": 3 / 4, "balanced_accuracy": 5 / 6, "precision": 7 / 8, "recall": 3 / 4}
    assert figures == pytest.approx(expected | {"f1": 23 / 30, "auc": 5 / 6})


def test_more_rows_of_the_same_people_do_not_narrow_the_interval():
    def interval(rows_each):
        people = np.repeat(np.arange(8), rows_each)
        truth = np.arange(len(people)) % 2
        return interval_over_people(balanced_accuracy, truth, np.where(people < 4, truth, 1 - truth), people)

    low, high = interval(2)
    assert low < 0.3 < 0.7 < high
    assert interval(200) == (low, high)
