"""Keeps each finished step of a study as plain arrays, so that an interrupted run goes on from there."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError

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
            raise unwritable(path, error) from error
        return step


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror}. Choose another folder for --work.")
