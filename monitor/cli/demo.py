"""`demo`: a simulated wearer."""

import sys

import typer

from monitor.cli import monitoring as shared


def register(app: typer.Typer) -> None:
    @app.command()
    def demo(
        speed: shared.Speed = "1",
        headless: shared.Headless = False,
        duration: shared.Duration = None,
        hop: shared.Hop = None,
        model: shared.Model = None,
        session: shared.Session = None,
        no_record: shared.NoRecord = False,
        settings: shared.SettingsFile = None,
        load_model: shared.LoadModel = None,
    ) -> None:
        """Monitor a simulated wearer for ten minutes. No headset needed."""
        from monitor.runtime.wearer_session import demo_run

        options = shared.shared_options(duration, hop, model, session, no_record, settings, load_model)
        run = demo_run(options, shared.parse_speed(speed))
        print("Demo: the wearer is simulated, and scored by the real pipeline.", run.note, file=sys.stderr)
        shared.present(run, headless)
