"""Runs every measurement on every person, and pools the counts by group and by study."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.evaluation.signs import answers, lids
from monitor.evaluation.signs.awake import count_disturbances
from monitor.evaluation.signs.closing import CLOSED, OPEN, count_catches, count_marked_closures
from monitor.evaluation.signs.people import GROUPS, Person, Role, find_people
from monitor.evaluation.signs.playing import JOIN_S, one_after_another, readings_of
from monitor.evaluation.signs.tallies import Tallies, added, estimate
from monitor.features.measurement import Meter
from monitor.model.baseline import BASELINE_S
from monitor.model.fatigue_model import FatigueModel, read_fatigue_model
from monitor.parallel import run_all
from monitor.recording import Recording
from monitor.recordings.formats import NO_HINTS, Hints
from monitor.signs.detector import Setup

VERSION = 1
EVERYONE = "all"


@dataclass(frozen=True)
class _Result:
    tallies: Tallies
    scores: list[float] = field(default_factory=list)  # the forest's, while awake


def evaluate_signs(
    data: Sequence[Path],
    *,
    model: Path | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    hints: Hints = NO_HINTS,
) -> dict[str, Any]:
    """`groups` and `awake_studies` hold each measure's `estimate`; `curve` those of the chart."""
    people, forest = find_people(data, hints), read_fatigue_model(model)
    blinks = {group: _cued_blinks([p for p in people if p.group == group]) for group in GROUPS}
    work = partial(_measure, model=forest, blinks=blinks)
    results = dict(
        zip(people, run_all(work, people, jobs=jobs, scheduler=scheduler, description="People"), strict=True)
    )

    groups = {
        group: _pooled([r for p, r in results.items() if group in (p.group, EVERYONE)])
        for group in (*GROUPS, EVERYONE)
    }
    curve: dict[str, dict[str, dict[str, Any]]] = {group: {} for group in groups}
    for group, measures in groups.items():
        for name in [name for name in measures if name.startswith("at_")]:
            evidence, _, measure = name.removeprefix("at_").partition(":")
            curve[group].setdefault(evidence, {})[measure] = measures.pop(name)
    studies = {}
    for study in dict.fromkeys(person.study for person in people if person.role is Role.AWAKE):
        own = [result for p, result in results.items() if (p.role, p.study) == (Role.AWAKE, study)]
        scores = [score for result in own for score in result.scores]
        studies[study] = {name: figure for name, figure in _pooled(own).items() if not name.startswith("at_")}
        studies[study]["median_score"] = float(np.median(scores)) if scores else None
    return {
        "protocol": "signs",
        "version": VERSION,
        "groups": groups,
        "awake_studies": studies,
        "curve": curve,
    }


def _pooled(results: Sequence[_Result]) -> dict[str, Any]:
    measures = dict.fromkeys(measure for result in results for measure in result.tallies)
    return {
        name: estimate(name, [r.tallies[name] for r in results if name in r.tallies]) for name in measures
    }


def _cued_blinks(people: Sequence[Person]) -> list[np.ndarray]:
    entries = [entry for person in people if person.role is Role.LONG_BLINKS for entry in person.entries]
    return [blink for entry in entries for blink in answers.cut_blinks(entry.read())]


def _measure(person: Person, model: FatigueModel, blinks: dict[str, list[np.ndarray]]) -> _Result:
    parts: list[Tallies] = []
    scores: list[float] = []

    def splice_into(recording: Recording, measure: str) -> None:
        if own := blinks[person.group]:
            parts.append({measure: answers.count_spliced_answers(recording, own, model)})

    if person.role is Role.EYES:
        opened, closed = (person.labelled(label).read() for label in (OPEN, CLOSED))
        parts.append(_open_then_closed(opened, closed, model))
        splice_into(closed, "spliced_answers_eyes_closed")
        return _Result(added(parts))
    for recording in (entry.read() for entry in person.entries):
        if person.role is Role.AWAKE:
            readings = readings_of(recording.chunks(), recording.rate_hz, model)
            parts.append(count_disturbances(readings, model.thresholds))
            scores += [reading.fatigue for reading in readings if reading.fatigue is not None]
            splice_into(recording, "spliced_answers_awake")
        elif person.role is Role.CLOSURES:
            readings = readings_of(recording.chunks(), recording.rate_hz, model)
            parts.append(count_marked_closures(readings, recording.events))
        elif person.role is Role.LONG_BLINKS:
            parts.append(lids.count_long_closures(recording))
        else:
            parts.append(lids.count_vendor_matches(recording))
            parts.append(lids.count_nods(recording, Setup(model, Meter(), 1.0, BASELINE_S, None)))
    return _Result(added(parts), scores)


def _open_then_closed(opened: Recording, closed: Recording, model: FatigueModel) -> Tallies:
    if round(opened.rate_hz) != round(closed.rate_hz):
        raise InputError(f"{opened.path} and {closed.path} differ in rate. Record both on one headset.")
    readings = readings_of(one_after_another(opened, closed), opened.rate_hz, model)
    closed_at_s = opened.duration_s + JOIN_S
    while_closed = [reading for reading in readings if reading.time_s > closed_at_s]
    return count_catches(readings, closed_at_s) | answers.count_chance_answers(while_closed)
