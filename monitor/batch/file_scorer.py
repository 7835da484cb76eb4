"""Scores one file into a table of readings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from monitor import __version__
from monitor.features.extract import FEATURE_NAMES
from monitor.model.baseline import BASELINE_S
from monitor.model.fatigue_model import FatigueModel
from monitor.pipeline import Pipeline, score_recording
from monitor.reading import Reading, State
from monitor.recording import Recording
from monitor.recordings.formats import read_recording
from monitor.recordings.readings_csv import ReadingsTable


@dataclass(frozen=True)
class FileScorer:
    model: FatigueModel
    hop_s: float = 1.0
    rate_hz: float | None = None
    features: bool = False
    backend: str = "fast"
    threads: int = 1

    def __post_init__(self) -> None:
        Pipeline(**self._options())  # a bad option is refused once, not for every file

    def settings(self) -> dict[str, Any]:
        """All that decides a result."""
        thresholds = self.model.thresholds
        return {
            "program": __version__,
            "model": self.model.identity,
            "thresholds": [thresholds.caution, thresholds.alarm],
            **{name: getattr(self, name) for name in ("hop_s", "rate_hz", "features", "backend")},
        }

    def table(self, stream: TextIO, *, file_column: bool = False) -> ReadingsTable:
        return ReadingsTable(stream, FEATURE_NAMES if self.features else (), file_column=file_column)

    def open(self, path: Path) -> Recording:
        return read_recording(path, rate_hz=self.rate_hz)

    def score(self, recording: Recording, table: ReadingsTable, name: str = "") -> list[str]:
        """Writes the rows. Gives what was assumed in reading, and why there is no score if there is none."""
        states: Counter[State] = Counter()

        def counted() -> Iterator[Reading]:
            for reading in score_recording(recording, **self._options()):
                states[reading.state] += 1
                yield reading

        table.write(counted(), name)
        if not states:
            return [*recording.notes, "It has no unbroken 4 s of signal, so there are no readings."]
        if set(states) == {State.POOR_SIGNAL}:
            return [*recording.notes, "It has no score: fewer than two electrodes have contact throughout."]
        if set(states) <= {State.CALIBRATING, State.POOR_SIGNAL}:
            why = f"It has no score: the baseline takes {BASELINE_S:g} s of usable signal, and none is left."
            return [*recording.notes, why]
        return list(recording.notes)

    def _options(self) -> dict[str, Any]:
        return {"model": self.model, "hop_s": self.hop_s, "backend": self.backend, "threads": self.threads}
