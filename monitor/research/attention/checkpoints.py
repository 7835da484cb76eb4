"""Finished fits kept on disk under the hash of their inputs, so that a stopped run goes on from there."""

from collections.abc import Callable
from pathlib import Path

import joblib

from monitor.errors import InputError
from monitor.research.checkpoints import Checkpoints, Step

_VERSION = 1  # raise it when a change to the code changes what a fit gives


def remembered(work: Path | None, inputs: object, compute: Callable[[], Step]) -> Step:
    if work is None:
        return compute()
    try:
        work.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {work}: {error.strerror}. Give --work another folder.") from error
    return Checkpoints(work).run(f"fit-v{_VERSION}-{joblib.hash(inputs)}", compute)
