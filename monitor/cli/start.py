"""No command: the start screen."""

import typer


def register(app: typer.Typer) -> None:
    @app.callback()
    def start() -> None:
        """Fatigue screening from a Muse EEG headset."""
