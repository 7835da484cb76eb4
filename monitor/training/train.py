"""Trains a model, and tests the way it was made on recordings that had no part in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.datasets.labels import FATIGUED, RESTED
from monitor.datasets.sessions import Session
from monitor.dsp.spectrum import WINDOW_S
from monitor.errors import InputError
from monitor.model.accuracy import Accuracy
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.training.alarm_rates import alarm_rates
from monitor.training.examples import Examples, build_examples
from monitor.training.measure import measure_all
from monitor.training.metrics import auc, interval_over_people
from monitor.training.scoring import known, score_figures
from monitor.training.selection import HeldOut, choose, hold_out, labelled_auc, try_variants
from monitor.training.variants import CANDIDATES

_FEWEST_WINDOWS = 8  # of each label
_FEWEST_PEOPLE = 3  # below this, a model is personal
_FEWEST_TO_COMPARE = 4  # held-out groups
_MOST_FOLDS = 20


@dataclass(frozen=True)
class Trained:
    model: FatigueModel
    default_auc: float | None  # on the same held-out windows
    better_than_default: bool | None  # None when they could not be compared
    verdict: str


def train_model(
    sessions: Sequence[Session],
    name: str,
    *,
    rested: Sequence[Session] = (),
    jobs: int = -1,
    scheduler: str | None = None,
) -> Trained:
    """With fewer than three people the model is personal, and sessions are held out in place of people."""
    where: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler}
    examples = build_examples(sessions, measure_all([session.recording for session in sessions], **where))
    require_both_labels(examples)
    at_rest = rested_examples(rested, **where)
    personal = len(np.unique(examples.people)) < _FEWEST_PEOPLE
    groups = examples.sessions if personal else examples.people
    held_out = hold_out(examples, groups, _MOST_FOLDS, rested=at_rest, **where)
    choice = choose(examples, try_variants(CANDIDATES, examples, groups, **where), at_rest)
    from_cogbeacon = any(session.day is not None for session in sessions)
    model = FatigueModel(
        name=name,
        input_names=choice.variant.inputs,
        forest=choice.forest,
        thresholds=choice.thresholds,
        accuracy=accuracy_of(examples, held_out, groups, personal),
        variant=choice.variant.name,
        trained_on=f"{len(examples.by_session())} {'CogBeacon sessions' if from_cogbeacon else 'recordings'}",
        caveat=caveat_for(sessions),
    )
    if from_cogbeacon:
        return Trained(model, None, None, "Not compared with the default model, which CogBeacon trained.")
    return Trained(model, *_against_default(examples, held_out.shown, groups))


def rested_examples(sessions: Sequence[Session], *, jobs: int, scheduler: str | None) -> Examples | None:
    if not sessions:
        return None
    measured = measure_all([session.recording for session in sessions], jobs=jobs, scheduler=scheduler)
    examples = build_examples(sessions, measured)
    if not examples.labelled.any():
        raise InputError(
            "No window of the rested study gets a score. Give longer recordings with good contact."
        )
    return examples


def caveat_for(sessions: Sequence[Session]) -> str:
    """Nested validation pays for choosing among the variants, but not for thinking of them."""
    if all(session.day is None for session in sessions):
        return ""
    return "Its inputs were devised after a look at these CogBeacon recordings, so expect less on others."


def require_both_labels(examples: Examples) -> None:
    rested, fatigued = (
        int((examples.labels[examples.labelled] == label).sum()) for label in (RESTED, FATIGUED)
    )
    if min(rested, fatigued) < _FEWEST_WINDOWS:
        raise InputError(
            f"There is too little data: {rested * WINDOW_S:.0f} s rested and {fatigued * WINDOW_S:.0f} s "
            f"fatigued are left after calibration and poor signal, and each needs at least "
            f"{_FEWEST_WINDOWS * WINDOW_S:.0f} s. Add sessions that have both states, with good contact."
        )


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


def _against_default(
    examples: Examples, shown: np.ndarray, groups: np.ndarray
) -> tuple[float | None, bool | None, str]:
    default = read_fatigue_model(None)
    theirs = examples.smoothed(default.forest.predict(examples.inputs[:, default.positions]))
    rows = examples.labelled & np.isfinite(shown)
    labels, both = examples.labels[rows], np.column_stack([shown, theirs])[rows]
    new_auc, default_auc = auc(labels, both[:, 0]), auc(labels, both[:, 1])
    more = "Record more sessions, on different days, each with rested and tired stretches."
    if np.isnan(new_auc):
        return None, None, f"There is too little data to compare it with the default model. {more}"
    figures = f"held-out AUC {new_auc:.2f} against {default_auc:.2f}"
    if new_auc <= max(default_auc, 0.5):
        rival = "the default model" if new_auc <= default_auc else "guessing, nor is the default model"
        return default_auc, False, f"It is no better than {rival} ({figures}). Keep the default."
    if len(np.unique(groups[rows])) < _FEWEST_TO_COMPARE:
        return (
            default_auc,
            None,
            f"There is too little data to show that it beats the default ({figures}). {more}",
        )
    least_gain, _ = interval_over_people(
        lambda truth, pair: auc(truth, pair[:, 0]) - max(0.5, auc(truth, pair[:, 1])),
        labels,
        both,
        groups[rows],
    )
    if least_gain > 0:
        return default_auc, True, f"It is better than the default model ({figures})."
    return default_auc, False, f"It is no better than the default model beyond chance ({figures}). {more}"
