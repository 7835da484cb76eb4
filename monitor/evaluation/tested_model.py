"""Trains a model that carries its own test: on held-out groups, beside the default model and the clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.datasets.sessions import Session
from monitor.evaluation.held_out import HeldOut, hold_out
from monitor.evaluation.scoring import known, score_figures
from monitor.model.accuracy import Accuracy
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.training.alarm_rates import alarm_rates
from monitor.training.examples import Examples, build_examples
from monitor.training.measure import measure_sessions
from monitor.training.metrics import auc
from monitor.training.selection import (
    choose,
    clearly_better,
    held_out_groups,
    is_personal,
    labelled_auc,
    try_variants,
)
from monitor.training.train import caveat_for, require_both_labels, rested_examples
from monitor.training.variants import CANDIDATES

FEWEST_TO_COMPARE = 4  # held-out groups
_MOST_FOLDS = 20


@dataclass(frozen=True)
class Trained:
    model: FatigueModel
    default_auc: float | None  # on the same held-out windows
    better_than_default: bool | None  # None when they could not be compared
    verdict: str
    recommended: bool = False  # it is clearly better than both the default and the time on task


def train_model(
    sessions: Sequence[Session],
    name: str,
    *,
    rested: Sequence[Session] = (),
    jobs: int = -1,
    scheduler: str | None = None,
) -> Trained:
    """With fewer than three people the model is personal, and days are held out in place of people."""
    where: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler}
    examples = build_examples(sessions, measure_sessions(sessions, slowed=True, **where))
    require_both_labels(examples)
    at_rest = rested_examples(rested, **where)
    groups = held_out_groups(examples)
    held_out = hold_out(examples, groups, _MOST_FOLDS, rested=at_rest, **where)
    choice = choose(examples, try_variants(CANDIDATES, examples, groups, **where), at_rest)
    from_cogbeacon = any(session.day is not None for session in sessions)
    data = f"{len(examples.by_session())} {'CogBeacon sessions' if from_cogbeacon else 'recordings'}"
    if studies := sorted({session.recording.path.resolve().parent.name for session in rested}):
        data += f", with thresholds also set on {', '.join(studies[:5])}"
    model = FatigueModel(
        name=name,
        input_names=choice.variant.inputs,
        forest=choice.forest,
        thresholds=choice.thresholds,
        accuracy=accuracy_of(examples, held_out, groups, is_personal(examples)),
        variant=choice.variant.name,
        trained_on=data,
        caveat=caveat_for(sessions),
    )
    if from_cogbeacon:
        return Trained(model, None, None, "Not compared with the default model, which CogBeacon trained.")
    return against_rivals(model, examples, held_out.shown, groups)


def accuracy_of(examples: Examples, held_out: HeldOut, groups: np.ndarray, personal: bool) -> Accuracy:
    tested = examples.labelled & np.isfinite(held_out.shown)
    people, sessions = (len(np.unique(column[tested])) for column in (examples.people, examples.sessions))
    if np.isnan(labelled_auc(examples, held_out.shown)):
        return Accuracy(people, sessions, personal)
    figures = score_figures(examples, held_out.shown, groups)
    rates = alarm_rates(examples, held_out.shown, held_out.alarm)
    low, high = figures["auc_interval"] or (None, None)
    return Accuracy(
        people,
        sessions,
        personal,
        auc=figures["auc"],
        auc_low=low,
        auc_high=high,
        same_time_auc=figures["same_time_auc"],
        within_session_auc=figures["within_session_auc"],
        elapsed_time_auc=known(auc(examples.labels[tested], examples.time_s[tested])),
        alerted_share=rates.alerted_share,
        false_alarms=rates.false_alarms,
        rested_hours=rates.rested_hours,
    )


def against_rivals(model: FatigueModel, examples: Examples, shown: np.ndarray, groups: np.ndarray) -> Trained:
    """`shown` are the held-out scores of the procedure that made `model`."""
    default, tested = read_fatigue_model(None), np.isfinite(shown)
    theirs = examples.smoothed(default.forest.predict(examples.inputs[:, default.positions]))
    new_auc, default_auc, clock_auc = (
        labelled_auc(examples, np.where(tested, scores, np.nan))
        for scores in (shown, theirs, examples.time_s)
    )
    more = "Record more sessions, on different days, each with rested and tired stretches."
    if np.isnan(new_auc):
        verdict = f"There is too little data to compare it with the default model. {more}"
        return Trained(model, None, None, verdict)
    figures = f"held-out AUC {new_auc:.2f} against {default_auc:.2f}; the clock gets {clock_auc:.2f}"
    if new_auc <= max(default_auc, 0.5):
        rival = "the default model" if new_auc <= default_auc else "guessing, nor is the default model"
        return Trained(
            model, default_auc, False, f"It is no better than {rival} ({figures}). Keep the default."
        )
    if len(np.unique(groups[tested & examples.labelled])) < FEWEST_TO_COMPARE:
        verdict = f"There is too little data to show that it beats the default ({figures}). {more}"
        return Trained(model, default_auc, None, verdict)
    if not clearly_better(examples, shown, theirs, groups):
        verdict = f"It is no better than the default model beyond chance ({figures}). {more}"
        return Trained(model, default_auc, False, verdict)
    if not clearly_better(examples, shown, examples.time_s, groups):
        verdict = (
            f"It is better than the default model, but not than the clock ({figures}), so it may only have "
            "learnt that tiredness comes late. Also mark early tired moments, and late fine ones."
        )
        return Trained(model, default_auc, True, verdict)
    return Trained(
        model, default_auc, True, f"It is better than the default model and the clock ({figures}).", True
    )
