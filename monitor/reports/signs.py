"""The signs protocol's figures, as text for a terminal and as an HTML report."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from monitor.evaluation.signs.closing import WITHIN_S
from monitor.evaluation.signs.people import CHOOSING, HELD_OUT
from monitor.evaluation.signs.protocol import EVERYONE
from monitor.evaluation.signs.tallies import PER_HOUR
from monitor.reports.page import PALETTE, Page, new_figure
from monitor.signs.detectors import DETECTORS
from monitor.wording import printable

_GROUP_WORDS = {CHOOSING: "Choosing group", HELD_OUT: "Held-out group", EVERYONE: "Everyone"}
_MOST_CAUTIONS = 6
_SCOPE = (
    "Real pipeline and alarm rules, default settings, 1 s hop; 95% intervals. Forms and thresholds were "
    "chosen on the choosing group; docs/accuracy.md has the exceptions. Deliberate closures are not sleep: "
    "none of this measures falling asleep."
)
# Title; method; then for each row its measure, words and aim.
_SECTIONS = (
    (
        "Awake",
        "Rates are out of judged time. Episodes are a minute or more apart. Each check is taken as answered.",
        (
            ("alarms_per_hour", "Alarms an hour", "at most 0.5"),
            ("drowsy_alarms_per_hour", "  drowsy", ""),
            ("eyes_closed_alarms_per_hour", "  eyes_closed", ""),
            ("fatigue_alarms_per_hour", "  fatigue", ""),
            ("cautions_per_hour", "Episodes of caution an hour", f"at most {_MOST_CAUTIONS}"),
            *((f"{kind.name}_sign_per_hour", f"  {kind.title.lower()}", "") for kind in DETECTORS),
            ("checks_per_hour", "Checks an hour", "at most 6"),
            ("judged", "Time judged", ""),
            ("judged_after_calibration", "  after calibration", ""),
        ),
    ),
    (
        "Eyes open, then closed",
        "People who reach caution or more. An ear is usable if it has contact for half of each recording.",
        (
            ("usable_ear", "People with a usable ear", ""),
            ("caught_in_60_s", "  caught within 60 s", "85%"),
            ("caught_in_20_s", "  caught within 20 s", "50%"),
            ("caution_before_closing", "  already at caution", ""),
            ("drowsy_while_closed", "  reached drowsy", ""),
            ("anyone_caught_in_60_s", "All people, within 60 s", ""),
            ("anyone_caught_in_20_s", "All people, within 20 s", ""),
            ("marked_closures_caught", "Marked closures, before they end", ""),
        ),
    ),
    (
        "Eyelids",
        "Cued 2 s trials; and the headset's own blink events, which are another algorithm's and not truth.",
        (
            ("long_trials_found", "Long trials with a long closure", "90%"),
            ("short_trials_called_long", "Short trials with one", "at most 2%"),
            ("blink_recall", "Recall of the headset's blinks", "80%"),
            ("blink_precision", "Precision", "90%"),
        ),
    ),
    (
        "Answering by a double blink",
        "Chance: a check at every second with the eyes closed. Spliced: two real blinks added to real EEG.",
        (
            ("chance_answers", "Passed by chance", "under 5%"),
            ("spliced_answers_awake", "Spliced into awake EEG", "90%"),
            ("spliced_answers_eyes_closed", "Spliced into eyes-closed EEG", "90%"),
        ),
    ),
)
_STUDY_COLUMNS = {
    "judged": "Time judged",
    "alarms_per_hour": "Alarms an hour",
    "cautions_per_hour": "Cautions an hour",
    "checks_per_hour": "Checks an hour",
}


class _Table(NamedTuple):
    title: str
    method: str
    rows: list[list[str]]  # the header first


def signs_text(figures: dict[str, Any]) -> str:
    lines = [_SCOPE]
    for table in _tables(figures):
        widths = [max(map(len, column)) for column in zip(*table.rows, strict=True)]
        lines += ["", table.title, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in table.rows)]
    return "\n".join(map(printable, lines))


def write_signs_report(figures: dict[str, Any], path: Path) -> None:
    page = Page("The signs of drowsiness").paragraph(_SCOPE)
    if chart := _caught_against_false(figures["curve"]):
        page.figure(
            chart,
            "Closed eyes caught, against cautions on the awake, as the closed-eyes sign is made to need from "
            "twice to half of its evidence. Large dots are the monitor as it is; the shaded corner is "
            "the aim.",
        )
    for title, method, (header, *rows) in _tables(figures):
        indented = [[row[0].replace("  ", "\u2003"), *row[1:]] for row in rows]
        page.heading(title).paragraph(method).table(header, indented)
    page.write(path)


def _tables(figures: dict[str, Any]) -> Iterator[_Table]:
    groups = figures["groups"]
    for title, method, measures in _SECTIONS:
        rows = [
            [words, *(_cell(measure, groups[group].get(measure)) for group in _GROUP_WORDS), aim]
            for measure, words, aim in measures
            if groups[EVERYONE].get(measure)
        ]
        if rows:
            yield _Table(title, method, [["", *_GROUP_WORDS.values(), "Aim"], *rows])
    rows = [
        [
            name,
            *(_cell(measure, study[measure]) for measure in _STUDY_COLUMNS),
            "–" if study["median_score"] is None else f"{study['median_score']:.2f}",
        ]
        for name, study in figures["awake_studies"].items()
    ]
    if rows:
        header = ["", *_STUDY_COLUMNS.values(), "Median score"]
        yield _Table("Awake, by study", "Both groups together.", [header, *rows])


def _cell(measure: str, figure: dict[str, Any] | None) -> str:
    if figure is None:
        return "–"
    value, (low, high) = figure["value"], figure["interval"]
    if measure.endswith(PER_HOUR):
        return f"{value:.1f} ({low:.1f}-{high:.1f}), {figure['count']:.0f} in {figure['out_of']:.1f} h"
    counts = "" if measure.startswith("judged") else f", {figure['count']:.0f}/{figure['out_of']:.0f}"
    return f"{value:.{int(0 < value < 0.1)}%} ({100 * low:.0f}-{100 * high:.0f}){counts}"


def _caught_against_false(curve: dict[str, dict[str, dict[str, Any]]]) -> Figure | None:
    """None unless there were both awake and eyes-closed recordings."""
    figure, drawn = new_figure(9, 3.8), False
    panels = figure.subplots(1, len(WITHIN_S), sharey=True)
    for axes, limit_s, aim in zip(panels, WITHIN_S, (0.5, 0.85), strict=True):
        axes.fill_between([0, _MOST_CAUTIONS], aim, 1.03, color=PALETTE[2], alpha=0.12, linewidth=0)
        for group, colour in zip((CHOOSING, HELD_OUT), PALETTE, strict=False):
            points = {
                float(evidence): (false["value"], caught["value"])
                for evidence, step in curve[group].items()
                if (false := step.get("cautions_per_hour")) and (caught := step.get(f"caught_in_{limit_s}_s"))
            }
            if points:
                axes.plot(*zip(*points.values(), strict=True), ".-", color=colour, label=_GROUP_WORDS[group])
                axes.plot(*points[1], "o", color=colour, markersize=10)
                drawn = True
        axes.set(
            title=f"Within {limit_s} s", xlabel="Cautions an hour, awake", xlim=(0, None), ylim=(0, 1.03)
        )
    if not drawn:
        return None
    panels[0].set_ylabel("People caught")
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    panels[-1].legend(loc="lower right", frameon=False)
    return figure
