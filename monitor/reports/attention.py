"""The attention study's results, for the terminal and as an HTML page."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.datasets.epochs import Epochs
from monitor.reports.page import PALETTE, Page, new_figure, plain

_MOST_PANELS = 4
Table = tuple[list[str], list[list[str]]]  # header and rows


def comparison_text(result: dict[str, Any]) -> str:
    parts = [_overview(result), _aligned(_accuracies(result))]
    if result["findings"]:
        parts.append(_aligned(_findings(result)))
    return "\n\n".join([*parts, "\n".join(result["notes"])]).rstrip()


def fatigue_text(result: dict[str, Any]) -> str:
    def alone(row: dict[str, Any]) -> list[str]:
        return [row["representation"], "{:.2f} ({:.2f} to {:.2f})".format(row["auc"], *row["interval"])]

    header = ["Representation", "AUC alone (95%)", f"Gain when added ({result['gain_level']:.1%})"]
    rows = [[*alone(result["base"]), ""]] + [
        [*alone(row), "{:+.3f} ({:+.3f} to {:+.3f})".format(row["gain"], *row["gain_interval"])]
        for row in result["results"]
    ]
    adding = ", ".join(row["representation"] for row in result["results"] if row["clearly_adds"])
    return (
        f"{result['people']} people, each left out in turn; {result['windows']:,} windows. "
        f"Intervals are over people.\n\n{_aligned((header, rows))}\n\nClearly adds: {adding or 'none'}."
    )


def write_attention_report(result: dict[str, Any], epochs: Epochs, path: Path) -> None:
    page = Page("Ten EEG representations compared")
    page.paragraph(
        f"The comparison of Turkeš et al. 2025 (Frontiers in Neuroscience 18:1434444), run on "
        f"{result['study']}. The paper's own data was not available."
    )
    page.paragraph(_overview(result)).bullets(result["notes"])
    page.heading("Balanced accuracy")
    page.figure(
        _accuracy_figure(result),
        "Mean over people with its 95% interval. Grey dots are people; the dashed line is chance.",
    )
    page.table(*_accuracies(result))
    if result["findings"]:
        page.heading("The paper's findings on these data")
        page.paragraph(
            "Each is a difference in percentage points, paired by person. It holds, or is reversed, if its "
            "95% interval excludes zero. The intervals do not allow for the number of tests."
        )
        page.table(*_findings(result))
    _add_responses(page, epochs)
    page.heading("Settings")
    settings = result["preprocessing"] | result["labelling"] | result["protocol"]
    page.table(["Setting", "Value"], [[name, _setting(value)] for name, value in settings.items()])
    page.write(path)


def _overview(result: dict[str, Any]) -> str:
    classes = ", ".join(f"'{label}' {count:,}" for label, count in result["classes"].items())
    return (
        f"People: {result['people']}. Channels: {len(result['channels'])}. Epochs by class: {classes}. "
        f"Balanced accuracy in %, with its 95% interval over people; chance is {100 * result['chance']:.1f}."
    )


def _setting(value: object) -> str | None:
    if isinstance(value, tuple | list):
        return ", ".join(value) or "all"
    return None if value is None else str(value)


def _percent(mean: float, interval: list[float] | None, sign: str = "") -> str:
    spread = f" ({100 * interval[0]:{sign}.1f} to {100 * interval[1]:{sign}.1f})" if interval else ""
    return f"{100 * mean:{sign}.1f}{spread}"


def _accuracies(result: dict[str, Any]) -> Table:
    scenarios = result["protocol"]["scenarios"]
    cells = {
        (row["representation"], row["scenario"]): _percent(row["balanced_accuracy"], row["interval"])
        for row in result["results"]
    }
    names = result["protocol"]["representations"]
    return ["Representation", *scenarios], [
        [name, *(cells[name, each] for each in scenarios)] for name in names
    ]


def _findings(result: dict[str, Any]) -> Table:
    return ["Finding", "Scenario", "Difference", "Verdict"], [
        [row["finding"], row["scenario"], _percent(row["difference"], row["interval"], "+"), row["verdict"]]
        for row in result["findings"]
    ]


def _aligned(table: Table) -> str:
    rows = [table[0], *table[1]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _accuracy_figure(result: dict[str, Any]) -> Figure:
    scenarios, names = result["protocol"]["scenarios"], list(result["protocol"]["representations"])
    figure = new_figure(10, 1.2 + 0.32 * len(names))
    panels = figure.subplots(1, len(scenarios), sharex=True, sharey=True, squeeze=False)[0]
    for row in result["results"]:
        axes, height = panels[scenarios.index(row["scenario"])], names.index(row["representation"])
        people = 100 * np.array(list(row["people"].values()))
        axes.plot(people, np.full(len(people), height + 0.25), ".", color="0.55", alpha=0.5, markersize=4)
        if row["interval"]:
            axes.hlines(height, *np.multiply(100, row["interval"]), color=PALETTE[0])
        axes.plot(100 * row["balanced_accuracy"], height, "o", color=PALETTE[0])
    for axes, scenario in zip(panels, scenarios, strict=True):
        axes.axvline(100 * result["chance"], color=PALETTE[1], linestyle="--", linewidth=1)
        axes.set(title=scenario, xlabel="Balanced accuracy (%)")
    panels[0].set_yticks(range(len(names)), names)
    panels[0].invert_yaxis()
    return figure


def averaged_responses(epochs: Epochs) -> dict[str, np.ndarray]:
    """Each class's (channels, steps) mean. People weigh the same, however many epochs they gave."""
    responses = {}
    for label in epochs.classes:
        of_class = epochs.select(epochs.labels == label)
        by_person = [of_class.data[of_class.people == name].mean(axis=0) for name in set(of_class.people)]
        responses[label] = np.mean(by_person, axis=0)
    return responses


