"""The new-person evaluation, as text for a terminal and as an HTML report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitor.evaluation.new_person import Evaluation
from monitor.evaluation.scoring import SAME_TIME_S
from monitor.reports.evaluation_figures import curves_figure, people_figure, sessions_figure
from monitor.reports.page import Page
from monitor.wording import printable

_AUC_HEADER = ("AUC (95% interval)", "Same elapsed time", "Within a session", "Drift when rested")


@dataclass(frozen=True)
class _Section:
    title: str
    explanation: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def new_person_text(figures: dict[str, Any]) -> str:
    lines = [_scope(figures)]
    for section in _sections(figures):
        table = [section.header, *section.rows]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["", section.title, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)]
    return "\n".join(map(printable, [*lines, "", *figures["notes"], figures["trust"]]))


def write_new_person_report(evaluation: Evaluation, path: Path) -> None:
    figures = evaluation.figures
    page = Page("The fatigue score on new people").paragraph(figures["trust"]).paragraph(_scope(figures))
    page.bullets(figures["notes"])
    for number, section in enumerate(_sections(figures)):
        page.heading(section.title).paragraph(section.explanation).table(section.header, section.rows)
        if number == 0:
            page.figure(
                curves_figure(evaluation),
                "Left: ROC curves. Right: calibration; a dot's area is its share of the windows.",
            )
    page.heading("People and sessions")
    page.figure(
        people_figure(figures["by_person"]), "AUC of each person who has both rested and fatigued windows."
    )
    page.figure(
        sessions_figure(evaluation),
        "The held-out score over minutes, for up to 48 sessions. Shaded: labelled fatigued. "
        "Dashed: the alarm threshold set without this person.",
    )
    page.write(path)


def _scope(figures: dict[str, Any]) -> str:
    left_out = "A quarter of the people are" if figures["quick"] else "One person is"
    return (
        f"{figures['people']} people, {figures['sessions']} sessions, {figures['windows']} windows of 4 s, "
        f"one each second after calibration, {figures['fatigued_share']:.0%} fatigued. "
        f"{left_out} left out at a time; variant, forest and thresholds are settled without them."
    )


def _sections(figures: dict[str, Any]) -> list[_Section]:
    days = [_days(figures["day_to_day"])] if figures["day_to_day"] else []
    return [_ranking(figures), _probability(figures), _alarms(figures), *days, _variants(figures)]


def _ranking(figures: dict[str, Any]) -> _Section:
    return _Section(
        "Telling fatigued from rested",
        "Fatigue comes late in a session, and anything measured against a baseline drifts with time, so a "
        "score can be a clock in disguise. 'Same elapsed time' compares only windows from the same "
        f"{SAME_TIME_S:g} s of their sessions, where a clock is no help. 'Within a session' compares only "
        "windows of one session, where the person and the headset's fit are no help. 'Drift' is the score's "
        "rank correlation with time in sessions without fatigue. Intervals redraw people. With calibration "
        f"counted too, elapsed time has an AUC of {_number(figures['elapsed_time_auc_with_calibration'])}.",
        ("Score", *_AUC_HEADER),
        [
            ("Forest, smoothed", *_aucs(figures)),
            ("Elapsed time alone", *_aucs(figures["rivals"]["elapsed_time"])),
            ("Change in (θ+α)/β alone", *_aucs(figures["rivals"]["ratio"])),
        ],
    )


def _probability(figures: dict[str, Any]) -> _Section:
    calibration = figures["calibration"]
    named = {
        "Balanced accuracy at 0.5": figures["balanced_accuracy"],
        "AUC of single windows, unsmoothed": figures["single_window_auc"],
        "Brier score": calibration["brier"],
        "Brier score of the best constant": calibration["constant_brier"],
        "Expected calibration error": calibration["expected_error"],
    }
    return _Section(
        "Accuracy and calibration",
        "The score works as a probability only if its Brier score is clearly below the constant's.",
        ("Measure", "Value"),
        [(name, _number(value)) for name, value in named.items()],
    )


def _alarms(figures: dict[str, Any]) -> _Section:
    final = figures["final_model"]
    rows = [(f"Held out: {level}", *_rates(figures["alarms"][level])) for level in ("alarm", "caution")]
    for title, rates in (
        ("Final model", final["alarms"]),
        ("Rested study, final model", figures["rested_study"]),
    ):
        for level in ("alarm", "caution") if rates else ():
            rows.append((f"{title}: {level} at {final['thresholds'][level]:.2f}", *_rates(rates[level])))
    if rested := figures["rested_study"]:
        lower = rested["alarm_threshold_without_it"]
        rows.append(("Rested study, held out: alarm", *_rates(rested["held_out"])))
        rows.append((f"Rested study: alarm at {lower:.2f}, as set without it", *_rates(rested["without_it"])))
    return _Section(
        "Alarms",
        "Scores go through the monitor's own alarm rules at its 1 s hop, with the windows of poor signal "
        "between them. Held-out rows use thresholds set without the "
        "tested person. The final model's thresholds were set on the very scores that its rows count, so "
        "those rows flatter it. A rested study trains nothing, but may raise the thresholds.",
        ("Thresholds", "Fatigued sessions alerted", "Median delay", "False alerts", "False an hour"),
        rows,
    )


def _days(days: dict[str, Any]) -> _Section:
    sources = {
        "own_day_1": "Their own day 1",
        "others_and_own_day_1": "Other people and their own day 1",
        "others": "Other people",
        "elapsed_time": "Nothing: elapsed time alone",
    }
    return _Section(
        f"Day 1 to day 2 ({days['people']} people)",
        "Tested on day 2 of those people whose day 1 has both rested and fatigued windows after calibration.",
        ("Trained on", *_AUC_HEADER),
        [(title, *_aucs(days[key])) for key, title in sources.items()],
    )


def _variants(figures: dict[str, Any]) -> _Section:
    def chosen(row: dict[str, Any]) -> str:
        return "may not ship" if row["chosen_for_people"] is None else str(row["chosen_for_people"])

    return _Section(
        f"{figures['variants_tried']} variants, each on its own",
        "The best of these rows looks better than it is; the first table pays for the choice. "
        f"The final model is '{figures['final_model']['variant']}'.",
        ("Variant", *_AUC_HEADER, "Chosen for people"),
        [(row["name"], *_aucs(row), chosen(row)) for row in figures["variants"]],
    )


def _aucs(figures: dict[str, Any]) -> list[str]:
    def with_interval(key: str) -> str:
        interval = figures[f"{key}_interval"]
        return _number(figures[key]) + (f" ({interval[0]:.2f}-{interval[1]:.2f})" if interval else "")

    plain = (_number(figures[key]) for key in ("within_session_auc", "drift_when_rested"))
    return [with_interval("auc"), with_interval("same_time_auc"), *plain]


def _rates(rates: dict[str, Any]) -> list[str]:
    return [
        f"{rates['alerted_sessions']} of {rates['fatigued_sessions']}" if rates["fatigued_sessions"] else "–",
        "–" if rates["median_delay_s"] is None else f"{rates['median_delay_s']:.0f} s",
        f"{rates['false_alarms']} in {rates['rested_hours']:.2f} h",
        _number(rates["false_alarms_per_hour"]),
    ]


def _number(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}"
