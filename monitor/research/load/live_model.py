"""Trains a load model for the dashboard, and measures it on new people.

Live there is one window and no label, so nothing can be averaged: the model learns from single windows,
filtered and graded by the code that does it live.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.datasets.epochs import Epochs, cut_windows
from monitor.datasets.splits import hold_out_people
from monitor.datasets.study import read_study
from monitor.dsp.spectrum import RATE_HZ, WINDOW_S
from monitor.dsp.windows import Window, Windower
from monitor.errors import InputError
from monitor.evaluation.classification import balanced_accuracy
from monitor.model.cognitive_load import LoadModel, NewPersonAccuracy
from monitor.model.load_inputs import MIN_USABLE_CHANNELS, relative_powers, to_image_range
from monitor.model.load_network import LoadNetwork
from monitor.montage import CHANNELS, find_electrodes
from monitor.recordings.formats import NO_HINTS, Hints
from monitor.research.load.cnn import Design
from monitor.research.load.fitting import fit_cnn
from monitor.research.load.images import Images, one_core
from monitor.research.load.linear import fit_linear
from monitor.research.load.protocols import VALIDATION_PEOPLE, new_person_folds
from monitor.research.load.settings import Settings
from monitor.research.load.topomaps import interpolation_matrix
from monitor.research.load.trials import check_levels, complete_people, levels_of
from monitor.training.metrics import interval_over_people

log = logging.getLogger(__name__)

_MIN_ROWS_PER_LEVEL = 256  # with fewer, an epoch is too few steps for batch normalisation to settle

# Given inputs, levels and people.
_Fitter = Callable[[np.ndarray, np.ndarray, np.ndarray], LoadNetwork]


def read_live_windows(
    study: Path, skip_end_s: float, labels: Sequence[str] | None = None, hints: Hints = NO_HINTS
) -> Epochs:
    """The windows that would get an estimate live, with NaN for each channel that would be graded bad."""
    raw = cut_windows(read_study(study, hints), WINDOW_S, skip_end_s=skip_end_s, labels=labels)
    check_levels(raw, study, labels)
    electrodes = find_electrodes(raw.channels)
    if electrodes is None:
        raise InputError(
            f"A live model needs the Muse's {', '.join(CHANNELS)}, and {study} has "
            f"{', '.join(raw.channels)}. Train on Muse recordings; `load evaluate` takes any montage."
        )
    windows = [_as_live(samples[electrodes], raw.rate_hz) for samples in raw.data]
    usable = np.array([window.contact.usable for window in windows])
    filtered = np.where(usable[..., None], [window.samples for window in windows], np.nan)
    scored = usable.sum(axis=1) >= MIN_USABLE_CHANNELS
    if len(set(raw.labels[scored])) < len(raw.classes):
        raise InputError(
            f"In {study}, some level has no window with {MIN_USABLE_CHANNELS} usable channels. "
            "Record it again with better electrode contact."
        )
    log.info("%d of %d windows have %d or more usable channels.", scored.sum(), len(raw), MIN_USABLE_CHANNELS)
    return replace(raw, data=filtered, rate_hz=RATE_HZ, channels=CHANNELS).select(scored)


def train_live_model(windows: Epochs, study: Path, classifier: str, settings: Settings) -> LoadModel:
    """Trained on everybody. Its accuracy is that of the same recipe on people it was not trained on."""
    windows, _ = complete_people(windows, study)
    fitter = (
        _cnn_fitter(settings) if classifier == "cnn" else lambda inputs, levels, _: fit_linear(inputs, levels)
    )
    levels, predicted = levels_of(windows), np.empty(len(windows), int)
    folds = new_person_folds(windows.people, settings)
    for number, (known, test) in enumerate(folds, 1):
        log.info("Measuring on new people: fold %d of %d", number, len(folds))
        centre, spread, network = _fit(windows.select(known), fitter, settings.seed)
        inputs = to_image_range(_powers(windows.data[test]), centre, spread)
        predicted[test] = [network.probabilities(each[None]).argmax() for each in inputs]
    accuracy = NewPersonAccuracy(
        balanced_accuracy(levels, predicted),
        *interval_over_people(balanced_accuracy, levels, predicted, windows.people),
        chance=1 / len(windows.classes),
        people=len(set(windows.people)),
        windows=len(windows),
    )
    log.info("Training on everybody")
    folder = study.resolve() if study.is_dir() else study.resolve().parent
    return LoadModel(tuple(windows.classes), *_fit(windows, fitter, settings.seed), accuracy, folder.name)


def _as_live(samples: np.ndarray, rate_hz: float) -> Window:
    (window,) = Windower(rate_hz, WINDOW_S).push(samples.T, lambda *_: True)
    return window


def _powers(windows: np.ndarray) -> np.ndarray:
    return relative_powers(windows, np.isfinite(windows).all(axis=-1))


def _fit(windows: Epochs, fitter: _Fitter, seed: int) -> tuple[np.ndarray, np.ndarray, LoadNetwork]:
    powers = np.concatenate([_powers(windows.data), _powers(_lose_a_channel(windows.data, seed))])
    known = np.ma.masked_invalid(powers)
    centre, spread = known.mean(axis=0).filled(0.0), known.std(axis=0).filled(1.0) + 1e-6
    inputs = to_image_range(powers, centre, spread)
    return centre, spread, fitter(inputs, np.tile(levels_of(windows), 2), np.tile(windows.people, 2))


def _lose_a_channel(windows: np.ndarray, seed: int) -> np.ndarray:
    """Copies with one channel out wherever one can be spared: headsets fit worse than a study's do."""
    rows = np.flatnonzero(np.isfinite(windows).all(axis=-1).sum(axis=1) > MIN_USABLE_CHANNELS)
    copies = windows.copy()
    copies[rows, np.random.default_rng(seed).integers(len(CHANNELS), size=len(rows))] = np.nan
    return copies


def _cnn_fitter(settings: Settings) -> _Fitter:
    interpolation = interpolation_matrix(CHANNELS, settings.image_size)

    def fit(inputs: np.ndarray, levels: np.ndarray, people: np.ndarray) -> LoadNetwork:
        parts = hold_out_people(people, VALIDATION_PEOPLE, settings.seed)
        balanced = (rows[_balanced(levels[rows], settings.seed)] for rows in parts)
        train, validation = (Images(inputs[rows], levels[rows], interpolation) for rows in balanced)
        with one_core():
            return fit_cnn(train, validation, Design(), settings).network.without_torch(interpolation)

    return fit


def _balanced(levels: np.ndarray, seed: int) -> np.ndarray:
    """Rows, with those of the rarer levels repeated until all levels are equally common."""
    random, most = np.random.default_rng(seed), max(np.bincount(levels).max(), _MIN_ROWS_PER_LEVEL)
    groups = (random.permutation(np.flatnonzero(levels == level)) for level in np.unique(levels))
    return np.concatenate([np.resize(rows, most) for rows in groups])
