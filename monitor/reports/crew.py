"""One report for everyone on a shift."""

import logging
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from monitor.errors import InputError
from monitor.paths import data_dir
from monitor.reports.alertness_lane import add_legend, colour_of, draw_alertness, show_clock
from monitor.reports.page import Page, new_figure, plain
from monitor.reports.phrases import (
    alarm_count,
    checks_missed,
    counted,
    response,
    share,
    verdict,
    when,
)
from monitor.storage.session_summary import Summary, breaks_of, summarise
from monitor.wording import DISCLAIMER, printable

log = logging.getLogger(__name__)

TITLE = "Crew report"
WEARER_COLUMNS = "Wearer", "Alertness", "Judged", "Alarms", "Checks missed", "Breaks", "Lowest battery"
_WORST_FIRST = ("drowsy", "caution", "unknown", "no_sign")
_NAMES_IN_LEAD = 8
ByWearer = dict[str, list[Summary]]


def reports_folder() -> Path:
    return data_dir() / "reports"


def write_crew_report(
    sessions: Sequence[Path], out: Path | None = None, folder: Path | None = None, unheard: Sequence[str] = ()
) -> Path:
    """Without `out` it goes in `folder`, or else the reports folder. Unreadable sessions are listed in it.

    `unheard` names those who have no session, because their headset never sent a signal.
    """
    summaries, problems = summarise_all(sessions)
    crew = by_wearer(summaries, unheard)
    page = Page(TITLE, sessions)
    _overview(page, summaries, crew)
    if problems:
        page.heading("Left out").bullets(problems)
    page.heading("The shift").figure(
        _timeline(summaries, crew), "Each wearer's alertness, by the time of day. ▼ marks a drowsiness alarm."
    )
    page.heading("Wearers").table(WEARER_COLUMNS, wearer_rows(crew))
    _events(page, summaries)
    rows = [(s.session.name, _hours(s), s.session.source, s.session.path.name) for s in summaries]
    page.heading("Sessions").table(("Wearer", "Hours", "Headset", "File"), rows)
    page.aside("`fatigue-monitor report FILE` gives the detail of one, and how far to trust it.")
    out = out or (folder or reports_folder()) / _file_name(summaries)
    page.write(out)
    return out


def report_shift(sessions: Sequence[Path], unheard: Sequence[str] = ()) -> None:
    """When the program ends with the shift, where a failed report must not look like a failed shift."""
    if sessions := [path for path in sessions if path.exists()]:
        try:
            out = reports_folder() / _file_name(summarise_all(sessions)[0])
            # The window may have written it already.
            if not out.exists() or any(path.stat().st_mtime >= out.stat().st_mtime for path in sessions):
                log.info("Crew report: %s", write_crew_report(sessions, out, unheard=unheard))
        except (InputError, OSError) as error:
            log.warning("There is no crew report. %s", error)


def summarise_all(sessions: Sequence[Path]) -> tuple[list[Summary], list[str]]:
    """The earliest first; and why any other could not be read."""
    summaries, problems = [], []
    for path in {path.resolve(): path for path in sessions}.values():
        try:
            summaries.append(summarise(path))
        except InputError as error:
            problems.append(str(error))
    if not summaries:
        raise InputError(
            problems[0] if problems else "No session was recorded, so there is nothing to report."
        )
    return sorted(summaries, key=lambda summary: summary.session.started), problems


def by_wearer(summaries: Sequence[Summary], unheard: Sequence[str] = ()) -> ByWearer:
    """Those who most need a look come first."""
    crew: ByWearer = {name: [] for name in unheard}
    for summary in summaries:
        crew.setdefault(summary.session.name, []).append(summary)

    def need(name: str) -> tuple[int, float, str]:
        drowsy_s = sum(summary.seconds("drowsy") for summary in crew[name])
        return _WORST_FIRST.index(verdict(crew[name])[0]), -drowsy_s, name.casefold()

    return {name: crew[name] for name in sorted(crew, key=need)}


def crew_verdict(crew: ByWearer) -> tuple[str, str, str]:
    """The worst status, a headline for it, and who had which."""
    names = {status: [name for name in crew if verdict(crew[name])[0] == status] for status in _WORST_FIRST}
    what = {
        "drowsy": "Drowsy or unresponsive at times",
        "caution": "Caution at times",
        "unknown": "Too little was judged",
    }
    worst = next(status for status in _WORST_FIRST if names[status])
    if worst == "no_sign":
        return worst, "No sign of drowsiness in the time judged", ""
    lists = (f"{words}: {_listed(names[status])}." for status, words in what.items() if names[status])
    return worst, f"{what[worst]}: {len(names[worst])} of {counted(len(crew), 'wearer')}", " ".join(lists)


