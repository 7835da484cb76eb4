"""Labelled sessions, from a CogBeacon folder, a study.csv or the app's own session files."""

import logging
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from monitor.datasets.labels import FATIGUED, RESTED, UNLABELLED, Span, meaning, spans_from_events
from monitor.datasets.study import StudyEntry, read_study
from monitor.errors import InputError
from monitor.model.baseline import BASELINE_S
from monitor.recording import Recording
from monitor.recordings.cogbeacon import is_cogbeacon, read_cogbeacon
from monitor.recordings.formats import read_recording
from monitor.storage.session_reader import read_session_log

_STUDY_HEADER = re.compile(r"\bfile\b.*\bperson\b|\bperson\b.*\bfile\b", re.IGNORECASE)
_UNNAMED = "the wearer"

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Session:
    name: str
    person: str
    recording: Recording
    spans: tuple[Span, ...]
    day: int | None = None  # CogBeacon's sessions have one

    @property
    def starts_fatigued(self) -> bool:
        """Whether its first minute is unfit for a baseline. Everyone starts CogBeacon's task rested."""
        return self.day is None and self.spans[0].label == FATIGUED and self.spans[0].start_s < BASELINE_S / 2


def read_sessions(paths: Sequence[Path], fatigued: Collection[str] = ()) -> list[Session]:
    """`fatigued` names the labels that mean fatigue, where they are not the usual words."""
    sessions = [session for path in paths for session in _read(path, fatigued)]
    seen: set[Path] = set()
    for session in sessions:
        if (place := session.recording.path.resolve()) in seen:
            raise InputError(f"{place} is given twice, so it would be tested on itself. Give it once.")
        seen.add(place)
    labelled = [session for session in sessions if session.spans]
    if not labelled:
        found = sorted({event.label[:30] for s in sessions for event in s.recording.events})[:8]
        others = f" (only: {', '.join(found)})" if found else ""
        raise InputError(
            f"{', '.join(map(str, paths[:3]))}: there are no tiredness marks or fatigue labels{others}. "
            "Mark 'tired' and 'fine' during a session, add a label column to study.csv, "
            "or name the label that means fatigue with --fatigued LABEL."
        )
    if fatigued and not any(span.label == FATIGUED for session in labelled for span in session.spans):
        raise InputError(
            f"{paths[0]}: no recording has the label {', '.join(map(repr, fatigued))}. Correct --fatigued."
        )
    for session in sessions:
        if not session.spans:
            log.warning("Left out %s: it has no tiredness marks.", session.name)
    return labelled


def only_person(sessions: Sequence[Session], person: str) -> list[Session]:
    own = [session for session in sessions if session.person.casefold() == person.casefold()]
    if not own:
        people = ", ".join(map(repr, list(dict.fromkeys(session.person for session in sessions))[:20]))
        raise InputError(f"No labelled recording is of {person!r}. Choose one of: {people}.")
    return own


def read_rested_sessions(study: Path) -> list[Session]:
    """A study's recordings, all taken as rested whatever their labels."""
    return [
        Session(entry.path.name, entry.person, read_recording(entry.path), (Span(0, math.inf, RESTED),))
        for entry in read_study(study)
    ]


def _read(path: Path, fatigued: Collection[str]) -> list[Session]:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a CogBeacon folder, a study.csv or session files.")
    if not path.is_dir():
        return _study(path, fatigued) if _is_study(path) else [_marked(path, fatigued)]
    if is_cogbeacon(path):
        return _cogbeacon(path)
    if (path / "study.csv").is_file():
        return _study(path / "study.csv", fatigued)
    if files := sorted(path.glob("*.sqlite")):
        return [_marked(file, fatigued) for file in files]
    raise InputError(
        f"{path} holds no CogBeacon archives, study.csv or session files. Give a folder that does; "
        "`fatigue-monitor dataset fetch cogbeacon` downloads one."
    )


def _is_study(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(1000).replace(b"\0", b"")  # so that UTF-16 reads too
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    return path.name.lower() == "study.csv" or bool(_STUDY_HEADER.search(start.decode("latin-1")))


def _cogbeacon(folder: Path) -> list[Session]:
    sessions = []
    for found in read_cogbeacon(folder):
        pressed_s = math.inf if found.fatigued_from_s is None else found.fatigued_from_s
        spans = (Span(0, pressed_s, RESTED), Span(pressed_s, math.inf, FATIGUED))
        real = tuple(span for span in spans if span.end_s > span.start_s)
        sessions.append(Session(found.name, found.person, found.recording, real, found.day))
    return sessions


def _study(path: Path, fatigued: Collection[str]) -> list[Session]:
    entries = read_study(path)
    unknown = sorted({e.label for e in entries if e.label and meaning(e.label, fatigued) is None})
    if unknown == ["0", "1"]:
        fatigued = ["1"]
    elif unknown:
        raise InputError(
            f"{path}: it is not clear whether {', '.join(map(repr, unknown[:6]))} means rested or fatigued. "
            "Label the files 'rested' and 'fatigued', or name the fatigued label with --fatigued LABEL."
        )
    return [_entry(entry, path.parent, fatigued) for entry in entries]


def _entry(entry: StudyEntry, folder: Path, fatigued: Collection[str]) -> Session:
    recording = read_recording(entry.path)
    name = str(entry.path.relative_to(folder) if entry.path.is_relative_to(folder) else entry.path.name)
    if entry.label is None:
        return Session(name, entry.person, recording, spans_from_events(recording.events, fatigued))
    label = meaning(entry.label, fatigued)
    spans = () if label is None or label == UNLABELLED else (Span(0, math.inf, label),)
    return Session(name, entry.person, recording, spans)


def _marked(path: Path, fatigued: Collection[str]) -> Session:
    recording = read_recording(path)
    wearer = read_session_log(path).meta.get("wearer") if recording.format == "session" else None
    return Session(
        path.name, str(wearer or _UNNAMED), recording, spans_from_events(recording.events, fatigued)
    )
