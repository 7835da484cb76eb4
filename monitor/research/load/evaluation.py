"""The whole study: every classifier under both protocols, as one result."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.evaluation.classification import balanced_accuracy, classification_metrics
from monitor.parallel import run_all
from monitor.research.load.checkpoints import open_checkpoints
from monitor.research.load.experiment import Experiment, Outcome, Predictions
from monitor.research.load.images import device
from monitor.research.load.protocols import (
    new_person_folds,
    new_person_split,
    paper_split,
    single_trial_split,
)
from monitor.research.load.settings import Settings
from monitor.research.load.topomaps import interpolation_matrix
from monitor.research.load.trials import complete_people, equalise, shuffle_labels
from monitor.training.metrics import auc, interval_over_people


def evaluate_load(
    all_trials: Epochs, study: Path, settings: Settings, *, jobs: int = -1, work: Path | None = None
) -> dict[str, Any]:
    """Fit for JSON, except for the images under `samples`."""
    interpolation = interpolation_matrix(all_trials.channels, settings.image_size)
    complete, left_out = complete_people(all_trials, study)
    trials = equalise(complete, settings.seed)
    shuffled = shuffle_labels(trials, settings.seed)
    common = (interpolation, settings, open_checkpoints(work, trials, settings))
    experiments = [
        Experiment("paper", paper_split(trials, settings), paper_split(shuffled, settings), None, *common)
    ]
    for number, fold in enumerate(new_person_folds(trials.people, settings), 1):
        averages, control = (new_person_split(each, fold, settings) for each in (trials, shuffled))
        singles = single_trial_split(trials, fold, settings)
        experiments.append(Experiment(f"new-person fold {number}", averages, control, singles, *common))
    jobs = jobs if device().type == "cpu" else 1  # one GPU, one process
    paper, *folds = outcomes = run_all(Experiment.run, experiments, jobs=jobs, description="Splits")
    return {
        "version": 1,
        "study": str(study),
        "classes": trials.classes,
        "channels": list(trials.channels),
        "people": len(set(trials.people)),
        "people_left_out": left_out,
        "trials": len(trials),
        "trials_before_equalising": len(all_trials),
        "window_s": trials.data.shape[-1] / trials.rate_hz,
        "images": sum(len(part.levels) for part in vars(experiments[0].averages).values()),
        "chance": 1 / len(trials.classes),
        "settings": asdict(settings),
        "device": device().type,
        "training_cpu_s": sum(outcome.cpu_s for outcome in outcomes),
        "results": _results("paper", [paper]) + _results("new-person", folds),
        "searches": {each.name: outcome.search for each, outcome in zip(experiments, outcomes, strict=True)},
        "gan_losses": paper.gan_losses,
        "samples": paper.samples,
    }


def _results(protocol: str, outcomes: list[Outcome]) -> list[dict[str, Any]]:
    return [
        {"protocol": protocol, **asdict(variant), **_pooled([each.predictions[variant] for each in outcomes])}
        for variant in outcomes[0].predictions
    ]


def _pooled(splits: list[Predictions]) -> dict[str, Any]:
    levels = np.concatenate([split.levels for split in splits])
    people = np.concatenate([split.people for split in splits])
    probabilities = np.concatenate([split.probabilities for split in splits])
    return {
        **classification_metrics(levels, probabilities),
        # The levels are equally large, so balanced accuracy is accuracy.
        "accuracy_interval": interval_over_people(balanced_accuracy, levels, probabilities.argmax(1), people),
        "auc_interval": interval_over_people(auc, levels, probabilities, people, resamples=300),
        "curves": [split.curves for split in splits if split.curves],
    }
