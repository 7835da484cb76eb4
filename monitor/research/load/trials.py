"""A study's single trials: filtered windows of one length, equally many at each of a person's levels."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import signal

from monitor.datasets.epochs import Epochs, cut_windows
from monitor.datasets.study import read_study
from monitor.errors import InputError
from monitor.recordings.formats import NO_HINTS, Hints

log = logging.getLogger(__name__)

MIN_TRIALS = 3  # for each person and level; fewer leave a bootstrap nothing to vary
MIN_PEOPLE = 3  # one each to train, validate and test on

_PASS_BAND_HZ = (1.0, 40.0)
_MIN_RATE_HZ = 100.0
_MIN_WINDOW_S = 0.5


def read_trials(
    study: Path,
    window_s: float,
    skip_end_s: float,
    labels: Sequence[str] | None = None,
    channels: Sequence[str] | None = None,
    hints: Hints = NO_HINTS,
) -> Epochs:
    if not window_s >= _MIN_WINDOW_S:
        raise InputError(
            f"--window {window_s:g} is too short to resolve theta. Choose {_MIN_WINDOW_S} or more."
        )
    entries = read_study(study, hints)
    trials = cut_windows(entries, window_s, skip_end_s=skip_end_s, labels=labels, preprocess=_band_pass)
    check_levels(trials, study, labels)
    return _pick_channels(trials, channels, study) if channels else trials


def check_levels(trials: Epochs, study: Path, asked_for: Sequence[str] | None) -> None:
    absent = [label for label in asked_for or () if label not in trials.classes]
    if absent:
        raise InputError(f"{study} has no trials labelled '{absent[0]}'. Check the spelling in --labels.")
    if len(trials.classes) < 2:
        raise InputError(
            f"{study} has a single class, '{trials.classes[0]}', so there is nothing to tell apart. "
            "Label recordings or trials with at least two levels of load."
        )


def complete_people(trials: Epochs, study: Path) -> tuple[Epochs, list[str]]:
    """The trials of people who have enough at every level, and the names of the others."""
    people = sorted(map(str, set(trials.people)))
    left_out = [person for person in people if min(map(len, _rows_by_level(trials, person))) < MIN_TRIALS]
    if len(people) - len(left_out) < MIN_PEOPLE:
        raise InputError(
            f"Too few trials or people in {study}: it takes {MIN_PEOPLE} people with {MIN_TRIALS} trials at "
            f"every level ({', '.join(trials.classes[:12])}), and {len(people) - len(left_out)} of "
            f"{len(people)} have that. Add or lengthen recordings, or leave rare levels out with --labels."
        )
    if left_out:
        log.info("Left out, with fewer than %d trials at some level: %s.", MIN_TRIALS, ", ".join(left_out))
    return trials.select(~np.isin(trials.people, left_out)), left_out


def equalise(trials: Epochs, seed: int) -> Epochs:
    """Equally many trials at each of a person's levels.

    Averaging n unlocked trials divides their power by about n. With more trials at one level, a classifier
    would tell the levels apart on new people by that alone.
    """
    random, kept = np.random.default_rng(seed), []
    for person in np.unique(trials.people):
        groups = _rows_by_level(trials, person)
        kept += [random.choice(rows, min(map(len, groups)), replace=False) for rows in groups]
    return trials.select(np.sort(np.concatenate(kept)))


def shuffle_labels(trials: Epochs, seed: int) -> Epochs:
    """Each person's labels dealt out again among their trials, which leaves nothing about load to learn."""
    random, labels = np.random.default_rng(seed), trials.labels.copy()
    for person in np.unique(trials.people):
        labels[trials.people == person] = random.permutation(labels[trials.people == person])
    return replace(trials, labels=labels)


def levels_of(trials: Epochs) -> np.ndarray:
    level = {label: index for index, label in enumerate(trials.classes)}
    return np.array([level[label] for label in trials.labels])


def _rows_by_level(trials: Epochs, person: str) -> list[np.ndarray]:
    return [np.flatnonzero((trials.people == person) & (trials.labels == label)) for label in trials.classes]


def _band_pass(stretches: list[np.ndarray], rate_hz: float, _channels: tuple[str, ...]) -> list[np.ndarray]:
    if rate_hz < _MIN_RATE_HZ:
        raise InputError(
            f"A recording in the study is sampled at {rate_hz:g} Hz, too slowly for the beta band. "
            f"Use recordings of {_MIN_RATE_HZ:g} Hz or more."
        )
    sections = signal.butter(4, _PASS_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    return [signal.sosfiltfilt(sections, stretch) for stretch in stretches]


def _pick_channels(trials: Epochs, wanted: Sequence[str], study: Path) -> Epochs:
    position = {name.upper(): index for index, name in enumerate(trials.channels)}
    absent = [name for name in wanted if name.upper() not in position]
    if absent:
        raise InputError(f"{study} has no channel {absent[0]}. Choose from: {', '.join(trials.channels)}.")
    picked = [position[name.upper()] for name in wanted]
    return replace(trials, data=trials.data[:, picked], channels=tuple(trials.channels[i] for i in picked))
