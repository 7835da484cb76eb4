"""`train`: make a fatigue model, for people in general or for one wearer."""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.info import ColumnsOption, RateOption
from monitor.cli.training_options import AsJson, Data, Fatigued, Jobs, Rested, Scheduler
from monitor.errors import InputError
from monitor.wording import printable

if TYPE_CHECKING:
    from monitor.datasets.sessions import Naming, Session


def register(app: typer.Typer) -> None:
    app.command()(train)


def train(
    data: Data,
    out: Annotated[
        Path, typer.Option("--out", "--output", "-o", metavar="FILE", help="The model to write.")
    ] = Path("fatigue-model.npz"),
    person: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use only this person's recordings.")
    ] = None,
    rested: Rested = None,
    fatigued: Fatigued = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE if it exists.")] = False,
    jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    wearer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who wore the headset in all the unnamed recordings.")
    ] = None,
    rate: RateOption = None,
    columns: ColumnsOption = None,
) -> None:
    """Train a fatigue model, test it on held-out data, and compare it with the default."""
    _check_destination(out, overwrite)
    from monitor.datasets.sessions import only_person, read_rested_sessions, read_sessions
    from monitor.evaluation.tested_model import train_model
    from monitor.model.fatigue_model import save_model
    from monitor.recordings.formats import Hints

    hints = Hints(rate, columns)
    sessions = read_sessions(data, fatigued or (), _who_is_who(wearer, person), hints)
    if person is not None:
        sessions = only_person(sessions, person)
    at_rest = read_rested_sessions(rested, hints) if rested else ()
    trained = train_model(sessions, printable(out.stem), rested=at_rest, jobs=jobs, scheduler=scheduler)
    model = trained.model
    _check_destination(out, overwrite)  # again: training takes minutes
    save_model(model, out)
    if as_json:
        described = {"model": str(out), "identity": model.identity, "variant": model.variant}
        compared = {
            name: getattr(trained, name)
            for name in ("default_auc", "better_than_default", "recommended", "verdict")
        }
        figures = {"thresholds": asdict(model.thresholds), **asdict(model.accuracy), "trust": model.trust}
        print(json.dumps(described | figures | compared, indent=2, allow_nan=False))
        return
    print(f"Wrote {printable(str(out))} ({model.identity}), from {model.trained_on}. Use it with --model.")
    print(
        f"Variant: {model.variant}. Caution at {model.thresholds.caution}, alarm at {model.thresholds.alarm}."
    )
    print(model.trust)
    print(trained.verdict)


def _who_is_who(wearer: str | None, person: str | None) -> "Naming | None":
    if wearer is not None:
        if not wearer.strip():
            raise InputError("--wearer is empty. Give a name.")
        return lambda _: wearer
    if sys.stdin and sys.stdin.isatty():
        return _ask_who
    return None if person is None else lambda session: session.person  # unnamed, so not that person


def _ask_who(session: "Session") -> str:
    recording = session.recording
    when = f"{recording.started:%a %d %b %Y %H:%M}, " if recording.started else ""
    question = (
        f"Who wore the headset in {printable(session.name)} ({when}{recording.duration_s / 60:.0f} min)?"
    )
    print(f"{question} Enter leaves it out: ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline()


def _check_destination(path: Path, overwrite: bool) -> None:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give --out a file name, such as {path / 'model.npz'}.")
        if path.exists() and not overwrite:
            raise InputError(
                f"{path} exists. Choose another name with --out, or replace it with --overwrite."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another file or folder.") from error
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write in {path.parent}. Choose another folder with --out.")
