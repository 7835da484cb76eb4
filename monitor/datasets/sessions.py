"""Labelled sessions, from a CogBeacon folder, a study.csv or the app's own session files."""

import logging
import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from monitor.datasets.labels import FATIGUED, RESTED, UNLABELLED, Span, meaning, spans_from_events
from monitor.datasets.reaction_labels import with_tests_beside
from monitor.datasets.study import StudyEntry, read_study
from monitor.errors import InputError
from monitor.model.baseline import BASELINE_S, Baseline
from monitor.recording import Recording
from monitor.recordings.cogbeacon import is_cogbeacon, read_cogbeacon
from monitor.recordings.formats import NO_HINTS, Hints
from monitor.storage.session_reader import read_session_log

_STUDY_HEADER = re.compile(r"\bfile\b.*\bperson\b|\bperson\b.*\bfile\b", re.IGNORECASE)
_UNNAMED = "the wearer"
_LEAST_REST_S = 8 * 3600  # between two working days

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Session:
    name: str
    person: str
    recording: Recording
    spans: tuple[Span, ...]
    day: int | None = None  # CogBeacon's sessions have one
    baseline: Baseline | None = None  # the saved one that it was monitored with, in place of a calibration
    simulated: bool = False

    @property
    def starts_fatigued(self) -> bool:
        """Whether its first minute is unfit for a baseline. Everyone starts CogBeacon's task rested."""
        if self.day is not None or self.baseline is not None:
            return False
        return self.spans[0].label == FATIGUED and self.spans[0].start_s < BASELINE_S / 2


Naming = Callable[[Session], str]  # who wore the headset in an unnamed session; "" leaves it out


def read_sessions(
    paths: Sequence[Path], fatigued: Collection[str] = (), who: Naming | None = None, hints: Hints = NO_HINTS
) -> list[Session]:
    """`fatigued` names the labels that mean fatigue, where they are not the usual words.

    Demos are left out, unless nothing else is given and they are named one by one.
    """
    sessions = [session for path in paths for session in _read(path, fatigued, hints)]
    one_by_one = not any(path.is_dir() for path in paths)
    if not (one_by_one and all(session.simulated for session in sessions)):
        sessions = _without_demos(sessions, paths)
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
            "Mark 'tired' and 'fine' or take reaction tests in a session, add a label column to study.csv, "
            "or name the label that means fatigue with --fatigued LABEL."
        )
    if fatigued and not any(span.label == FATIGUED for session in labelled for span in session.spans):
        raise InputError(
            f"{paths[0]}: no recording has the label {', '.join(map(repr, fatigued))}. Correct --fatigued."
        )
    for session in sessions:
        if not session.spans:
            log.warning("Left out %s: it has no tiredness marks.", session.name)
    return _named(labelled, who, one_by_one)


def read_marked_session(path: Path, fatigued: Collection[str] = (), hints: Hints = NO_HINTS) -> Session:
    """A session file, or another recording that holds its own labels."""
    recording = hints.read(path)
    meta = read_session_log(path, readings=False).meta if recording.format == "session" else {}
    spans = spans_from_events(recording.events, fatigued)
    if meta.get("wearer") and meta.get("source_kind", "live") == "live":
        spans = with_tests_beside(spans, recording, str(meta["wearer"]))
    return Session(
        path.name,
        str(meta.get("wearer") or _UNNAMED),
        recording,
        spans,
        baseline=_saved_baseline(meta.get("baseline"), path),
        simulated=meta.get("source_kind") == "demo",
    )


def working_days(sessions: Sequence[Session]) -> list[int]:
    """A number for each session, shared by those of one person with no long rest between them.

    So a night shift is one day. Only session files have a date to trust: any other is a day of its own.
    """
    days = list(range(len(sessions)))
    dated = sorted(
        (session.person, session.recording.started.timestamp(), number)
        for number, session in enumerate(sessions)
        if session.recording.format == "session" and session.recording.started
    )
    for (person, start_s, number), (next_person, next_start_s, next_number) in pairwise(dated):
        rest_s = next_start_s - start_s - sessions[number].recording.duration_s
        if person == next_person and rest_s < _LEAST_REST_S:
            days[next_number] = days[number]
    return days


