"""`streams`: what is on LSL."""

import json
import sys
from typing import Annotated

import typer

from monitor.cli.monitoring import Network
from monitor.wording import printable


def register(app: typer.Typer) -> None:
    @app.command()
    def streams(
        network: Network = False,
        as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    ) -> None:
        """List the EEG streams on LSL, and whether each sends data."""
        from monitor.sources import discovery, liblsl

        liblsl.configure(network)
        found = discovery.survey()
        if as_json:
            rows = [
                {"name": s.name, "source_id": s.source_id, "host": s.host}
                | {"rate_hz": s.rate_hz, "channels": s.channel_count, "state": state}
                for s, state in found
            ]
            print(json.dumps(rows))
        else:
            for s, state in found:
                print(
                    printable(
                        f"{state:<15} {s.label}: {s.channel_count} channels, {s.rate_hz:g} Hz, on {s.host}"
                    )
                )
        if not found:
            print("No EEG stream was found. Start muselsl or BlueMuse, or try --network.", file=sys.stderr)
