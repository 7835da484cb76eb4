"""Tables of windows made directly, so that tests of fitting and scoring pay for no features."""

import numpy as np

from monitor.model.inputs import INPUT_NAMES
from monitor.training import selection
from monitor.training.examples import Examples
from monitor.training.variants import CANDIDATES

TELLING = [position for position, name in enumerate(INPUT_NAMES) if ".theta." in name]


def made_examples(people=4, windows=40, effect=2.0, onset_s=80.0, seed=0):
    """One session a person. Theta rises by `effect` standard deviations from `onset_s`."""
    time_s = np.tile(4.0 * np.arange(1, windows + 1), people)
    sessions = np.repeat(np.arange(people), windows)
    labels = (time_s > onset_s).astype(int)
    inputs = np.random.default_rng(seed).normal(size=(len(labels), len(INPUT_NAMES)))
    inputs[:, TELLING] += effect * labels[:, None]
    return Examples(
        features=np.zeros((len(labels), 88)),
        inputs=inputs,
        masked_inputs=inputs,
        labels=labels,
        calibrating=np.zeros(len(labels), dtype=bool),
        people=np.array([f"p{number}" for number in sessions]),
        sessions=sessions,
        time_s=time_s,
        onset_s=np.full(len(labels), onset_s),
    )


def shrink_forests(monkeypatch):
    monkeypatch.setattr(selection, "TREES", 10)
    monkeypatch.setattr(selection, "_TRIAL_TREES", 3)
    monkeypatch.setattr(selection, "_INNER_FOLDS", 2)


def few_candidates(monkeypatch):
    shrink_forests(monkeypatch)
    monkeypatch.setattr(selection, "CANDIDATES", CANDIDATES[:2])
