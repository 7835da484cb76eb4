"""The figure of one session: alertness, what happened, and a row for each sign that it holds."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from monitor.alarm_event import CheckStatus
from monitor.errors import InputError
from monitor.reading import Reading, SignLevel, Thresholds
from monitor.reports.alertness_lane import (
    FAINT,
    INK,
    add_legend,
    colour_of,
    draw_alertness,
    show_clock,
    tick_step_s,
)
from monitor.reports.page import PALETTE, new_figure, plain
from monitor.reports.session_signs import SignRecord
from monitor.storage.session_summary import Summary
from monitor.wording import clock_text, mark_words

_LABEL_ROWS = 3
_CHARACTERS_ACROSS = 135


def timeline(summary: Summary, readings: Sequence[Reading], signs: Sequence[SignRecord]) -> Figure:
    length_s = max(summary.duration_s, 1)
    titles = list(dict.fromkeys(episode.raised.title for episode in summary.episodes))
    lanes = titles + ["Checks"] * bool(summary.log.checks)
    marks = _labelled_marks(summary)
    plotted = [sign for sign in signs if sign.available_s]
    heights = [0.7, *[0.22 * len(lanes) + 0.1] * bool(lanes), *[0.75] * bool(marks), *[0.75] * len(plotted)]
    figure = new_figure(10.2, sum(heights) + 0.1 * len(heights) + 1.15)
    rows = list(figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0])
    for axes in rows:
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set_color(FAINT)
        axes.tick_params(length=0, labelsize=9)
    rows[-1].set(xlim=(0, length_s), xlabel="Time into the session; the time of day is along the top")
    rows[-1].xaxis.set_major_locator(MultipleLocator(tick_step_s(length_s)))
    rows[-1].xaxis.set_major_formatter(FuncFormatter(lambda x, _: clock_text(max(x, 0))))
    show_clock(rows[0], summary.session.started, length_s)
    rows[0].set(ylim=(0, 1.1), yticks=[])
    _name(rows[0], "Alertness")
    draw_alertness(rows.pop(0), summary.spells)
    if lanes:
        _draw_events(rows.pop(0), summary, lanes)
    if marks:
        _draw_marks(rows.pop(0), marks, length_s)
    scores = np.array([reading.fatigue for reading in readings], dtype=float)
    for axes, sign in zip(rows, plotted, strict=True):
        _draw_sign(axes, sign)
        if np.array_equal(sign.values, scores, equal_nan=True):  # the thresholds belong to the score
            _draw_thresholds(axes, summary)
    add_legend(figure)
    return figure


def _name(axes: Axes, name: str, unit: str = "") -> None:
    lines = textwrap.wrap(name[:40], 20) + textwrap.wrap(f"({unit[:40]})" if unit else "", 20)
    axes.set_ylabel(plain("\n".join(lines)), rotation=0, ha="right", va="center", fontsize=9)


def _draw_events(axes: Axes, summary: Summary, lanes: list[str]) -> None:
    for lane, title in enumerate(lanes):
        bars = [
            (e.raised.time_s, (summary.duration_s if e.ended_s is None else e.ended_s) - e.raised.time_s)
            for e in summary.episodes
            if e.raised.title == title
        ]
        axes.broken_barh(bars, (lane - 0.3, 0.6), color=PALETTE[6], linewidth=0.8)
    for status, marker, colour in (
        (CheckStatus.ANSWERED, "o", PALETTE[0]),
        (CheckStatus.MISSED, "X", PALETTE[1]),
    ):
        times = [check.time_s for check in summary.log.checks if check.status is status]
        axes.plot(
            times, [len(lanes) - 1] * len(times), marker, color=colour, markersize=6 + 2 * (marker == "X")
        )
    axes.set_yticks(range(len(lanes)), lanes)
    axes.set_ylim(len(lanes) - 0.4, -0.6)


def _labelled_marks(summary: Summary) -> list[tuple[float, str]]:
    """Free text stays in the table, because the figure's font lacks most scripts."""
    marks = [
        (m.time_s, "Note" if m.label.startswith("note:") else mark_words(m.label)) for m in summary.log.marks
    ]
    marks += [(note.time_s, "Note") for note in summary.log.notes]
    return sorted(
        (t, words[:34] if words.isascii() and words.isprintable() else "Mark") for t, words in marks
    )


def _draw_marks(axes: Axes, marks: list[tuple[float, str]], length_s: float) -> None:
    axes.set(ylim=(_LABEL_ROWS - 0.3, -1.1), yticks=[])
    _name(axes, "Marks")
    taken: list[list[tuple[float, float]]] = [[] for _ in range(_LABEL_ROWS)]
    heights = []
    for time_s, words in marks:
        width_s = (len(words) + 3) * length_s / _CHARACTERS_ACROSS
        free = (
            (row, side, left_s)
            for side, left_s in (("left", time_s), ("right", time_s - width_s))
            for row in range(_LABEL_ROWS)
            if 0 <= left_s <= length_s - width_s
            and not any(left_s <= end_s and start_s <= left_s + width_s for start_s, end_s in taken[row])
        )
        if place := next(free, None):
            row, side, left_s = place
            taken[row].append((left_s, left_s + width_s))
            axes.text(time_s, row, plain(f"  {words}  "), ha=side, va="center", fontsize=8, clip_on=True)
        heights.append(place[0] if place else -0.8)  # with no room for a label, it is still in the table
    axes.plot([time_s for time_s, _ in marks], heights, "v", color=INK, markersize=4)


def _draw_sign(axes: Axes, sign: SignRecord) -> None:
    shades = {SignLevel.UNAVAILABLE: "#eceff3", SignLevel.CAUTION: "#f8e7a0", SignLevel.ALARM: "#f3c3a0"}
    for level, shade in shades.items():
        bars = [(stretch.start_s, stretch.length_s) for stretch in sign.stretches if stretch.status == level]
        axes.broken_barh(bars, (0, 1), color=shade, linewidth=0.6, transform=axes.get_xaxis_transform())
    after_outage = np.flatnonzero(np.diff(sign.times, prepend=0) > sign.spans + 0.01)
    line = (np.insert(column, after_outage, np.nan) for column in (sign.times, sign.values))
    axes.plot(*line, color=PALETTE[0], linewidth=0.9)
    axes.locator_params("y", nbins=2)
    axes.tick_params("y", labelsize=8, labelcolor="#4a5565", labelleft=False, labelright=True)
    if not np.isfinite(sign.values).any():
        axes.set_yticks([])
    _name(axes, sign.title, sign.unit)


def _draw_thresholds(axes: Axes, summary: Summary) -> None:
    log = summary.log
    changes = [(control.time_s, control.value) for control in log.controls if control.name == "thresholds"]
    axes.set(ylim=(0, 1), yticks=(0, 0.5, 1))
    try:
        steps = [(t, Thresholds(**value)) for t, value in [(0.0, log.meta["thresholds"]), *changes]]
    except (KeyError, TypeError, InputError):
        return
    edges = [*(time_s for time_s, _ in steps), summary.duration_s]
    for name, status, dashes in (("caution", "caution", ":"), ("alarm", "drowsy", "--")):
        levels = [getattr(thresholds, name) for _, thresholds in steps]
        axes.stairs(levels, edges, baseline=None, color=colour_of(status), linestyle=dashes)
