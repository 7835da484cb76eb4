"""Every representation on the same splits of every scenario."""

import time
from collections import defaultdict
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.datasets.splits import Split
from monitor.errors import InputError
from monitor.evaluation.classification import balanced_accuracy
from monitor.parallel import run_all
from monitor.research.attention.checkpoints import remembered
from monitor.research.attention.classifiers import build_classifier
from monitor.research.attention.findings import check_findings
from monitor.research.attention.intervals import mean_with_interval
from monitor.research.attention.preprocessing import span_s
from monitor.research.attention.scenarios import people_with_every_class, scenario_splits
from monitor.research.attention.settings import Protocol

_MOST_TRAINING_EPOCHS = 20_000  # their Gram matrix takes 3.2 GB


@dataclass(frozen=True, eq=False)
class _Fit:
    representation: str
    scenario: str
    split: Split


def compare(
    epochs: Epochs, protocol: Protocol, *, jobs: int = -1, work: Path | None = None
) -> dict[str, Any]:
    """JSON-ready. A figure is the mean over people of each one's balanced accuracy over their splits."""
    fits = [
        _Fit(name, scenario, split)
        for scenario in protocol.scenarios
        for split in scenario_splits(epochs, scenario, protocol.splits, protocol.seed)
        for name in protocol.representations
    ]
    largest = max(len(fit.split[0]) for fit in fits)
    if largest > _MOST_TRAINING_EPOCHS:
        raise InputError(
            f"Training on {largest:,} epochs takes too much memory; the limit is {_MOST_TRAINING_EPOCHS:,}. "
            "Draw a sample with --epochs-per-person."
        )
    outcomes = run_all(partial(_run, epochs, protocol, work), fits, jobs=jobs, description="Fits")
    grouped = defaultdict(list)
    for fit, outcome in zip(fits, outcomes, strict=True):
        grouped[fit.scenario, fit.representation].append(outcome)
    results = [_summary(*key, its_outcomes) for key, its_outcomes in grouped.items()]
    return {
        "version": 1,
        "people": len(np.unique(epochs.people)),
        "channels": list(epochs.channels),
        "classes": {label: int(np.sum(epochs.labels == label)) for label in epochs.classes},
        "chance": 1 / len(epochs.classes),
        "protocol": asdict(protocol),
        "results": results,
        "findings": check_findings(results),
        "notes": _cautions(epochs),
    }


def _run(epochs: Epochs, protocol: Protocol, work: Path | None, fit: _Fit) -> dict[str, Any]:
    classifier = build_classifier(fit.representation, span_s(epochs), protocol)
    train, test = (epochs.select(rows) for rows in fit.split)

    def fit_and_test() -> dict[str, Any]:
        began_s = time.process_time()
        predicted = classifier.fit(train.data, train.labels).predict(test.data)
        rows_of = {str(person): test.people == person for person in np.unique(test.people)}
        scores = {
            name: balanced_accuracy(test.labels[rows], predicted[rows]) for name, rows in rows_of.items()
        }
        return {"people": scores, "cpu_s": time.process_time() - began_s}

    inputs = (repr(classifier), train.data, train.labels, test.data, test.labels, test.people)
    return remembered(work, inputs, fit_and_test)


def _summary(scenario: str, representation: str, outcomes: list[dict[str, Any]]) -> dict[str, Any]:
    scores = defaultdict(list)
    for outcome in outcomes:
        for person, score in outcome["people"].items():
            scores[person].append(score)
    by_person = {person: float(np.mean(scores[person])) for person in sorted(scores)}
    mean, interval = mean_with_interval(by_person.values())
    return {
        "scenario": scenario,
        "representation": representation,
        "balanced_accuracy": mean,
        "interval": interval and np.clip(interval, 0, 1).tolist(),
        "people": by_person,
        "cpu_s": round(sum(outcome["cpu_s"] for outcome in outcomes), 1),
    }


def _cautions(epochs: Epochs) -> list[str]:
    notes = []
    if unscored := sorted(set(epochs.people) - set(people_with_every_class(epochs))):
        notes.append(f"Not scored, for too few epochs of some class: {', '.join(unscored)}.")
    recordings = epochs.recordings
    if recordings is not None and len(set(zip(recordings, epochs.labels, strict=True))) == len(
        set(recordings)
    ):
        notes.append(
            "Each recording holds one class, so recognising the recording is enough in the first two "
            "scenarios. Trust only new-people."
        )
    return notes
