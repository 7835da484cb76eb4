"""Scores many recordings. One that fails is reported, and the others go on."""

import io
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import TextIO

from monitor.batch.file_scorer import FileScorer
from monitor.batch.files import ArchiveFile
from monitor.batch.results import ResultFolder
from monitor.errors import InputError
from monitor.parallel import core_count, run_each
from monitor.recordings.spreadsheet import one_line

log = logging.getLogger(__name__)


@dataclass
class Summary:
    scored: int = 0
    already_done: int = 0
    failures: list[tuple[ArchiveFile, str]] = field(default_factory=list)


@dataclass(frozen=True)
class _Outcome:
    notes: Sequence[str] = ()
    error: str = ""
    text: str = ""  # a cluster's workers send their tables back


def score_to_folder(
    sources: Sequence[ArchiveFile],
    scorer: FileScorer,
    out: Path,
    *,
    jobs: int = -1,
    scheduler: str | None = None,
    overwrite: bool = False,
) -> Summary:
    """One result for each recording. Those finished by an earlier run are left as they are."""
    folder = ResultFolder(out.absolute(), scorer.settings(), overwrite)
    folder.prepare()
    waiting = [source for source in sources if not folder.is_finished(source)]
    if scheduler:
        outcomes = _saved(waiting, scorer, folder, scheduler)
    else:
        # With fewer files than cores, each file's windows share the spare ones.
        alone = len(waiting) == 1
        scorer = replace(scorer, threads=max(1, core_count(jobs) // max(1, len(waiting))), progress=alone)
        work = partial(_attempt, partial(_score_to_file, scorer, folder))
        outcomes = run_each(work, map(_anchored, waiting), jobs=jobs, description="" if alone else "Scoring")
    summary = _summarise(waiting, outcomes)
    summary.already_done = len(sources) - len(waiting)
    folder.report(summary.failures)
    return summary


def score_to_stream(
    sources: Sequence[ArchiveFile],
    scorer: FileScorer,
    stream: TextIO,
    *,
    file_column: bool,
    scheduler: str | None = None,
) -> Summary:
    """One table for all recordings. Without `file_column` there is one, and its failure is raised."""
    table = scorer.table(stream, file_column=file_column)
    write_header_once = cache(table.write_header)  # late, so that a refused file prints nothing

    shown = replace(scorer, progress=not stream.isatty())  # on a terminal, the rows themselves show it

    def score_here(source: ArchiveFile) -> _Outcome:
        recording = scorer.open(source.path)
        write_header_once()
        return _Outcome(shown.score(recording, table, str(source.path)))

    def outcomes() -> Iterator[_Outcome]:
        here = map(partial(_attempt, score_here), sources)
        for outcome in (
            _on_cluster(sources, scorer, scheduler, file_column=file_column) if scheduler else here
        ):
            if not outcome.error:
                write_header_once()
                stream.write(outcome.text)
            elif not file_column:
                raise InputError(outcome.error)
            yield outcome

    return _summarise(sources, outcomes())


def _summarise(sources: Sequence[ArchiveFile], outcomes: Iterable[_Outcome]) -> Summary:
    summary = Summary()
    for source, outcome in zip(sources, outcomes, strict=True):
        for note in outcome.notes:
            log.info("%s", one_line(f"{source.path}: {note}"))
        if outcome.error:
            log.error("Failed: %s", one_line(outcome.error))
            summary.failures.append((source, outcome.error))
        else:
            summary.scored += 1
    return summary


def _anchored(source: ArchiveFile) -> ArchiveFile:
    """A worker has a working folder of its own."""
    return replace(source, path=source.path.absolute())


def _attempt(work: Callable[[ArchiveFile], _Outcome], source: ArchiveFile) -> _Outcome:
    try:
        return work(source)
    except InputError as error:
        return _Outcome(error=str(error))
    except BrokenPipeError:
        raise
    except Exception as error:  # even a fault of ours must not cost the rest of the archive
        return _Outcome(error=f"{source.path}: an unexpected {error!r}. Please report it.")


def _score_to_file(scorer: FileScorer, folder: ResultFolder, source: ArchiveFile) -> _Outcome:
    stamp = folder.stamp(source)
    recording = scorer.open(source.path)
    with folder.writing(source, stamp) as stream:
        table = scorer.table(stream)
        table.write_header()
        return _Outcome(scorer.score(recording, table))


def _score_to_text(scorer: FileScorer, file_column: bool, source: ArchiveFile) -> _Outcome:
    if not source.path.exists():
        raise InputError(f"{source.path}: the worker finds no such file. It must see it at this same path.")
    stream = io.StringIO()
    table = scorer.table(stream, file_column=file_column)
    return _Outcome(scorer.score(scorer.open(source.path), table, str(source.name)), text=stream.getvalue())


def _on_cluster(
    sources: Sequence[ArchiveFile], scorer: FileScorer, scheduler: str, *, file_column: bool
) -> Iterator[_Outcome]:
    work = partial(_attempt, partial(_score_to_text, replace(scorer, threads=1), file_column))
    tasks = [ArchiveFile(source.path.absolute(), name=source.path) for source in sources]
    return run_each(work, tasks, scheduler=scheduler, description="Scoring")


def _saved(
    sources: Sequence[ArchiveFile], scorer: FileScorer, folder: ResultFolder, scheduler: str
) -> Iterator[_Outcome]:
    """Scores on the cluster and writes here, so that workers need only read the recordings."""
    stamps = [folder.stamp(source) for source in sources]
    outcomes = _on_cluster(sources, scorer, scheduler, file_column=False)
    for source, stamp, outcome in zip(sources, stamps, outcomes, strict=True):
        if not outcome.error:
            with folder.writing(source, stamp) as stream:
                scorer.table(stream).write_header()
                stream.write(outcome.text)
        yield outcome