def _file_name(summaries: Sequence[Summary]) -> str:
    return f"crew_{summaries[0].session.started:%Y-%m-%d_%H%M%S}.html"


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_IN_LEAD
    return ", ".join(names[:_NAMES_IN_LEAD]) + (f" and {more} more" if more > 0 else "")


def _hours(summary: Summary) -> str:
    started = summary.session.started
    return f"{started:%d %b %H:%M} to {started + timedelta(seconds=summary.duration_s):%H:%M}"


def _judged(summaries: Sequence[Summary]) -> str:
    return share(sum(s.judged_s for s in summaries), sum(s.duration_s for s in summaries))


def _overview(page: Page, summaries: list[Summary], crew: ByWearer) -> None:
    began = summaries[0].session.started
    ended = max(s.session.started + timedelta(seconds=s.duration_s) for s in summaries).astimezone(
        began.tzinfo
    )
    end_form = "%H:%M" if ended.date() == began.date() else "%A %d %B, %H:%M"
    page.aside(f"{began:%A %d %B %Y, %H:%M} to {ended:{end_form}} (UTC{began:%z})")
    status, headline, who = crew_verdict(crew)
    page.lead(headline, who, colour_of(status))
    page.facts(
        {
            "Wearers": len(crew),
            "Judged": _judged(summaries),
            "Drowsiness alarms": alarm_count(summaries),
            "Checks missed": checks_missed(summaries),
        }
    )
    page.aside(DISCLAIMER)


def wearer_rows(crew: ByWearer) -> list[tuple[str, ...]]:
    """Under WEARER_COLUMNS."""
    rows: list[tuple[str, ...]] = []
    for name, theirs in crew.items():
        headline, why = verdict(theirs)[1:] if theirs else ("Not monitored", "The headset sent no signal.")
        battery = [percent for summary in theirs for _, percent in summary.log.battery]
        rows.append(
            (
                name,
                f"{headline}. {why}".strip(),
                _judged(theirs),
                alarm_count(theirs),
                checks_missed(theirs),
                str(sum(len(breaks_of(summary.log.marks, summary.duration_s)) for summary in theirs)),
                f"{min(battery):.0f}%" if battery else "–",
            )
        )
    return rows


def _events(page: Page, summaries: list[Summary]) -> None:
    entries = []
    for summary in summaries:
        found = [(e.raised.time_s, e.raised.title, e.raised.reason, response(e)) for e in summary.episodes]
        found += [(note.time_s, "Note", note.text, "") for note in summary.log.notes]
        for time_s, *cells in found:
            at = summary.session.started + timedelta(seconds=time_s)
            entries.append((at, when(summary, time_s), summary.session.name, *cells))
    if entries:
        header = "Time (elapsed)", "Wearer", "What", "Detail", "Acknowledged"
        page.heading("Alarms and notes").table(header, [entry[1:] for entry in sorted(entries)], wide=True)


def _timeline(summaries: list[Summary], crew: ByWearer) -> Figure:
    began, pitch = summaries[0].session.started, 1.5
    figure = new_figure(10.2, min(0.36 * len(crew), 40) + 0.9)
    axes, length_s = figure.subplots(), 1.0
    for row, theirs in enumerate(crew.values()):
        if not theirs:
            axes.text(0, 0.3 - pitch * row, " no signal", va="center", style="italic")
        for summary in reversed(theirs):  # during a handover, the earlier session was the one that judged
            shift_s = (summary.session.started - began).total_seconds()
            length_s = max(length_s, shift_s + summary.duration_s)
            draw_alertness(axes, summary.spells, -pitch * row, shift_s)
            alarms = [shift_s + episode.raised.time_s for episode in summary.drowsiness_alarms]
            axes.plot(alarms, [1.15 - pitch * row] * len(alarms), "v", color="black", markersize=4)
    names = [_drawable(name, row) for row, name in enumerate(crew, 1)]
    axes.set_yticks([0.3 - pitch * row for row in range(len(crew))], names)
    axes.set(xlim=(0, length_s), ylim=(-pitch * (len(crew) - 1) - 0.2, pitch), xticks=[])
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    show_clock(axes, began, length_s)
    add_legend(figure)
    return figure


def _drawable(name: str, row: int) -> str:
    """The figure's font lacks most scripts, so such a name gives way to its row in the table."""
    name, font = printable(name), get_font(findfont(FontProperties()))
    if not all(font.get_char_index(ord(character)) for character in name):
        return f"Row {row} of the table"
    return plain(name if len(name) <= 28 else f"{name[:12]}…{name[-15:]}")
