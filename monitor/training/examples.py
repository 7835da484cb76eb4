"""The windows that the live pipeline would score, as one table with labels, people and sessions."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from monitor.datasets.labels import FATIGUED, UNLABELLED, labels_at
from monitor.datasets.sessions import Session, working_days
from monitor.dsp.spectrum import WINDOW_S
from monitor.features.extract import FEATURE_NAMES
from monitor.features.measurement import FEWEST_CHANNELS
from monitor.model.baseline import BASELINE_S, Baseline, Calibrator
from monitor.model.inputs import INPUT_NAMES, all_inputs, blink_signs, channel_signs
from monitor.model.smoothing import Smoother
from monitor.training.measure import Measured

_SHORTEST_BASELINE_S = 8.0

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Examples:
    """One row a window, each session's in order of time. Poor signal is left out."""

    features: np.ndarray  # (rows, 88); NaN for a bad channel
    inputs: np.ndarray  # (rows, INPUT_NAMES)
    masked_inputs: np.ndarray  # the same, with channels taken away at random
    labels: np.ndarray  # RESTED, FATIGUED or UNLABELLED
    calibrating: np.ndarray  # such a window gets no score, but a forest may learn from it
    people: np.ndarray
    sessions: np.ndarray  # position in the list of sessions
    time_s: np.ndarray
    onset_s: np.ndarray  # when the session's first fatigued stretch starts; inf if it has none
    slowed_inputs: np.ndarray | None = None  # of the window's slowed copy; NaN where none was made
    days: np.ndarray | None = None  # see working_days

    def __len__(self) -> int:
        return len(self.labels)

    def select(self, rows: np.ndarray) -> Self:
        return replace(self, **{name: column[rows] for name, column in _columns(self).items()})

    @cached_property
    def hop_s(self) -> float:
        """The time that one row stands for."""
        steps_s = np.diff(self.time_s)[np.diff(self.sessions) == 0]
        return round(float(steps_s.min(initial=WINDOW_S)), 2)

    @property
    def labelled(self) -> np.ndarray:
        """Rows that have both a label and a score."""
        return (self.labels != UNLABELLED) & ~self.calibrating

    @property
    def has_both_labels(self) -> bool:
        return len(np.unique(self.labels[self.labelled])) == 2

    def by_session(self) -> list[np.ndarray]:
        return [np.flatnonzero(self.sessions == session) for session in np.unique(self.sessions)]

    def smoothed(self, scores: np.ndarray) -> np.ndarray:
        """Each window's score as the monitor would show it. NaN stays NaN, and calibration becomes NaN."""
        shown = np.full(len(self), np.nan)
        for rows in self.by_session():
            smoother, known = Smoother(), rows[np.isfinite(scores[rows]) & ~self.calibrating[rows]]
            shown[known] = list(map(smoother.update, self.time_s[known].tolist(), scores[known].tolist()))
        return shown


def build_examples(sessions: Sequence[Session], measured: Sequence[Measured]) -> Examples:
    calibrated = [_calibrate(session, rows) for session, rows in zip(sessions, measured, strict=True)]
    donors = [
        (session, baselines[max(baselines)])
        for session, baselines in zip(sessions, calibrated, strict=True)
        if baselines and not session.starts_fatigued
    ]
    # A session that starts fatigued borrows a baseline. That person's other sessions borrow too where they
    # can, or the forest would learn to tell a borrowed baseline from a session's own.
    borrowers = {session.person for session in sessions if session.starts_fatigued}
    parts = []
    for number, (session, rows, baselines) in enumerate(zip(sessions, measured, calibrated, strict=True)):
        if not baselines:
            log.warning("Left out %s: too short, or too little contact, for a score.", session.name)
        lent = [own for donor, own in donors if donor.person == session.person and donor is not session]
        borrows = session.person in borrowers and lent and session.baseline is None
        used = dict.fromkeys(baselines, lent[0]) if borrows else baselines
        parts.append(_examples_of(number, session, rows, used))
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in _columns(parts[0])
    }
    return Examples(**columns, days=np.array(working_days(sessions))[columns["sessions"]])


