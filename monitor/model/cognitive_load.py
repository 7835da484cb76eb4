"""A cognitive-load model for the live window, and its file: arrays and JSON, with no pickle."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.model.array_file import read_bounded, shipped_file, unpack_arrays, write_arrays
from monitor.model.load_inputs import BANDS_HZ, MIN_USABLE_CHANNELS, relative_powers, to_image_range
from monitor.model.load_network import LoadNetwork
from monitor.montage import CHANNELS

_FORMAT = "fatigue-monitor load model"
_VERSION = 1
_DEFAULT_NAME = "load.npz"
_DAMAGED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class NewPersonAccuracy:
    """Balanced accuracy on single windows, each from a person that its classifier had not seen."""

    value: float
    low: float  # 95% interval over people
    high: float
    chance: float
    people: int
    windows: int

    @property
    def beats_chance(self) -> bool:
        # An interval over a handful of people is too narrow to believe.
        return self.people >= 5 and self.low > self.chance


@dataclass(frozen=True, eq=False)
class LoadModel:
    classes: tuple[str, ...]
    centre: np.ndarray  # (bands, channels) of the training windows' relative powers
    spread: np.ndarray
    network: LoadNetwork
    accuracy: NewPersonAccuracy
    trained_on: str

    def probabilities(self, window: np.ndarray, quality: Sequence[str]) -> np.ndarray | None:
        """One per class for a reading's (4, 880) filtered window; None without two usable channels."""
        usable = np.array([grade != "bad" for grade in quality]) & np.isfinite(window).all(axis=1)
        if usable.sum() < MIN_USABLE_CHANNELS:
            return None
        inputs = to_image_range(relative_powers(window, usable), self.centre, self.spread)
        return self.network.probabilities(inputs[None])[0]

    def estimate(self, window: np.ndarray, quality: Sequence[str]) -> str | None:
        probabilities = self.probabilities(window, quality)
        return None if probabilities is None else self.classes[int(probabilities.argmax())]

    @property
    def trust(self) -> str:
        measured = self.accuracy
        if not measured.beats_chance:
            verdict = "That is not shown to be better than guessing: do not rely on it."
        elif measured.value < 0.7:
            verdict = "That beats guessing, but is wrong too often to act on."
        else:
            verdict = "It may do worse on other tasks."
        return (
            f"Right {measured.value:.1%} of the time on new people (95% interval {measured.low:.1%} to "
            f"{measured.high:.1%}; {measured.people} people), where guessing gives {measured.chance:.0%}. "
            f"{verdict}"
        )


def read_load_model(path: Path | str) -> LoadModel:
    path = Path(path)
    remedy = "Make one with: fatigue-monitor load train STUDY --out FILE"
    try:
        arrays = unpack_arrays(read_bounded(path))
        description = json.loads(str(arrays.pop("description")))
        if description["format"] != _FORMAT:
            raise ValueError("another kind of model")
        if description["version"] == _VERSION:
            return _build(description, arrays)
    except OSError as error:
        raise InputError(f"Cannot read the load model {path}: {error.strerror or error}. {remedy}") from error
    except _DAMAGED as error:
        raise InputError(f"{path} is not a load model, or is damaged or too large. {remedy}") from error
    raise InputError(
        f"{path} is a version {description['version']} load model, and this program reads version "
        f"{_VERSION}. Upgrade fatigue-monitor, or train the model again."
    )


def default_load_model() -> LoadModel | None:
    """The model that ships with the program, if there is one that beats chance on new people."""
    if path := shipped_file(_DEFAULT_NAME):
        model = read_load_model(path)
        return model if model.accuracy.beats_chance else None
    return None


def write_load_model(model: LoadModel, path: Path) -> None:
    description = {
        "format": _FORMAT,
        "version": _VERSION,
        "classes": model.classes,
        "accuracy": asdict(model.accuracy),
        "trained_on": model.trained_on,
    }
    arrays: dict[str, Any] = {"centre": model.centre, "spread": model.spread, **model.network.to_arrays()}
    write_arrays(path, description, arrays)


def _build(description: dict[str, Any], arrays: dict[str, np.ndarray]) -> LoadModel:
    """Tries the model once, so that a damaged file fails now and not in the middle of a session."""
    model = LoadModel(
        tuple(map(str, description["classes"])),
        arrays["centre"],
        arrays["spread"],
        LoadNetwork.from_arrays(arrays),
        NewPersonAccuracy(**description["accuracy"]),
        str(description["trained_on"]),
    )
    shape = (len(BANDS_HZ), len(CHANNELS))
    sound = (
        all(np.isfinite(array).all() for array in arrays.values())
        and model.centre.shape == model.spread.shape == shape
        and (model.spread > 0).all()
        and model.network.probabilities(np.zeros((1, *shape))).shape == (1, len(model.classes))
        and model.trust
    )
    if not sound:
        raise ValueError("the arrays do not fit together")
    return model
