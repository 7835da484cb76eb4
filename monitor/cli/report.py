"""`report`: a session on one page."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    @app.command()
    def report(
        session: Annotated[Path, typer.Argument(metavar="SESSION", help="A session file.")],
        out: Annotated[
            Path | None, typer.Option("--out", "--output", "-o", metavar="FILE", help="Default: beside it.")
        ] = None,
    ) -> None:
        """Write a session's report as one self-contained HTML page, and print its name."""
        from monitor.reports.session import write_session_report

        print(write_session_report(session, out))
