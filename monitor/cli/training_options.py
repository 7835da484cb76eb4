"""Arguments that `train` and `evaluate` share."""

from pathlib import Path
from typing import Annotated

import typer

Data = Annotated[
    list[Path], typer.Argument(metavar="DATA...", help="A CogBeacon folder, a study.csv, or session files.")
]
Fatigued = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LABEL", help="A label that means fatigued; all others then mean rested. Repeatable."
    ),
]
Rested = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="STUDY", help="Rested recordings on which the thresholds must also hold. Repeatable."
    ),
]
Jobs = Annotated[int, typer.Option(metavar="N", help="Processes; -1 for one on each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
