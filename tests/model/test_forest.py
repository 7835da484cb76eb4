import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestClassifier

from monitor.model.forest import Forest


def fitted(seed, missing_share):
    random = np.random.default_rng(seed)
    inputs = random.normal(size=(150, 5)).round(1)
    labels = inputs[:, 2] + random.normal(0, 0.3, 150) > 0
    inputs[random.random(inputs.shape) < missing_share] = np.nan
    return RandomForestClassifier(7, class_weight="balanced", random_state=seed).fit(inputs, labels)


@settings(max_examples=12)
@given(st.integers(0, 1000), st.sampled_from([0, 0.2]))
def test_scores_equal_scikit_learns(seed, missing_share):
    classifier, random = fitted(seed, missing_share), np.random.default_rng(seed + 1)
    inputs = random.integers(-40, 40, (2100, 5)) / 20  # many land exactly on a threshold
    inputs[random.random(inputs.shape) < 0.2] = np.nan
    forest = Forest.from_sklearn(classifier)
    forest.check(5)
    assert np.abs(forest.predict(inputs) - classifier.predict_proba(inputs)[:, 1]).max() < 1e-12


def test_contributions_add_up_to_the_score_and_name_the_cause():
    forest, row = Forest.from_sklearn(fitted(0, 0)), np.array([0.1, 0.1, 2.0, 0.1, 0.1])
    pushes = forest.contributions(row)
    assert forest.value[forest.roots].mean() + pushes.sum() == pytest.approx(forest.predict(row[None])[0])
    assert pushes.argmax() == 2
