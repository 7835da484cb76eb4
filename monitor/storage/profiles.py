"""Named wearers: their thresholds, personal model, and a baseline for each headset they have worn."""

import hashlib
import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.model.baseline import Baseline
from monitor.model.fatigue_model import read_fatigue_model
from monitor.paths import data_dir
from monitor.reading import Thresholds
from monitor.storage.small_files import file_stem, read_small_file

log = logging.getLogger(__name__)

VERSION = 1
MAX_NAME_LENGTH = 80


@dataclass
class Profile:
    name: str
    thresholds: Thresholds | None = None  # None: the model's own
    baselines: dict[str, Baseline] = field(default_factory=dict)  # by source, as software differs in scale

    @property
    def path(self) -> Path:
        # The digest keeps apart names that differ only in case or punctuation.
        digest = hashlib.sha256(self.name.encode()).hexdigest()[:8]
        return data_dir() / "profiles" / f"{file_stem(self.name)}-{digest}.json"

    @property
    def model_path(self) -> Path | None:
        path = self.path.with_suffix(".npz")
        return path if path.exists() else None

    def adopt_model(self, path: Path) -> None:
        """Keep a copy of a personal model. Thresholds set for another model mean nothing to it."""
        read_fatigue_model(path)
        content = path.read_bytes()
        if not self.model_path or self.model_path.read_bytes() != content:
            replace_file(self.path.with_suffix(".npz"), content)
            self.thresholds = None
            self.save()

    def save(self) -> None:
        document = {
            "version": VERSION,
            "name": self.name,
            "thresholds": asdict(self.thresholds) if self.thresholds else None,
            "baselines": {source: baseline.to_dict() for source, baseline in self.baselines.items()},
        }
        replace_file(self.path, json.dumps(document))


def open_profile(name: str) -> Profile:
    """The wearer's stored profile, or a new one that is not saved yet."""
    name = name.strip()
    if not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(
            f"That wearer's name cannot be used. Give 1 to {MAX_NAME_LENGTH} printable characters."
        )
    fresh = Profile(name)
    return _read(fresh.path) if fresh.path.exists() else fresh


def list_profiles() -> list[Profile]:
    profiles = []
    for path in sorted((data_dir() / "profiles").glob("*.json")):
        try:
            profiles.append(_read(path))
        except InputError as error:
            log.warning("%s", error)
    return profiles


def _read(path: Path) -> Profile:
    text = read_small_file(path)
    try:
        document = json.loads(text)
        if document["version"] != VERSION:
            raise ValueError(f"format {document['version']} needs a newer fatigue-monitor")
        return Profile(
            str(document["name"]),
            Thresholds(**document["thresholds"]) if document["thresholds"] else None,
            {source: Baseline.from_dict(stored) for source, stored in document["baselines"].items()},
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: not a readable profile ({error}). Move it away to start a new one."
        ) from None
