"""The options that `demo`, `live` and `replay` share, and the choice between window and terminal."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.runtime.follower import Follower
    from monitor.runtime.options import Options
    from monitor.runtime.replay import Replay
    from monitor.runtime.supervisor import Supervisor
    from monitor.runtime.wearer_session import WearerSession

    Subject = WearerSession | Replay | Supervisor | Follower

_Option = typer.Option
Headless = Annotated[bool, _Option("--headless", help="No window: print one JSON object a line.")]
Duration = Annotated[float | None, _Option("--duration", metavar="S", help="Stop after S seconds of signal.")]
Hop = Annotated[float | None, _Option("--hop", metavar="S", help="Seconds between readings (default 1).")]
Model = Annotated[Path | None, _Option("--model", metavar="FILE", help="A fatigue model made by `train`.")]
LoadModel = Annotated[
    Path | None, _Option("--load-model", metavar="FILE", help="A cognitive-load model made by `load train`.")
]
Session = Annotated[Path | None, _Option("--session", metavar="FILE", help="Record into this new file.")]
NoRecord = Annotated[bool, _Option("--no-record", help="Keep no session file.")]
SettingsFile = Annotated[Path | None, _Option("--settings", metavar="FILE", help="Use this settings file.")]
Speed = Annotated[str, _Option("--speed", metavar="X|max", help="Times real time, or `max`.")]
Network = Annotated[bool, _Option("--network", help="Look for LSL streams on other computers too.")]


def parse_speed(text: str) -> float:
    try:
        speed = math.inf if text.lower() == "max" else float(text)
    except ValueError:
        speed = 0
    if not speed > 0:
        raise InputError(f"--speed {text} is not a speed. Give a number above 0, or `max`.")
    return speed


def shared_options(
    duration: float | None,
    hop: float | None,
    model: Path | None,
    session: Path | None,
    no_record: bool,
    settings: Path | None,
    load_model: Path | None,
) -> "Options":
    from monitor.runtime.options import Options
    from monitor.storage.settings import load_settings

    return Options(
        load_settings(settings), settings, duration, hop, model, load_model, session, not no_record
    )


def present(options: "Options", make_subject: "Callable[[], Subject]", headless: bool) -> None:
    """`make_subject` is slow, so a window shows before it runs."""
    from monitor.ui.display import window_problem

    if not headless:
        if not (problem := window_problem()):
            from monitor.ui.app import run_app

            raise typer.Exit(run_app(options, make_subject))
        print(f"{problem}\nGoing on in the terminal.", file=sys.stderr)
    from monitor.console.watch import watch
    from monitor.runtime.replay import Replay

    subject = make_subject()
    raise typer.Exit(watch(subject.run if isinstance(subject, Replay) else subject, headless))
