"""`export`: a recording as EDF+ or CSV, or a session's readings as CSV."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.info import AnyChannelsOption, ColumnsOption, RateOption
from monitor.errors import InputError

log = logging.getLogger(__name__)


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A session or any other recording.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write, ending in .edf or .csv.")],
    readings: Annotated[
        bool, typer.Option("--readings", help="Write the readings stored in a session, not its EEG.")
    ] = False,
    signs: Annotated[
        bool, typer.Option("--signs", help="With --readings, add alertness and each sign.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace OUT if it exists.")] = False,
    rate: RateOption = None,
    any_channels: AnyChannelsOption = False,
    columns: ColumnsOption = None,
) -> None:
    """Save a recording as EDF+ or CSV, with its gaps, marks and alarms."""
    from monitor.atomic import new_file
    from monitor.recordings.export import check_not_source, export_recording
    from monitor.recordings.formats import read_recording
    from monitor.recordings.readings_csv import ReadingsTable
    from monitor.storage.session_reader import FORMAT, read_session_log

    recording = read_recording(file, rate_hz=rate, montage="any" if any_channels else "muse", columns=columns)
    if not (readings or signs):
        for note in recording.notes:
            log.info("%s: %s", file, note)
        export_recording(recording, out, overwrite=overwrite)
    elif recording.format != FORMAT:
        raise InputError(f"{file}: only a session file stores readings. For other recordings, use `score`.")
    elif out.suffix.lower() != ".csv":
        raise InputError(f"{out}: readings are written as CSV. End the name in .csv.")
    else:
        check_not_source(out, file)
        stored = read_session_log(file).readings
        names = dict.fromkeys(name for reading in stored for name in reading.signs)
        with (
            new_file(out, overwrite=overwrite) as partial,
            partial.open("w", newline="", encoding="utf-8") as stream,
        ):
            table = ReadingsTable(stream, signs=list(names) if signs else False)
            table.write_header()
            table.write(stored)
    log.info("Wrote %s", out)