def _add_responses(page: Page, epochs: Epochs) -> None:
    responses = averaged_responses(epochs)
    times_s = epochs.start_s + np.arange(epochs.data.shape[2]) / epochs.rate_hz
    page.heading("Averaged responses")
    caption = "Each class's response, averaged within and then over people."
    if len(epochs.channels) > _MOST_PANELS:
        caption += " These channels differ most between the classes, so they flatter the difference."
    page.figure(_channel_figure(responses, times_s, epochs.channels), caption)
    if len(epochs.channels) > _MOST_PANELS:
        page.figure(_butterfly_figure(responses, times_s), "The same averages at every channel.")


def _channel_figure(responses: dict[str, np.ndarray], times_s: np.ndarray, names: tuple[str, ...]) -> Figure:
    contrast = np.var(list(responses.values()), axis=0).sum(axis=1)
    shown = np.sort(np.argsort(-contrast)[:_MOST_PANELS])
    figure = new_figure(10, 3)
    panels = _response_panels(figure, [names[channel] for channel in shown])
    for axes, channel in zip(panels, shown, strict=True):
        axes.set_prop_cycle(color=PALETTE)
        lines = [axes.plot(times_s, response[channel])[0] for response in responses.values()]
    figure.legend(lines, list(map(plain, responses)), loc="outside upper center", ncols=6, frameon=False)
    return figure


def _butterfly_figure(responses: dict[str, np.ndarray], times_s: np.ndarray) -> Figure:
    figure = new_figure(10, 3)
    for index, (axes, label) in enumerate(
        zip(_response_panels(figure, list(responses)), responses, strict=True)
    ):
        axes.plot(times_s, responses[label].T, color=PALETTE[index % len(PALETTE)], linewidth=0.5, alpha=0.6)
    return figure


def _response_panels(figure: Figure, titles: list[str]) -> list[Axes]:
    panels = list(figure.subplots(1, len(titles), sharey=True, squeeze=False)[0])
    for axes, title in zip(panels, titles, strict=True):
        axes.axvline(0, color="0.8", linewidth=1)
        axes.set(title=plain(title), xlabel="Time (s)")
    panels[0].set_ylabel("µV")
    return panels
