"""Reads the CogBeacon data set (Papakostas, Rajavenkatanarayanan and Makedon, 2019).

A session is a folder of rounds, `eeg/<session>/<rule block>_<round>`, with a count of "I am tired" button
presses for each round in `fatigue_self_report/<session>.csv`. Either folder may be a `.tar.xz`.
"""

import logging
import lzma
import re
import tarfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from monitor.errors import InputError
from monitor.montage import CHANNELS
from monitor.recording import Event, Recording
from monitor.recordings.chunking import TimeAxis
from monitor.recordings.conventions import check_length, quote
from monitor.recordings.limits import MAX_BLOCK_BYTES, MAX_PACKING_RATIO
from monitor.recordings.text import cells
from monitor.recordings.text.lines import decode

RATE_HZ = 220.0

_SIGNALS, _LABELS = "eeg", "fatigue_self_report"
_SESSION = re.compile(r"user_(\d+)(b?)_([vta])_([mo])", re.IGNORECASE)
_ROUND = re.compile(r"(\d{1,6})_(\d{1,6})")
# The other lines hold contact quality, band powers and concentration.
_SAMPLE_LINE = re.compile(r"^[ \t]*+eeg[ \t](.*)", re.MULTILINE | re.IGNORECASE)
_WHOLE_SAMPLE_LINE = re.compile(r"^[ \t]*+eeg([ \t]++-?[\d.,]++){4}\s", re.MULTILINE | re.IGNORECASE)

_Rounds = dict[tuple[int, int], np.ndarray]  # by round number, then rule block

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CogBeaconSession:
    name: str
    person: str  # the same on both days
    day: int
    task: str  # "modified" or "original"
    stimulus: str  # "v" visual, "t" text or "a" audio
    recording: Recording
    fatigued_from_s: float | None  # start of the round with the first press; None if never pressed


def is_cogbeacon(folder: Path | str) -> bool:
    """Whether `folder` is the data set's root, with its two parts packed or extracted."""
    return all(_find_part(Path(folder), part) for part in (_SIGNALS, _LABELS))


def is_cogbeacon_round(start: bytes) -> bool:
    return _WHOLE_SAMPLE_LINE.search(decode(start)) is not None


def is_cogbeacon_session(folder: Path) -> bool:
    return folder.is_dir() and any(
        _ROUND.fullmatch(file.name) and file.is_file() for file in folder.iterdir()
    )


def read_cogbeacon(folder: Path | str) -> list[CogBeaconSession]:
    """Every session that has both signal and labels, in order of person and day."""
    folder = Path(folder)
    signals, labels = _find_part(folder, _SIGNALS), _find_part(folder, _LABELS)
    if signals is None or labels is None:
        raise InputError(
            f"{folder} is not a CogBeacon folder. It needs {_SIGNALS}.tar.xz and {_LABELS}.tar.xz, "
            "or the folders that they unpack to."
        )
    reports = {file.stem: content for file, content in _files(labels) if file.suffix == ".csv"}
    rounds: dict[str, _Rounds] = defaultdict(dict)
    for file, content in _files(signals):
        if _SESSION.fullmatch(file.parent.name):
            _add_round(rounds[file.parent.name], file.name, content)
    sessions = []
    for name in list(rounds):
        if name in reports and reports[name].strip() and rounds[name]:
            first_press = _first_press(reports[name], labels / f"{name}.csv")
            sessions.append(_session(signals / name, rounds.pop(name), first_press))
        else:
            log.warning("Left out %s: it has no %s.", name, "labels" if rounds[name] else "EEG")
    if not sessions:
        raise InputError(f"{folder} has no session with both EEG and labels. Download CogBeacon again.")
    return sorted(sessions, key=lambda session: (int(session.person), session.day, session.name))


def read_cogbeacon_recording(path: Path, rate_hz: float | None = None) -> Recording:
    """One session folder, or one round's file."""
    rounds: _Rounds = {}
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        name = file.name if path.is_dir() or _ROUND.fullmatch(file.name) else "0_1"
        if _ROUND.fullmatch(name) and file.is_file():
            _check_size(file.stat().st_size, file)
            _add_round(rounds, name, file.read_bytes())
    check_length(sum(map(len, rounds.values())), rate_hz or RATE_HZ)
    return _recording(path, rounds, rate_hz or RATE_HZ)


