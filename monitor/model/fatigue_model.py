"""The fatigue model and its file: a forest as plain arrays, and a JSON description. No pickle."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from monitor.dsp.filters import PASSBAND_HZ
from monitor.dsp.spectrum import RATE_HZ, WINDOW_S
from monitor.errors import InputError
from monitor.features.measurement import MEASUREMENT_VERSION
from monitor.model.accuracy import Accuracy
from monitor.model.array_file import MAX_BYTES, read_bounded, shipped_file, unpack_arrays, write_arrays
from monitor.model.forest import Forest
from monitor.model.inputs import INPUT_NAMES, plain_name, positions_of
from monitor.model.smoothing import SMOOTHING_S
from monitor.reading import Thresholds

FORMAT = "fatigue-monitor fatigue model"
VERSION = 1
DEFAULT_NAME = "fatigue.npz"
_PIPELINE = {
    "measurement_version": MEASUREMENT_VERSION,
    "rate_hz": RATE_HZ,
    "window_s": WINDOW_S,
    "passband_hz": list(PASSBAND_HZ),
    "embedding": {"dimension": 70, "delay": 1},
    "smoothing_s": SMOOTHING_S,
}
_ARRAY_TYPES = {"threshold": np.float64, "value": np.float64, "missing_left": np.bool_}  # others: integers
_LONGEST_DESCRIPTION = 100_000
_REMEDY = "Use a file written by `fatigue-monitor train`, or the default model."


@dataclass(frozen=True, eq=False)
class FatigueModel:
    name: str
    input_names: tuple[str, ...]  # from INPUT_NAMES
    forest: Forest
    thresholds: Thresholds
    accuracy: Accuracy
    variant: str = ""
    trained_on: str = ""
    caveat: str = ""  # what its figures leave out

    @cached_property
    def identity(self) -> str:
        """The name, and a hash of all that decides a score."""
        digest = hashlib.sha256(" ".join(self.input_names).encode())
        for array in asdict(self.forest).values():
            digest.update(array.astype("<f8").tobytes())
        return f"{self.name} {digest.hexdigest()[:12]}"

    @property
    def trust(self) -> str:
        return self.accuracy.in_words(self.caveat)

    @cached_property
    def positions(self) -> np.ndarray:
        """Of this model's inputs among INPUT_NAMES."""
        return positions_of(self.input_names)

    def score(self, model_inputs: np.ndarray) -> float:
        """One window's score, before smoothing."""
        return float(self.forest.predict(model_inputs[None])[0])

    def explain(self, model_inputs: np.ndarray) -> list[tuple[str, float]]:
        """What pushes this window's score up (positive) or down, largest first."""
        pushes = zip(self.input_names, self.forest.contributions(model_inputs), model_inputs, strict=True)
        named = [
            (plain_name(name) + (" (not measured)" if np.isnan(value) else ""), float(push))
            for name, push, value in pushes
        ]
        return sorted(named, key=lambda pair: -abs(pair[1]))


def read_fatigue_model(path: Path | str | None = None) -> FatigueModel:
    """The model in a file, or with None the one that ships with the program."""
    if path is None:
        return _default_model()
    try:
        arrays = unpack_arrays(read_bounded(Path(path)))
        description = _description(arrays)
        if description["version"] == VERSION and description["pipeline"] == _PIPELINE:
            return _build(description, arrays)
    except OSError as error:
        raise InputError(f"Cannot read the model {path}: {error.strerror or error}. {_REMEDY}") from None
    except (LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"{path} is not a usable model: a part is missing or damaged. {_REMEDY}") from None
    except ValueError as error:
        raise InputError(f"{path} is not a usable model: {str(error)[:200]}. {_REMEDY}") from None
    if isinstance(description["version"], int) and description["version"] > VERSION:
        raise InputError(f"{path} is a model from a newer version of fatigue-monitor. Upgrade to use it.")
    raise InputError(f"{path} was trained for another version of the signal pipeline. Train it again.")


def save_model(model: FatigueModel, path: Path) -> None:
    """Replaces the file, but only once the new one is whole."""
    description = {
        "format": FORMAT,
        "version": VERSION,
        "name": model.name,
        "variant": model.variant,
        "trained_on": model.trained_on,
        "caveat": model.caveat,
        "pipeline": _PIPELINE,
        "inputs": model.input_names,
        "thresholds": asdict(model.thresholds),
        "accuracy": asdict(model.accuracy),
    }
    arrays: dict[str, Any] = {
        name: array.astype(_ARRAY_TYPES.get(name, np.int32)) for name, array in asdict(model.forest).items()
    }
    if sum(array.nbytes for array in arrays.values()) > MAX_BYTES - 4 * _LONGEST_DESCRIPTION:
        raise InputError(f"The model would be larger than {MAX_BYTES >> 20} MB. Train it on less data.")
    write_arrays(path, description, arrays)


@cache
def _default_model() -> FatigueModel:
    if path := shipped_file(DEFAULT_NAME):
        return read_fatigue_model(path)
    raise InputError(f"The default model, {DEFAULT_NAME}, is missing. Install fatigue-monitor again.")


def _description(arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    text = arrays["description"]
    if text.nbytes > 4 * _LONGEST_DESCRIPTION:
        raise ValueError("its description is too long")
    description = json.loads(text.tobytes().decode("utf-32-le"))
    if description["format"] != FORMAT:
        raise ValueError("it holds another kind of model")
    return description


def _build(description: dict[str, Any], arrays: dict[str, np.ndarray]) -> FatigueModel:
    names = tuple(description["inputs"])
    if not names or not set(names) <= set(INPUT_NAMES):
        raise ValueError("it needs inputs that this version does not compute")
    forest = Forest(
        **{
            field.name: arrays[field.name].astype(_ARRAY_TYPES.get(field.name, np.intp), casting="safe")
            for field in fields(Forest)
        }
    )
    forest.check(len(names))
    accuracy = Accuracy(**description["accuracy"])
    for field in fields(accuracy):
        figure = getattr(accuracy, field.name)
        if not ((figure is None and field.default is None) or math.isfinite(figure)):
            raise ValueError("its accuracy is not a number")
    try:
        thresholds = Thresholds(**description["thresholds"])
    except InputError:
        raise ValueError("its thresholds are out of order") from None
    title, *texts = (_printable(description[key]) for key in ("name", "variant", "trained_on", "caveat"))
    return FatigueModel(title, names, forest, thresholds, accuracy, *texts)


def _printable(text: str) -> str:
    return "".join(letter for letter in text[:500] if letter.isprintable())
