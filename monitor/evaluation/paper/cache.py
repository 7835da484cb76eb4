"""Keeps each slow step's result under a digest of its inputs, so that an interrupted run resumes."""

import hashlib
import logging
from collections.abc import Callable

import numpy as np

from monitor.atomic import new_file
from monitor.errors import InputError
from monitor.paths import cache_dir

_VERSION = 1  # raise it when a cached step gives other results for the same inputs

log = logging.getLogger(__name__)


def cached(compute: Callable[[], np.ndarray], *inputs: object) -> np.ndarray:
    """`compute()`, or what it gave before. `inputs` are all that it depends on: arrays, or plain values."""
    digest = hashlib.sha256()
    for each in inputs:
        if isinstance(each, np.ndarray):
            digest.update(f"{each.shape}{each.dtype}".encode() + each.tobytes())
        else:
            digest.update(f"{each!r},".encode())
    place = cache_dir() / "paper" / f"{_VERSION}-{digest.hexdigest()[:32]}.npy"
    try:
        return np.load(place)
    except (OSError, ValueError, EOFError):
        result = compute()
    try:
        with new_file(place, overwrite=True) as unfinished, unfinished.open("wb") as file:
            np.save(file, result)
    except InputError as error:
        log.warning("This step is not cached. %s", error)
    return result