def _find_part(folder: Path, part: str) -> Path | None:
    extracted, packed = folder / part, folder / f"{part}.tar.xz"
    if extracted.is_dir() and any(extracted.iterdir()):
        return extracted
    return packed if packed.is_file() else None


def _files(part: Path) -> Iterator[tuple[PurePosixPath, bytes]]:
    """Each file of a folder or archive. Nothing is unpacked to disk."""
    if part.is_dir():
        for file in sorted(path for path in part.rglob("*") if path.is_file()):
            _check_size(file.stat().st_size, file)
            yield PurePosixPath(file.as_posix()), file.read_bytes()
        return
    allowance = MAX_BLOCK_BYTES + MAX_PACKING_RATIO * part.stat().st_size
    try:
        with tarfile.open(part, "r:*") as archive:
            for member in archive:
                _check_size(member.size, part / member.name)
                if member.offset_data + member.size > allowance:
                    raise InputError(f"{part} unpacks to far more than EEG does. Download it again.")
                if member.isfile() and (content := archive.extractfile(member)):
                    yield PurePosixPath(member.name), content.read()
    except (tarfile.TarError, lzma.LZMAError, EOFError, OSError) as error:
        raise InputError(f"{part} is damaged or incomplete. Download it again.") from error


def _check_size(size: int, file: Path) -> None:
    if size > MAX_BLOCK_BYTES:
        raise InputError(f"{file} is over {MAX_BLOCK_BYTES >> 20} MB, too large for CogBeacon. Remove it.")


def _add_round(rounds: _Rounds, name: str, content: bytes) -> None:
    if not (match := _ROUND.fullmatch(name)):
        return
    text = decode(content)
    lines = _SAMPLE_LINE.findall(text)
    unfinished = _SAMPLE_LINE.match(text[text.rfind("\n") + 1 :])
    if unfinished and cells.ends_mid_number(lines[-1], lines[-40:-1]):
        lines.pop()
    while lines and len(lines[-1].split()) < len(CHANNELS):
        lines.pop()
    if lines:
        rounds[int(match[2]), int(match[1])] = _read_samples(lines)


def _read_samples(lines: list[str]) -> np.ndarray:
    """A line that cannot be read is a missing sample, so that later samples keep their times."""
    try:
        samples = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        samples = np.empty(0)
    if samples.shape != (len(lines), len(CHANNELS)):
        rows = [row if len(row) == len(CHANNELS) else [""] * len(CHANNELS) for row in map(str.split, lines)]
        values = [value for row in rows for value in row]
        samples = cells.read_numbers(values, cells.decimal_mark_of(values[:400])).reshape(-1, len(CHANNELS))
    return np.where(np.isfinite(samples), samples, np.nan)


def _first_press(content: bytes, file: Path) -> int | None:
    """The number, from 1, of the first round by whose end the button had been pressed."""
    for number, row in enumerate(decode(content).split(), 1):
        try:
            if float(row.strip('",;')) > 0:
                return number
        except ValueError:
            raise InputError(
                f"{file}: row {number} is {quote(row)}, not a count of presses. Download CogBeacon again."
            ) from None
    return None


def _recording(path: Path, rounds: _Rounds, rate_hz: float) -> Recording:
    events, position = [], 0
    for key in sorted(rounds):
        events.append(Event(position / rate_hz, f"round {key[0]}", len(rounds[key]) / rate_hz))
        position += len(rounds[key])
    return Recording(
        path=path,
        format="CogBeacon",
        rate_hz=rate_hz,
        channels=CHANNELS,
        sample_count=position,
        chunks=partial(TimeAxis(rate_hz, {}).chunks, [rounds[key] for key in sorted(rounds)]),
        events=tuple(events),
        notes=(f"CogBeacon has no timestamps: its rounds are joined end to end at {rate_hz:g} Hz.",),
    )


def _session(path: Path, rounds: _Rounds, first_press: int | None) -> CogBeaconSession:
    person, second_day, stimulus, task = _SESSION.findall(path.name.lower())[0]
    recording = _recording(path, rounds, RATE_HZ)
    fatigued_starts = (
        event.time_s
        for (number, _), event in zip(sorted(rounds), recording.events, strict=True)
        if first_press is not None and number >= first_press
    )
    return CogBeaconSession(
        name=path.name,
        person=str(int(person)),
        day=2 if second_day else 1,
        task="modified" if task == "m" else "original",
        stimulus=stimulus,
        recording=recording,
        fatigued_from_s=next(fatigued_starts, None),
    )
