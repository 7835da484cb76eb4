"""No command: the start screen."""

import contextlib
import os
import traceback
from pathlib import Path
from typing import Annotated, TextIO

import typer

from monitor import __version__
from monitor.cli.monitoring import Network
from monitor.errors import InputError
from monitor.paths import cache_dir
from monitor.ui.display import window_problem

_LOG_BYTES = 1_000_000


def register(app: typer.Typer) -> None:
    @app.callback(invoke_without_command=True)
    def start(
        context: typer.Context,
        version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
        network: Network = False,
        no_terminal: Annotated[
            bool,
            typer.Option("--no-terminal", help="For launchers: log to a file, and show errors in a box."),
        ] = False,
    ) -> None:
        """Fatigue screening from a Muse EEG headset. Without a command, it opens the start screen.

        A screening aid, not a medical or safety device.
        """
        if version:
            print(f"fatigue-monitor {__version__}")
            raise typer.Exit
        if network:
            from monitor.sources import liblsl

            liblsl.configure(network)
        if context.invoked_subcommand is None:
            raise typer.Exit(_open_from_launcher() if no_terminal else _open_window())


def _open_window() -> int:
    from monitor.runtime.options import Options
    from monitor.storage.settings import load_settings

    if problem := window_problem():
        raise InputError(
            f"{problem}\n`fatigue-monitor demo`, `live` and `replay FILE` work in a terminal too."
        )
    from monitor.ui.app import run_app

    return run_app(Options(load_settings()))


def _open_from_launcher() -> int:
    """Nobody sees this process's output, so a failure to start must not be left there."""
    with _open_log() as file, contextlib.redirect_stdout(file), contextlib.redirect_stderr(file):
        try:
            return _open_window()
        except InputError as error:
            status, message = 2, str(error)
            print(f"Error: {message}", file=file)
        except Exception as error:
            status, message = 1, f"Something went wrong ({error!r}). The details are in {file.name}."
            traceback.print_exc()
        if not window_problem():
            from monitor.ui.app import show_error

            show_error(message)
    return status


def _open_log() -> TextIO:
    path = cache_dir() / "launcher.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)  # it names wearers and their alarms
        if path.stat().st_size > _LOG_BYTES:
            os.truncate(path, 0)
        return path.open("a", buffering=1, encoding="utf-8", errors="replace")
    except OSError:
        return Path(os.devnull).open("w", encoding="utf-8", errors="replace")
