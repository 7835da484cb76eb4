import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("torch")
pytest.importorskip("optuna")

from monitor.research.load.bootstrap import (
    between_quartiles,
    bootstrap,
    draw_weights,
    fit_eigenspace,
    reconstruction_errors,
)
from tests.research.load.builders import noise_trials


def test_an_average_is_twenty_trials_drawn_with_replacement():
    counts = 20 * draw_weights(45, 500, 20, np.random.default_rng(0))
    np.testing.assert_allclose(counts, counts.round(), atol=1e-9)
    np.testing.assert_allclose(counts.sum(axis=1), 20)
    assert (counts > 0).sum(axis=1).mean() == pytest.approx(45 * (1 - (44 / 45) ** 20), abs=0.3)


def test_errors_are_those_of_projecting_each_average():
    trials = noise_trials().data + np.linspace(0, 3, 128)
    eigenspace, weights = fit_eigenspace(trials), draw_weights(7, 10, 20, np.random.default_rng(0))
    averages = np.tensordot(weights, trials[:7], 1)
    rebuilt = np.array([eigenspace.inverse_transform(eigenspace.transform(each)) for each in averages])
    expected = ((averages - rebuilt) ** 2).mean(axis=(1, 2))
    assert expected.min() > 1e-6
    np.testing.assert_allclose(reconstruction_errors(weights, trials[:7], eigenspace), expected)


@given(st.integers(1, 30), st.integers(0, 99))
def test_the_middle_half_is_kept(quarter, seed):
    errors = np.random.default_rng(seed).exponential(size=4 * quarter)
    low, high = np.quantile(errors, [0.25, 0.75])
    assert between_quartiles(errors).tolist() == np.flatnonzero((low < errors) & (errors < high)).tolist()


def test_averages_mix_neither_people_nor_levels():
    trials = noise_trials(people=3)
    trials.data[(trials.people == "p1") & (trials.labels == "level 1")] *= 1000
    averages = bootstrap(trials, fit_eigenspace(trials.data), 6, 20, np.random.default_rng(0))
    assert averages.powers.shape == (36, 3, 4)
    loud = averages.powers.mean(axis=(1, 2)) > 0
    assert loud.tolist() == ((averages.people == "p1") & (averages.levels == 1)).tolist()
