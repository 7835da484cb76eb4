"""No command: the start screen."""

from typing import Annotated

import typer

from monitor import __version__
from monitor.cli.monitoring import Network
from monitor.errors import InputError


def register(app: typer.Typer) -> None:
    @app.callback(invoke_without_command=True)
    def start(
        context: typer.Context,
        version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
        network: Network = False,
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
            _open_window()


def _open_window() -> None:
    from monitor.runtime.options import Options
    from monitor.storage.settings import load_settings
    from monitor.ui.display import window_problem

    if problem := window_problem():
        raise InputError(
            f"{problem}\n`fatigue-monitor demo`, `live` and `replay FILE` work in a terminal too."
        )
    from monitor.ui.app import run_app

    raise typer.Exit(run_app(Options(load_settings())))
