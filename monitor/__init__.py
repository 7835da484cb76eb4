"""Fatigue screening from a Muse EEG headset."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from monitor.moved import keep_old_paths

if TYPE_CHECKING:
    from monitor.errors import InputError
    from monitor.features.persistence import persistence_diagrams, total_persistence
    from monitor.features.transformer import FeatureExtractor
    from monitor.pipeline import Pipeline
    from monitor.reading import Reading
    from monitor.recordings.formats import read_recording

keep_old_paths()

__version__ = "0.2.0"
__all__ = [
    "FeatureExtractor",
    "InputError",
    "Pipeline",
    "Reading",
    "persistence_diagrams",
    "read_recording",
    "total_persistence",
]

# Imported on first use, so that `--help` loads neither numba nor scikit-learn.
_HOMES = {
    "FeatureExtractor": "monitor.features.transformer",
    "InputError": "monitor.errors",
    "Pipeline": "monitor.pipeline",
    "Reading": "monitor.reading",
    "persistence_diagrams": "monitor.features.persistence",
    "read_recording": "monitor.recordings.formats",
    "total_persistence": "monitor.features.persistence",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'monitor' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
