"""The new-person protocol: leave one person out, with every choice made inside the fold."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from monitor.datasets.labels import FATIGUED, UNLABELLED, labels_at
from monitor.datasets.sessions import Session
from monitor.datasets.splits import person_folds
from monitor.errors import InputError
from monitor.evaluation.held_out import HeldOut, hold_out
from monitor.evaluation.scoring import known, probability_figures, score_figures
from monitor.evaluation.tested_model import accuracy_of
from monitor.model.inputs import INPUT_NAMES
from monitor.training.alarm_rates import alarm_rates, choose_thresholds, stricter
from monitor.training.examples import Examples, build_examples
from monitor.training.measure import Measured, measure_all, measure_sessions
from monitor.training.metrics import auc
from monitor.training.selection import TREES, Choice, choose, labelled_auc, try_variants
from monitor.training.train import caveat_for, require_both_labels, rested_examples
from monitor.training.variants import (
    CANDIDATES,
    COMPARISONS,
    WITH_ICA,
    ForestVariant,
    fit_forest,
    window_scores,
)

_QUICK_FOLDS = 4
_RESTED_FOLDS = 5
_RATIO = INPUT_NAMES.index("head.slow_over_beta.change")


@dataclass(frozen=True, eq=False)
class Evaluation:
    figures: dict[str, Any]  # JSON-ready
    sessions: Sequence[Session]
    examples: Examples
    held_out: HeldOut
    ratio: np.ndarray  # the smoothed change in (θ+α)/β


def evaluate_new_person(
    sessions: Sequence[Session],
    *,
    rested: Sequence[Session] = (),
    compare: bool = False,
    quick: bool = False,
    jobs: int = -1,
    scheduler: str | None = None,
) -> Evaluation:
    """`rested` sessions bear on thresholds alone. `compare` adds the variants that may not ship.

    `quick` leaves out a quarter of the people at a time.
    """
    if len({session.person for session in sessions}) < 2:
        raise InputError(
            "Testing on new people needs at least 2 people, and there is 1. Add more people, or run "
            "`fatigue-monitor train`, which tests a personal model on held-out sessions."
        )
    where: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler}
    measured = measure_sessions(sessions, slowed=True, **where)
    examples = build_examples(sessions, measured)
    require_both_labels(examples)
    at_rest = rested_examples(rested, **where)
    held_out = hold_out(examples, examples.people, _QUICK_FOLDS if quick else None, rested=at_rest, **where)
    shown = held_out.shown
    if np.isnan(labelled_auc(examples, shown)):
        raise InputError(
            "There is too little data: leaving a person out leaves only one label to train or test on. "
            "Add people, so that at least two have rested and two have fatigued stretches."
        )

    variants = [*CANDIDATES, *(COMPARISONS if compare else ())]
    trials = try_variants(variants, examples, examples.people, **where)
    final = choose(examples, trials[: len(CANDIDATES)], at_rest)
    table = [
        _variant_row(variant, examples, trial, held_out)
        for variant, trial in zip(variants, trials, strict=True)
    ]
    if compare:
        recordings = [session.recording for session in sessions]
        cleaned = build_examples(sessions, measure_all(recordings, ica=True, **where))
        (trial,) = try_variants([WITH_ICA], cleaned, cleaned.people, **where)
        table.append(_variant_row(WITH_ICA, cleaned, trial, held_out))

    tested = np.isfinite(shown)
    ratio = _ratio_alone(examples)
    clock_figures = score_figures(examples, np.where(tested, examples.time_s, np.nan))
    ratio_figures = score_figures(examples, np.where(tested, ratio, np.nan))
    figures = {
        "protocol": "new-person",
        "quick": quick,
        "hop_s": examples.hop_s,
        **_counts(examples, examples.labelled & tested),
        **score_figures(examples, shown),
        **probability_figures(examples, shown),
        "single_window_auc": known(labelled_auc(examples, held_out.scores)),
        "elapsed_time_auc": clock_figures["auc"],
        "elapsed_time_auc_with_calibration": _clock_on_every_window(sessions, measured),
        "ratio_auc": ratio_figures["auc"],
        "rivals": {"elapsed_time": clock_figures, "ratio": ratio_figures},
        "by_person": _by_person(examples, shown),
        "day_to_day": _day_to_day(sessions, examples, held_out),
        "alarms": {
            "alarm": alarm_rates(examples, shown, held_out.alarm).as_dict(),
            "caution": alarm_rates(examples, shown, held_out.caution).as_dict(),
        },
        "variants_tried": len(table),
        "variants": table,
        "final_model": {
            "variant": final.variant.name,
            "thresholds": asdict(final.thresholds),
            "alarms": _final_alarms(final, examples, trials[variants.index(final.variant)]),
        },
        "rested_study": None if at_rest is None else _on_rested(final, at_rest),
        "trust": accuracy_of(examples, held_out, examples.people, personal=False).in_words(
            caveat_for(sessions)
        ),
        "notes": _notes(sessions, examples, tested),
    }
    return Evaluation(figures, sessions, examples, held_out, ratio)


def _counts(examples: Examples, rows: np.ndarray) -> dict[str, float]:
    return {
        "people": len(np.unique(examples.people[rows])),
        "sessions": len(np.unique(examples.sessions[rows])),
        "windows": int(rows.sum()),
        "fatigued_share": float(np.mean(examples.labels[rows] == FATIGUED)),
    }


def _ratio_alone(examples: Examples) -> np.ndarray:
    """Squeezed into 0 to 1 and smoothed like the score. Nothing is fitted."""
    return examples.smoothed(1 / (1 + np.exp(-examples.inputs[:, _RATIO].astype(float))))


def _clock_on_every_window(sessions: Sequence[Session], measured: Sequence[Measured]) -> float | None:
    labels = np.concatenate([labels_at(s.spans, m.time_s) for s, m in zip(sessions, measured, strict=True)])
    time_s = np.concatenate([rows.time_s for rows in measured])
    return known(auc(labels[labels != UNLABELLED], time_s[labels != UNLABELLED]))


def _variant_row(
    variant: ForestVariant, examples: Examples, shown: np.ndarray, held_out: HeldOut
) -> dict[str, Any]:
    chosen_by = None
    if variant in CANDIDATES:
        chosen_by = len(np.unique(examples.people[held_out.variant == CANDIDATES.index(variant)]))
    return {"name": variant.name, "chosen_for_people": chosen_by, **score_figures(examples, shown)}


def _by_person(examples: Examples, shown: np.ndarray) -> dict[str, float | None]:
    return {
        str(person): known(labelled_auc(examples, np.where(examples.people == person, shown, np.nan)))
        for person in dict.fromkeys(examples.people)
    }


def _day_to_day(sessions: Sequence[Session], examples: Examples, held_out: HeldOut) -> dict[str, Any] | None:
    """Day 2 of each person whose day 1 has both labels, by forests of the variant chosen without them."""
    day = np.array([session.day or 0 for session in sessions])[examples.sessions]
    alone, added = np.full((2, len(examples)), np.nan)
    for person in np.unique(examples.people):
        own = examples.people == person
        first, second = own & (day == 1), own & (day == 2) & np.isfinite(held_out.shown)
        if second.any() and examples.select(first).has_both_labels:
            variant = CANDIDATES[int(held_out.variant[second][0])]
            for scores, training in ((alone, first), (added, first | ~own)):
                forest = fit_forest(variant, examples.select(training), TREES)
                scores[second] = window_scores(variant, forest, examples.select(second))
    tested = np.isfinite(alone)
    if np.isnan(labelled_auc(examples, alone)):
        return None
    return {
        **_counts(examples, tested),
        "own_day_1": score_figures(examples, examples.smoothed(alone)),
        "others_and_own_day_1": score_figures(examples, examples.smoothed(added)),
        "others": score_figures(examples, np.where(tested, held_out.shown, np.nan)),
        "elapsed_time": score_figures(examples, np.where(tested, examples.time_s, np.nan)),
    }


def _final_alarms(final: Choice, examples: Examples, shown: np.ndarray) -> dict[str, Any]:
    return {
        level: alarm_rates(examples, shown, threshold).as_dict()
        for level, threshold in asdict(final.thresholds).items()
    }


def _on_rested(final: Choice, examples: Examples) -> dict[str, Any]:
    """False alerts under the final thresholds, and under ones that the counted people had no part in."""
    shown, people = final.shown_for(examples), len(np.unique(examples.people))
    alarm = np.full(len(examples), final.own_thresholds.alarm)
    for others, counted in person_folds(examples.people, _RESTED_FOLDS) if people > 1 else ():
        alarm[counted] = stricter(
            final.own_thresholds, choose_thresholds(examples.select(others), shown[others])
        ).alarm
    return {
        "people": people,
        **_final_alarms(final, examples, shown),
        "held_out": alarm_rates(examples, shown, alarm).as_dict(),
        "alarm_threshold_without_it": final.own_thresholds.alarm,
        "without_it": alarm_rates(examples, shown, final.own_thresholds.alarm).as_dict(),
    }


def _notes(sessions: Sequence[Session], examples: Examples, tested: np.ndarray) -> list[str]:
    notes = []
    if untested := [s.name for n, s in enumerate(sessions) if not tested[examples.sessions == n].any()]:
        notes.append(f"Not tested, for poor signal or a fold with only one label: {', '.join(untested)}.")
    too_soon = examples.calibrating & (examples.labels == FATIGUED) & (examples.onset_s > 0)
    if early := len(np.unique(examples.sessions[too_soon])):
        notes.append(f"In {early} sessions fatigue starts before calibration ends. They are kept.")
    if any(session.starts_fatigued for session in sessions):
        notes.append(
            "Some recordings start fatigued, and take their baseline from a rested one of that person. "
            "Anything else that differs between recordings, such as the headset's fit, can pass for fatigue."
        )
    return notes
