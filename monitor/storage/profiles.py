"""Named wearers: their thresholds, personal model, and a baseline for each headset they have worn."""

import hashlib
import json
import logging
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.model.baseline import Baseline
from monitor.model.fatigue_model import read_fatigue_model
from monitor.paths import data_dir
from monitor.reading import Thresholds
from monitor.storage.small_files import file_stem, read_small_file

log = logging.getLogger(__name__)

VERSION = 2  # 1 ended at `baselines`
MAX_NAME_LENGTH = 80
_MAX_BYTES = 4_000_000  # two baselines for each of several hundred headsets


@dataclass
class Profile:
    name: str
    thresholds: Thresholds | None = None  # None: the model's own
    baselines: dict[str, Baseline] = field(default_factory=dict)  # by source, as software differs in scale
    calibrated: dict[str, datetime] = field(default_factory=dict)  # when, for the baselines where it is known
    earlier: dict[str, tuple[Baseline, datetime | None]] = field(default_factory=dict)  # what each replaced
    blink_practised: bool = False
    can_undo_model: bool = False
    earlier_thresholds: Thresholds | None = None  # those that went with the model before

    @property
    def path(self) -> Path:
        # The digest keeps apart names that differ only in case or punctuation.
        digest = hashlib.sha256(self.name.encode()).hexdigest()[:8]
        return data_dir() / "profiles" / f"{file_stem(self.name)}-{digest}.json"

    @property
    def model_path(self) -> Path | None:
        path = self.path.with_suffix(".npz")
        return path if path.exists() else None

    @property
    def files(self) -> list[Path]:
        """All that is stored under this profile's name."""
        return sorted(self.path.parent.glob(f"{self.path.stem}.*"))

    def keep_baseline(self, source: str, baseline: Baseline, calibrated: datetime | None = None) -> None:
        """With a time, it is a new calibration, and the one before is kept. Without, it only adds to it."""
        if calibrated and calibrated != self.calibrated.get(source):
            if source in self.baselines:
                self.earlier[source] = self.baselines[source], self.calibrated.get(source)
            self.calibrated[source] = calibrated
        self.baselines[source] = baseline

    def restore_baseline(self, source: str) -> None:
        """Swap the baseline with the one that it replaced."""
        baseline, calibrated = self.earlier[source]
        self.earlier[source] = self.baselines[source], self.calibrated.pop(source, None)
        self.baselines[source] = baseline
        if calibrated:
            self.calibrated[source] = calibrated
        self.save()

    def adopt_model(self, path: Path) -> None:
        """Keep a copy of a personal model. Thresholds set for another model mean nothing to it."""
        read_fatigue_model(path)
        content = path.read_bytes()
        if self.model_path and self.model_path.read_bytes() == content:
            return
        _copy_or_remove(self.model_path, self._earlier_model_path)
        replace_file(self.path.with_suffix(".npz"), content)
        self.thresholds, self.earlier_thresholds, self.can_undo_model = None, self.thresholds, True
        self.save()

    def undo_model(self) -> None:
        """Go back to the model and thresholds from before the last `adopt_model`."""
        if self.can_undo_model:
            earlier = self._earlier_model_path
            _copy_or_remove(earlier if earlier.exists() else None, self.path.with_suffix(".npz"))
            self.thresholds, self.earlier_thresholds, self.can_undo_model = (
                self.earlier_thresholds,
                None,
                False,
            )
            self.save()

    def save(self) -> None:
        document = {
            "version": VERSION,
            "name": self.name,
            "thresholds": asdict(self.thresholds) if self.thresholds else None,
            "baselines": {source: baseline.to_dict() for source, baseline in self.baselines.items()},
            "calibrated": {source: when.isoformat() for source, when in self.calibrated.items()},
            "earlier": {
                source: [baseline.to_dict(), when and when.isoformat()]
                for source, (baseline, when) in self.earlier.items()
            },
            "blink_practised": self.blink_practised,
            "can_undo_model": self.can_undo_model,
            "earlier_thresholds": asdict(self.earlier_thresholds) if self.earlier_thresholds else None,
        }
        replace_file(self.path, json.dumps(document))

    @property
    def _earlier_model_path(self) -> Path:
        return self.path.with_suffix(".earlier.npz")


def _copy_or_remove(source: Path | None, target: Path) -> None:
    if source:
        replace_file(target, source.read_bytes())
    else:
        target.unlink(missing_ok=True)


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


def _thresholds(stored: Any) -> Thresholds | None:
    return Thresholds(**stored) if stored else None


def _read(path: Path) -> Profile:
    text = read_small_file(path, _MAX_BYTES)
    try:
        document = json.loads(text)
        if document["version"] not in range(1, VERSION + 1):
            raise ValueError(f"format {document['version']} needs a newer fatigue-monitor")
        return Profile(
            str(document["name"]),
            _thresholds(document["thresholds"]),
            {source: Baseline.from_dict(stored) for source, stored in document["baselines"].items()},
            {source: datetime.fromisoformat(when) for source, when in document.get("calibrated", {}).items()},
            {
                source: (Baseline.from_dict(stored), datetime.fromisoformat(when) if when else None)
                for source, (stored, when) in document.get("earlier", {}).items()
            },
            bool(document.get("blink_practised")),
            bool(document.get("can_undo_model")),
            _thresholds(document.get("earlier_thresholds")),
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: not a readable profile ({error}). Move it away to start a new one."
        ) from None
