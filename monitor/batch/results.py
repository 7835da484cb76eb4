"""The folder of an archive's results, and its record of which are finished."""

import csv
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from monitor.atomic import PARTIAL_SUFFIX, new_file
from monitor.batch.files import FAILURES_NAME, RESULT_SUFFIX, ArchiveFile
from monitor.errors import InputError
from monitor.recordings.spreadsheet import to_text_cell

_VERSION = 1
_FAILURES_HEADER = "file,error\n"


@dataclass(frozen=True)
class ResultFolder:
    """Each result has a stamp, under `.stamps`, that says what it was made from and how."""

    path: Path
    settings: dict[str, Any]
    overwrite: bool = False

    def result_path(self, source: ArchiveFile) -> Path:
        return self.path / f"{source.name}{RESULT_SUFFIX}"

    def prepare(self) -> None:
        """Makes the folder, and clears away what an interrupted run left half written."""
        try:
            (self.path / ".stamps").mkdir(parents=True, exist_ok=True)
            for partial in self.path.rglob(f".*{RESULT_SUFFIX}.*{PARTIAL_SUFFIX}"):
                partial.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.path}: {error.strerror}. Give --out a folder that you can write to."
            ) from error

    def is_finished(self, source: ArchiveFile) -> bool:
        """Raises if the result's place is taken by something that scoring again would destroy."""
        result = self.result_path(source)
        if self.overwrite or not result.exists():
            return False
        old, new = self._read_stamp(source), self.stamp(source)
        if old.get("version") != _VERSION:
            problem = "was not written by `score --out`"
        elif old.get("settings") != new["settings"]:
            problem = "was scored with other options or another model"
        elif old.get("content") == new["content"]:
            return True
        elif old.get("source") != new["source"]:
            problem = "belongs to another recording of the same name"
        else:
            return False
        raise InputError(f"{result} {problem}. Choose another --out folder, or pass --overwrite.")

    def stamp(self, source: ArchiveFile) -> dict[str, Any]:
        """Taken before scoring, so that a file which changes meanwhile is scored again next time."""
        try:
            files = sorted(source.path.iterdir()) if source.path.is_dir() else [source.path]
            if source.path.suffix.lower() == ".set" and source.path.with_suffix(".fdt").exists():
                files.append(source.path.with_suffix(".fdt"))  # EEGLAB keeps the samples there
            content = [[status.st_size, status.st_mtime_ns] for status in map(Path.stat, files)]
        except OSError:
            content = []
        origin = str(source.path.resolve())
        return {"version": _VERSION, "source": origin, "content": content, "settings": self.settings}

    @contextmanager
    def writing(self, source: ArchiveFile, stamp: dict[str, Any]) -> Iterator[TextIO]:
        result = self.result_path(source)
        with new_file(result, overwrite=True) as partial:
            with partial.open("w", encoding="utf-8", newline="") as stream:
                yield stream
            # In this order, an interruption never leaves a result with a stamp that is not its own.
            result.unlink(missing_ok=True)
            with new_file(self._stamp_path(source), overwrite=True) as partial_stamp:
                partial_stamp.write_text(json.dumps(stamp), encoding="utf-8")

    def report(self, failures: Sequence[tuple[ArchiveFile, str]]) -> None:
        """Lists this run's failures in place of the last run's."""
        path = self.path / FAILURES_NAME
        if path.is_file():
            with path.open(encoding="utf-8", errors="replace") as file:
                ours = file.readline(100) == _FAILURES_HEADER
            if ours:
                path.unlink()
        if failures:
            with new_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
                file.write(_FAILURES_HEADER)
                rows = ([to_text_cell(str(source.path)), to_text_cell(error)] for source, error in failures)
                csv.writer(file, lineterminator="\n").writerows(rows)

    def _stamp_path(self, source: ArchiveFile) -> Path:
        return self.path / ".stamps" / f"{source.name}.json"

    def _read_stamp(self, source: ArchiveFile) -> dict[str, Any]:
        try:
            stamp = json.loads(self._stamp_path(source).read_bytes())
        except (OSError, ValueError, RecursionError):
            return {}
        return stamp if isinstance(stamp, dict) else {}
