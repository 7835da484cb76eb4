"""`follow`: the wearers that other computers monitor."""

import typer

from monitor.cli import monitoring as shared


def register(app: typer.Typer) -> None:
    @app.command()
    def follow(
        network: shared.Network = False,
        headless: shared.Headless = False,
        duration: shared.Duration = None,
        settings: shared.SettingsFile = None,
    ) -> None:
        """Follow the monitors that other computers publish. One that goes silent is an alarm."""
        options = shared.shared_options(duration, None, None, None, True, settings, None)

        def make_follower() -> "shared.Subject":
            from monitor.runtime.follower import Follower
            from monitor.sources import liblsl

            liblsl.configure(network)
            return Follower(options)

        shared.present(options, make_follower, headless)
