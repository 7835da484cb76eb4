"""Finds the protocol's recordings, and splits the people into two groups."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from monitor.datasets.study import StudyEntry, read_study
from monitor.errors import InputError
from monitor.recordings.formats import NO_HINTS, Hints

CHOOSING, HELD_OUT = "choosing", "held_out"  # forms and thresholds were chosen on the first group alone
GROUPS = (CHOOSING, HELD_OUT)


class Role(StrEnum):
    """What a study is for. Its folder's name says which."""

    AWAKE = "awake"
    EYES = "eyes"
    CLOSURES = "closures"
    LONG_BLINKS = "long_blinks"
    VENDOR_BLINKS = "vendor_blinks"


@dataclass(frozen=True)
class Person:
    role: Role
    study: str
    name: str
    group: str
    entries: tuple[StudyEntry, ...]

    def labelled(self, label: str) -> StudyEntry:
        entries = [entry for entry in self.entries if entry.label == label]
        if len(entries) != 1:
            raise InputError(
                f"In the study {self.study}, {self.name} has {len(entries)} files labelled '{label}'. "
                "Give each person one labelled 'open' and one labelled 'closed'."
            )
        return entries[0]


def find_people(data: Sequence[Path], hints: Hints = NO_HINTS) -> list[Person]:
    """Within each study, people are sorted by name and go to the two groups in turn."""
    people = []
    for folder, role in _studies(data).items():
        entries = defaultdict(list)
        for entry in read_study(folder, hints):
            entries[entry.person].append(entry)
        for position, name in enumerate(sorted(entries)):
            people.append(Person(role, folder.name, name, GROUPS[position % 2], tuple(entries[name])))
    return people


def _studies(data: Sequence[Path]) -> dict[Path, Role]:
    studies: dict[Path, Role] = {}
    for path in data:
        root = (path.parent if path.name == "study.csv" else path).resolve()
        folders = [
            file.parent for depth in range(3) for file in sorted(root.glob("*/" * depth + "study.csv"))
        ]
        found = {folder: role for folder in folders if (role := _role_of(folder))}
        if not found:
            raise InputError(
                f"{path} holds no study for the signs protocol. Give a folder that has a study.csv in any of "
                "awake, awake/NAME, eyes, eyes_NAME, closures, long_blinks and vendor_blinks."
            )
        studies |= found
    return studies


def _role_of(folder: Path) -> Role | None:
    if folder.parent.name == Role.AWAKE:
        return Role.AWAKE
    return next((role for role in Role if folder.name == role or folder.name.startswith(f"{role}_")), None)
