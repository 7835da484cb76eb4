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
        markers: Annotated[bool, typer.Option("--markers", help="List only the marker streams.")] = False,
    ) -> None:
        """List the EEG streams on LSL, whether each sends data, and the marker streams."""
        from monitor.sources import discovery, liblsl
        from monitor.sources.markers import marker_streams

        liblsl.configure(network)
        watcher = discovery.Discovery()
        eeg = [] if markers else discovery.survey()
        # Programs take each row of the JSON list for a headset, so markers are in it only on request.
        marked = marker_streams(1.5 if markers else 0, watcher) if markers or not as_json else []
        found = [*eeg, *((stream, "markers") for stream in marked)]
        if as_json:
            rows = [
                {"name": s.name, "source_id": s.source_id, "host": s.host}
                | {"rate_hz": s.rate_hz, "channels": s.channel_count, "state": state}
                for s, state in found
            ]
            print(json.dumps(rows))
        else:
            for s, state in found:
                shape = "" if state == "markers" else f" {s.channel_count} channels, {s.rate_hz:g} Hz,"
                print(printable(f"{state:<15} {s.label}:{shape} on {s.host}"))
        if markers and not marked:
            print("No marker stream was found. Start its program, or try --network.", file=sys.stderr)
        elif not markers and not eeg:
            print("No EEG stream was found. Start muselsl or BlueMuse, or try --network.", file=sys.stderr)
