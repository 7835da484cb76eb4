"""Finished fits kept on disk, so that a run that was stopped goes on from there."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import joblib

from monitor.errors import InputError

_VERSION = 1  # raise it when a change to the code changes what a fit gives


def remembered(folder: Path | None, inputs: object, compute: Callable[[], Any]) -> Any:
    """What `compute` gives, which must suit JSON; from `folder` if it ran there on equal inputs."""
    if folder is None:
        return compute()
    path = folder / f"fit-v{_VERSION}-{joblib.hash(inputs)}.json"
    try:
        return json.loads(path.read_text())
    except (OSError, ValueError):
        result = compute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}.part")
        unfinished.write_text(json.dumps(result))
        unfinished.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Give --resume another folder."
        ) from error
    return result
