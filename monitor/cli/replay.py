"""`replay`: a recording, as if it were live."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import monitoring as shared
from monitor.cli.info import ColumnsOption
from monitor.wording import printable


def register(app: typer.Typer) -> None:
    @app.command()
    def replay(
        file: Annotated[Path, typer.Argument(metavar="FILE", help="A session or any supported recording.")],
        speed: shared.Speed = "1",
        rate: Annotated[float | None, typer.Option(metavar="HZ", help="For a table without times.")] = None,
        columns: ColumnsOption = None,
        headless: shared.Headless = False,
        duration: shared.Duration = None,
        hop: shared.Hop = None,
        model: shared.Model = None,
        session: shared.Session = None,
        no_record: shared.NoRecord = False,
        settings: shared.SettingsFile = None,
        load_model: shared.LoadModel = None,
    ) -> None:
        """Play a recording through the monitor. It is recorded anew only with --session."""
        options = shared.shared_options(duration, hop, model, session, no_record, settings, load_model)
        pace = shared.parse_speed(speed)

        def make_replay() -> "shared.Subject":
            from monitor.runtime.replay import Replay

            subject = Replay(file, options, pace, rate, columns)
            for note in subject.recording.notes:
                print(printable(note), file=sys.stderr)
            return subject

        shared.present(options, make_replay, headless)
