"""`report`: a session on one page, or a whole crew."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.errors import InputError


def register(app: typer.Typer) -> None:
    @app.command()
    def report(
        sessions: Annotated[
            list[Path],
            typer.Argument(metavar="SESSION...", help="A session file; or several, or a folder, for a crew."),
        ],
        out: Annotated[
            Path | None, typer.Option("--out", "--output", "-o", metavar="FILE", help="Default: beside it.")
        ] = None,
    ) -> None:
        """Write the report of a session or of a crew as one self-contained HTML page, and print its name."""
        from monitor.reports.crew import write_crew_report
        from monitor.reports.session import write_session_report

        first = sessions[0]
        if len(sessions) == 1 and not first.is_dir():
            print(write_session_report(first, out))
        else:
            files = [file for given in sessions for file in _files_in(given)]
            print(write_crew_report(files, out, first if first.is_dir() else first.parent))


def _files_in(given: Path) -> list[Path]:
    """A file that is named must be a session. One in a folder that is not gets a line in the report."""
    from monitor.storage.history import describe_session, session_files

    if not given.is_dir():
        return [describe_session(given).path]
    if not (files := session_files(given)):
        raise InputError(f"{given}: this folder holds no session. `fatigue-monitor history` lists them.")
    return files
