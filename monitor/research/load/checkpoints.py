"""Where one load study keeps its trained networks."""

import hashlib
from pathlib import Path

from monitor.datasets.epochs import Epochs
from monitor.research.checkpoints import Checkpoints, unwritable
from monitor.research.load.settings import Settings

_VERSION = 1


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
        raise unwritable(folder, error) from error
    return Checkpoints(folder)
