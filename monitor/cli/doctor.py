"""`doctor`: what works on this computer, and how to mend the rest."""

from typing import Annotated

import typer

from monitor.cli.monitoring import Network
from monitor.errors import InputError
from monitor.wording import printable


def register(app: typer.Typer) -> None:
    @app.command()
    def doctor(
        bluetooth: Annotated[bool, typer.Option("--bluetooth", help="Also scan for headsets.")] = False,
        network: Network = False,
    ) -> None:
        """Check this computer. The exit status is 1 when nothing could be monitored."""
        from monitor.cli import diagnosis
        from monitor.sources import liblsl

        liblsl.configure(network)
        scan = [("Bluetooth", diagnosis.check_bluetooth, False)] if bluetooth else []
        failed = False
        for name, check, vital in [*diagnosis.CHECKS, *scan]:
            try:
                verdict, finding = "ok", check()
            except InputError as error:
                verdict, finding, failed = "FAILED" if vital else "warning", str(error), failed or vital
            print(f"{verdict:<8}{name:<10}{printable(finding)}", flush=True)
        raise typer.Exit(int(failed))
