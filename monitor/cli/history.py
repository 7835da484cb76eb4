"""`history`: list past sessions and their trend, and delete sessions or a wearer."""

import json
import logging
import sys
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.cells import cell_len

from monitor.errors import InputError
from monitor.wording import printable

if TYPE_CHECKING:
    from monitor.storage.session_summary import Summary

log = logging.getLogger(__name__)

Wearer = Annotated[str | None, typer.Option("--wearer", metavar="NAME", help="Only this wearer's.")]
SettingsFile = Annotated[
    Path | None,
    typer.Option("--settings", metavar="FILE", help="The settings that name the sessions folder."),
]


def register(app: typer.Typer) -> None:
    group = typer.Typer(rich_markup_mode=None)
    group.callback(invoke_without_command=True)(history)
    group.command()(wearers)
    group.command()(delete)
    app.add_typer(group, name="history")


def history(
    context: typer.Context,
    wearer: Wearer = None,
    since: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="From this date on.")
    ] = None,
    trend: Annotated[bool, typer.Option("--trend", help="A row for each day of live sessions.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a row.")] = False,
    settings: SettingsFile = None,
) -> None:
    """List past sessions or their trend across days; delete sessions, or a wearer."""
    if command := context.invoked_subcommand:
        if wearer is not None or since or trend or as_json or settings:  # ignoring them could delete too much
            raise InputError(f"Options go after the word `{command}`. See `history {command} --help`.")
        return
    from monitor.reports.history_rows import DAY_HEADER, SESSION_HEADER, day_row, session_row
    from monitor.storage.session_summary import by_day

    summaries = _summaries(wearer, since, settings)
    if trend and as_json:
        _print_json([asdict(day) for day in by_day(summaries)])
    elif trend:
        _print_table(DAY_HEADER, [day_row(day) for day in by_day(summaries)])
    elif as_json:
        _print_json([_figures(summary) for summary in summaries])
    else:
        rows = [(*session_row(s.session, s), str(s.session.path)) for s in summaries]
        _print_table((*SESSION_HEADER, "File"), rows)


def wearers(settings: SettingsFile = None) -> None:
    """List everyone about whom anything is kept."""
    from monitor.storage.history import known_wearers, list_sessions
    from monitor.storage.settings import load_settings

    for name in known_wearers(list_sessions(load_settings(settings))):
        print(printable(name))


def delete(
    sessions: Annotated[
        list[Path] | None, typer.Argument(metavar="[SESSION...]", help="Session files.")
    ] = None,
    wearer: Annotated[str | None, typer.Option(metavar="NAME", help="Delete all that is theirs.")] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    settings: SettingsFile = None,
) -> None:
    """Delete sessions, or all that is a wearer's. It asks first."""
    if bool(sessions) == (wearer is not None):
        raise InputError("Say what to delete: either session files, or --wearer NAME.")
    from monitor.deletion import session_deletion, wearer_deletion
    from monitor.storage.settings import load_settings

    chosen = load_settings(settings)
    deletion = session_deletion(sessions, chosen) if sessions else wearer_deletion(wearer or "", chosen)
    log.info("%s", deletion.describe())
    if not yes:
        if not (sys.stdin and sys.stdin.isatty()):
            raise InputError(
                "Nothing was deleted, as there is no terminal to ask in. Pass --yes to go ahead."
            )
        typer.confirm("Delete?", abort=True, err=True)
    deletion.carry_out()
    log.info("Deleted.")


def _summaries(wearer: str | None, since: datetime | None, settings: Path | None) -> list["Summary"]:
    from monitor.storage.history import known_wearers, list_sessions
    from monitor.storage.session_summary import summarise
    from monitor.storage.settings import load_settings

    sessions, summaries = list_sessions(load_settings(settings)), []
    if wearer is not None and wearer not in known_wearers(sessions):
        raise InputError(
            f"Nothing is kept for {wearer!r}. `fatigue-monitor history wearers` lists the names."
        )
    for session in sessions:
        if wearer in (None, session.wearer) and not (since and session.started.date() < since.date()):
            try:
                summaries.append(summarise(session.path))
            except InputError as error:
                log.warning("%s", error)
    return summaries


def _figures(summary: "Summary") -> dict[str, object]:
    from monitor.alarm_event import CheckStatus

    return asdict(summary.session) | {
        "started": summary.session.started.isoformat(),
        "judged_s": round(summary.judged_s, 3),
        **{f"{status}_s": round(summary.seconds(status), 3) for status in ("caution", "drowsy")},
        "alarms": len(summary.drowsiness_alarms),
        "checks_asked": summary.checks(CheckStatus.ASKED),
        "checks_missed": summary.checks(CheckStatus.MISSED),
    }


def _print_json(rows: list[dict[str, object]]) -> None:
    for row in rows:
        print(json.dumps(row, default=str))


def _print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Never wrapped or cut, so that a file's name can be copied."""
    if not rows:
        log.info("There are no such sessions.")
        return
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        print("  ".join(cells).rstrip())
