"""`dataset`: public data to train and evaluate on."""

import logging
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

log = logging.getLogger(__name__)


class Name(StrEnum):
    COGBEACON = "cogbeacon"


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command()(fetch)
    app.add_typer(group, name="dataset", help="Download a public data set.")


def fetch(
    name: Annotated[Name, typer.Argument(help="The data set.")],
    to: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep it here, not in the cache.")] = None,
    url: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A mirror that holds the archives.")
    ] = None,
    extract: Annotated[bool, typer.Option(help="Unpack the sessions, which `replay` needs.")] = True,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a damaged archive in FOLDER.")
    ] = False,
) -> None:
    """Download a data set from its authors, and print the folder to give `train` and `evaluate`."""
    from monitor.datasets.download import COGBEACON_URL, extract_sessions, fetch_cogbeacon
    from monitor.paths import cache_dir

    folder = to or cache_dir() / "datasets" / name
    fetch_cogbeacon(folder, COGBEACON_URL if url is None else url, overwrite=overwrite or to is None)
    if extract:
        extract_sessions(folder)
        log.info("To watch a session, give `replay` a folder in %s", folder / "eeg")
    log.info("CogBeacon is by Papakostas, Rajavenkatanarayanan and Makedon (2019), under the MIT licence.")
    print(folder)
