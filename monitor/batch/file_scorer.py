"""Scores one file into a table of readings, or of eyelid events."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from monitor import __version__
from monitor.batch.eyelids_csv import EyelidsTable
from monitor.batch.look_ahead import score_ahead
from monitor.batch.progress import Row, with_progress
from monitor.dsp.windows import MOST_LINK_LOSS
from monitor.errors import InputError
from monitor.features.extract import FEATURE_NAMES
from monitor.features.eyelids import eyelid_events
from monitor.model.baseline import BASELINE_S
from monitor.model.fatigue_model import FatigueModel
from monitor.pipeline import Pipeline, score_recording
from monitor.reading import Reading, State
from monitor.recording import Recording
from monitor.recordings.formats import read_recording
from monitor.recordings.readings_csv import ReadingsTable
from monitor.signs.closed_eyes import ClosedEyes
from monitor.signs.forest import ForestScore

_BEHIND_DEFAULT_COLUMNS = (ForestScore, ClosedEyes)
_NO_EYELID_EVENTS = (
    "No blink or closure was found. That takes 4 s of unbroken signal, and people blink several times a "
    "minute. Check the length, the contact and the loss by scoring it without --eyelids."
)
_LINK_REMEDY = "Move closer to the computer, charge the headset, and close any other app that uses it."


@dataclass(frozen=True)
class FileScorer:
    model: FatigueModel
    hop_s: float = 1.0
    rate_hz: float | None = None
    features: bool = False
    backend: str = "fast"
    threads: int = 1
    signs: bool = False
    eyelids: bool = False
    columns: tuple[str, ...] | None = None
    progress: bool = False  # through each recording, on standard error

    def __post_init__(self) -> None:
        Pipeline(**self._options())  # a bad option is refused once, not for every file
        if self.eyelids and (self.signs or self.features):
            raise InputError("--eyelids lists events, which have no --signs or --features. Run each alone.")

    def settings(self) -> dict[str, Any]:
        """All that decides a result."""
        thresholds = self.model.thresholds
        return {
            "program": __version__,
            "model": self.model.identity,
            "thresholds": [thresholds.caution, thresholds.alarm],
            **{name: getattr(self, name) for name in ("hop_s", "rate_hz", "features", "backend")},
            # Left out when unused, so that results from before these options existed still match.
            **{name: True for name in ("signs", "eyelids") if getattr(self, name)},
            **({"columns": list(self.columns)} if self.columns else {}),
        }

    def table(self, stream: TextIO, *, file_column: bool = False) -> ReadingsTable | EyelidsTable:
        if self.eyelids:
            return EyelidsTable(stream, file_column=file_column)
        names = FEATURE_NAMES if self.features else ()
        return ReadingsTable(stream, names, file_column=file_column, signs=self.signs)

    def open(self, path: Path) -> Recording:
        return read_recording(path, rate_hz=self.rate_hz, columns=self.columns)

    def score(self, recording: Recording, table: ReadingsTable | EyelidsTable, name: str = "") -> list[str]:
        """Writes the rows. Gives what was assumed in reading, and why any score is missing."""
        if isinstance(table, EyelidsTable):
            found = table.write(self._shown(eyelid_events(recording), recording), name)
            return [*recording.notes, *([] if found else [_NO_EYELID_EVENTS])]
        states: Counter[State] = Counter()
        lossy = 0

        def counted() -> Iterator[Reading]:
            nonlocal lossy
            # ripser takes minutes over a window, and an interrupt would wait for those under way.
            score = score_ahead if self.threads > 1 and self.backend == "fast" else score_recording
            for reading in self._shown(score(recording, **self._options()), recording):
                states[reading.state] += 1
                lossy += reading.link_loss > MOST_LINK_LOSS
                yield reading

        table.write(counted(), name)
        return [*recording.notes, *_why_unscored(states, lossy, bool(recording.gaps))]

    def _shown(self, rows: Iterator[Row], recording: Recording) -> Iterator[Row]:
        return with_progress(rows, recording.duration_s, recording.path.name) if self.progress else rows

    def _options(self) -> dict[str, Any]:
        options = {name: getattr(self, name) for name in ("model", "hop_s", "backend", "threads")}
        return options | {"detectors": None if self.signs else _BEHIND_DEFAULT_COLUMNS}


def _why_unscored(states: Counter[State], lossy: int, has_gaps: bool) -> list[str]:
    """`lossy` is the number of readings that lost too much of their window."""
    total = states.total()
    if not total:
        remedy = _LINK_REMEDY if has_gaps else "Record for longer."
        return [f"It has no unbroken 4 s of signal, so there are no readings. {remedy}"]
    notes = []
    if lossy:
        notes.append(
            f"{lossy:,} of its {total:,} readings have no score: over {MOST_LINK_LOSS:.0%} of the signal was "
            f"lost on the way from the headset. {_LINK_REMEDY}"
        )
    if set(states) == {State.POOR_SIGNAL}:
        if lossy < total:
            where = "wherever the signal arrived" if lossy else "throughout"
            notes.append(
                f"It has no score: fewer than two electrodes have contact {where}. Refit the headset."
            )
    elif set(states) <= {State.CALIBRATING, State.POOR_SIGNAL}:
        notes.append(
            f"It has no score: the baseline takes {BASELINE_S:g} s of usable signal, and none is left."
        )
    return notes