def _columns(examples: Examples) -> dict[str, Any]:
    columns = {field.name: getattr(examples, field.name) for field in fields(examples)}
    return {name: column for name, column in columns.items() if column is not None}


def _calibrate(session: Session, measured: Measured) -> dict[int, Baseline]:
    """The baseline in force at each window that gets a score. A short file gets a short calibration."""
    seconds = min(BASELINE_S, max(_SHORTEST_BASELINE_S, session.recording.duration_s / 3))
    calibrator, baselines = Calibrator(seconds, session.baseline), {}
    steps_s = np.diff(measured.time_s, prepend=0)
    for row, (measurement, signs) in enumerate(zip(measured, channel_signs(measured.features), strict=True)):
        if steps_s[row] > WINDOW_S + 0.02:
            calibrator.interrupt()
        if calibrator.baseline is not None and calibrator.ready_for(np.isfinite(signs).all(axis=1)):
            baselines[row] = calibrator.baseline
        calibrator.add(measurement, signs)
    return baselines


def _examples_of(
    number: int, session: Session, measured: Measured, baselines: dict[int, Baseline]
) -> Examples:
    scored = list(baselines)
    if scored:
        usable = np.isfinite(channel_signs(measured.features[: scored[0]])).all(axis=2).sum(axis=1)
        baselines = (
            dict.fromkeys(np.flatnonzero(usable >= FEWEST_CHANNELS).tolist(), baselines[scored[0]])
            | baselines
        )
    rows = np.array(list(baselines), dtype=int)
    features, time_s = measured.features[rows].reshape(-1, len(FEATURE_NAMES)), measured.time_s[rows]
    inputs = masked = slowed = np.empty((0, len(INPUT_NAMES)))
    if len(rows):
        signs, blinks = channel_signs(features), blink_signs(measured.blinks[rows])
        rested_signs = np.array([baseline.signs for baseline in baselines.values()])
        rested_blinks = np.array([baseline.blinks for baseline in baselines.values()])
        inputs = all_inputs(signs, rested_signs, blinks, rested_blinks)
        kept = _random_channels(np.isfinite(signs).all(axis=2), np.random.default_rng(len(rows)))
        seen_blinks = np.where(kept[:, :1] | kept[:, -1:], blinks, np.nan)  # they show behind the ears
        masked = all_inputs(
            np.where(kept[..., None], signs, np.nan), rested_signs, seen_blinks, rested_blinks
        )
        if measured.slowed is not None:
            copies = channel_signs(measured.slowed[rows])
            every_other = np.flatnonzero(np.isfinite(copies).any(axis=(1, 2)))[::2]
            copies[every_other] = np.where(kept[every_other, :, None], copies[every_other], np.nan)
            slowed = all_inputs(copies, rested_signs, np.full_like(blinks, np.nan), rested_blinks)
    onset_s = min((span.start_s for span in session.spans if span.label == FATIGUED), default=np.inf)
    return Examples(
        features=features,
        inputs=inputs.astype(np.float32),
        masked_inputs=masked.astype(np.float32),
        labels=labels_at(session.spans, time_s),
        calibrating=~np.isin(rows, scored),
        people=np.repeat([session.person], len(rows)),
        sessions=np.full(len(rows), number),
        time_s=time_s,
        onset_s=np.full(len(rows), float(onset_s)),
        slowed_inputs=None if measured.slowed is None else slowed.astype(np.float32),
    )


def _random_channels(usable: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Keeps the fewest channels that still give a score, chosen among each row's usable ones."""
    places = np.where(usable, random.random(usable.shape), 2).argsort(axis=1).argsort(axis=1)
    return places < FEWEST_CHANNELS
