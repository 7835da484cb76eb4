"""`score`: the readings of recordings, as CSV."""

import atexit
import gc
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.info import ColumnsOption, RateOption
from monitor.errors import InputError

log = logging.getLogger(__name__)


class Backend(StrEnum):
    FAST = "fast"
    RIPSER = "ripser"


def register(app: typer.Typer) -> None:
    app.command()(score)


def score(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings, or folders of them.")],
    hop: Annotated[float, typer.Option(metavar="S", help="Seconds between readings.")] = 1.0,
    features: Annotated[bool, typer.Option("--features", help="Add the 88 features as columns.")] = False,
    model: Annotated[Path | None, typer.Option(metavar="FILE", help="A model made by `train`.")] = None,
    rate: RateOption = None,
    backend: Annotated[
        Backend,
        typer.Option(help="What computes persistence. ripser gives the same values, far more slowly."),
    ] = Backend.FAST,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="FOLDER", help="Write one result for each recording, and resume."
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="With --out, score everything again.")
    ] = False,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores to use; -1 is all of them.")] = -1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Score on the workers of this Dask scheduler.")
    ] = None,
    signs: Annotated[
        bool, typer.Option("--signs", help="Add the alertness, and each sign's value and level, as columns.")
    ] = False,
    eyelids: Annotated[
        bool, typer.Option("--eyelids", help="List blinks and long closures instead of readings.")
    ] = False,
    columns: ColumnsOption = None,
) -> None:
    """Score recordings as fast as possible. CSV goes to standard output, or with --out to a folder."""
    with _without_collecting():
        from monitor.batch import archive
        from monitor.batch.file_scorer import FileScorer
        from monitor.batch.files import find_sources, is_collection
        from monitor.model.fatigue_model import read_fatigue_model
        from monitor.parallel import thread_count
        from monitor.recordings.columns import parse_columns
        from monitor.recordings.conventions import check_rate

    if rate is not None:
        check_rate(rate)
    sources = find_sources(files)
    scorer = FileScorer(
        read_fatigue_model(model),
        hop,
        rate,
        features,
        backend.value,
        threads=thread_count(jobs),
        signs=signs,
        eyelids=eyelids,
        columns=None if columns is None else parse_columns(columns),
    )
    several = len(files) > 1 or is_collection(files[0])
    if out:
        summary = archive.score_to_folder(
            sources, scorer, out, jobs=jobs, scheduler=scheduler, overwrite=overwrite
        )
    else:
        summary = archive.score_to_stream(
            sources, scorer, sys.stdout, file_column=several, scheduler=scheduler
        )
    if not (out or several):
        return
    counts = f"{summary.scored} scored, {summary.already_done} already done, {len(summary.failures)} failed."
    if summary.failures:
        raise InputError(f"{counts} Put right the files named above, and run the same command again.")
    log.info("%s", counts)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Imports make many objects and no garbage. Searching them, now and at the exit, slows a short run."""
    gc.disable()
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.enable()