def only_person(sessions: Sequence[Session], person: str) -> list[Session]:
    own = [session for session in sessions if session.person.casefold() == person.casefold()]
    if not own:
        people = ", ".join(map(repr, list(dict.fromkeys(session.person for session in sessions))[:20]))
        raise InputError(f"No labelled recording is of {person!r}. Choose one of: {people}.")
    return own


def read_rested_sessions(study: Path | Sequence[Path], hints: Hints = NO_HINTS) -> list[Session]:
    """The recordings of one study or several, all taken as rested whatever their labels."""
    studies = [study] if isinstance(study, Path | str) else study
    always = (Span(0, math.inf, RESTED),)
    # Two studies may both have a p01.
    prefixes = [f"{number}:" if len(studies) > 1 else "" for number in range(1, len(studies) + 1)]
    return [
        Session(entry.path.name, prefix + entry.person, entry.read(), always)
        for prefix, path in zip(prefixes, studies, strict=True)
        for entry in read_study(path, hints)
    ]


def _read(path: Path, fatigued: Collection[str], hints: Hints) -> list[Session]:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a CogBeacon folder, a study.csv or session files.")
    if not path.is_dir():
        return (
            _study(path, fatigued, hints) if _is_study(path) else [read_marked_session(path, fatigued, hints)]
        )
    if is_cogbeacon(path):
        return _cogbeacon(path)
    if (path / "study.csv").is_file():
        return _study(path / "study.csv", fatigued, hints)
    if files := sorted(path.glob("*.sqlite")):
        return [read_marked_session(file, fatigued) for file in files]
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


def _study(path: Path, fatigued: Collection[str], hints: Hints) -> list[Session]:
    entries = read_study(path, hints)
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
    recording = entry.read()
    name = str(entry.path.relative_to(folder) if entry.path.is_relative_to(folder) else entry.path.name)
    if entry.label is None:
        return Session(name, entry.person, recording, spans_from_events(recording.events, fatigued))
    label = meaning(entry.label, fatigued)
    spans = () if label is None or label == UNLABELLED else (Span(0, math.inf, label),)
    return Session(name, entry.person, recording, spans)


def _saved_baseline(stored: object, path: Path) -> Baseline | None:
    try:
        return Baseline.from_dict(stored) if stored else None
    except InputError:
        log.warning("%s: its saved baseline cannot be read, so its first minute is used.", path)
        return None


def _without_demos(sessions: list[Session], paths: Sequence[Path]) -> list[Session]:
    real = [session for session in sessions if not session.simulated]
    if not real:
        raise InputError(f"{paths[0]} holds only demos, whose wearer is simulated. Give real sessions.")
    if demos := [session.name for session in sessions if session.simulated]:
        log.warning("Left out as demos: %s.", ", ".join(demos))
    return real


def _named(sessions: list[Session], who: Naming | None, one_by_one: bool) -> list[Session]:
    """Two people taken for one would share a model, and one taken for two would be tested on themselves."""
    unnamed = [session for session in sessions if session.person == _UNNAMED]
    if not unnamed or len(sessions) == 1:
        return sessions
    if who is None:
        if one_by_one and len(unnamed) == len(sessions):
            log.warning("These recordings name no wearer, so they are taken to be of one person.")
            return sessions
        raise InputError(
            f"It is not known who wore the headset in {', '.join(session.name for session in unnamed[:5])}"
            f"{' and others' if len(unnamed) > 5 else ''}. Run `train` in a terminal, which asks; give it "
            "--wearer NAME if they are all of one person; or list the files and people in a study.csv."
        )
    spellings = {session.person.casefold(): session.person for session in sessions}
    named = []
    for session in sessions:
        if session.person != _UNNAMED:
            named.append(session)
        elif name := who(session).strip():
            named.append(replace(session, person=spellings.setdefault(name.casefold(), name)))
    if not named:
        raise InputError("Every recording was left out. Name the wearer of at least one.")
    return named
