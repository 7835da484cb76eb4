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
        options = shared.shared_options(duration, hop, model, session, no_record, settings, load_model)
        pace = shared.parse_speed(speed)

        def make_demo() -> "shared.Subject":
            from monitor.runtime.wearer_session import demo_run

            return demo_run(options, pace)

        print("Demo: the wearer is simulated, and judged by the real pipeline.", file=sys.stderr)
        shared.present(options, make_demo, headless)
