"""Keeps each trained network, as plain arrays, so that an interrupted study goes on where it stopped."""

import hashlib
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.research.load.settings import Settings
from monitor.training.epochs import Epochs

_VERSION = 1

Step = dict[str, Any]  # each value is an array, or fit for JSON


@dataclass(frozen=True)
class Checkpoints:
    folder: Path | None = None  # None keeps nothing

    def run(self, name: str, compute: Callable[[], Step]) -> Step:
        if self.folder is None:
            return compute()
        path = self.folder / f"{name}.npz"
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                arrays = dict(archive)
            return json.loads(str(arrays.pop("json"))) | arrays
        except (FileNotFoundError, zipfile.BadZipFile):  # never written, or cut short
            step = compute()
        weights: Step = {key: value for key, value in step.items() if isinstance(value, np.ndarray)}
        rest = {key: value for key, value in step.items() if key not in weights}
        try:
            np.savez(path, json=json.dumps(rest), **weights)
        except OSError as error:
            raise _unwritable(path, error) from error
        return step


def open_checkpoints(folder: Path | None, trials: Epochs, settings: Settings) -> Checkpoints:
    """In a subfolder named after the trials and settings, so that no other study's results are picked up."""
    if folder is None:
        return Checkpoints()
    digest = hashlib.sha256(trials.data.tobytes())
    labelling = (trials.labels.tolist(), trials.people.tolist(), trials.channels, trials.rate_hz)
    digest.update(repr((labelling, settings)).encode())
    folder = folder / f"v{_VERSION}-{digest.hexdigest()[:12]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(folder, error) from error
    return Checkpoints(folder)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror}. Choose another folder for --work.")
