"""The figures of the paper's report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from monitor.features.extract import FEATURE_NAMES, PER_CHANNEL
from monitor.montage import CHANNELS
from monitor.reports.page import PALETTE, new_figure, plain


def elimination_curve(elimination: dict[str, Any]) -> Figure:
    return _accuracy_curve(
        elimination["sizes"], elimination, "Features kept", len(elimination["selected"]), "best"
    )


def dimension_sweep(sweep: dict[str, Any]) -> Figure:
    return _accuracy_curve(sweep["dimensions"], sweep, "Embedding dimension", 70, "the paper's choice")


def selection_counts(elimination: dict[str, Any], repeats: int) -> Figure:
    counts = np.reshape([elimination["counts"][name] for name in FEATURE_NAMES], (len(CHANNELS), -1))
    figure = new_figure(height_in=2.9)
    axes = figure.subplots()
    axes.imshow(counts, cmap="Blues", vmin=0, vmax=repeats, aspect="auto")
    for name, ((row, column), count) in zip(FEATURE_NAMES, np.ndenumerate(counts), strict=True):
        weight = "bold" if name in elimination["selected"] else "normal"
        colour = "white" if count > 0.6 * repeats else "black"
        axes.text(column, row, str(count), ha="center", va="center", color=colour, weight=weight)
    axes.set_xticks(range(len(PER_CHANNEL)), PER_CHANNEL, rotation=45, ha="right")
    axes.set_yticks(range(len(CHANNELS)), CHANNELS)
    return figure


def barcodes(examples: dict[str, Any]) -> Figure:
    figure = new_figure(height_in=6)
    grid = figure.subplots(2, 2, sharex="row")
    for (top, bottom), label, colour in zip(grid.T, ("rested", "fatigued"), PALETTE, strict=False):
        window = examples[label]
        top.hlines(range(len(window["h0_deaths"])), 0, window["h0_deaths"], colour, linewidth=0.5)
        bottom.hlines(range(len(window["h1_deaths"])), window["h1_births"], window["h1_deaths"], colour)
        where = plain(f"{window['session']}, {examples['channel']}, {window['time_s']:.0f} s")
        top.set_title(f"{label.capitalize()}: {where}\nDegree 0, TP0 = {window['tp0']:,.0f} µV", fontsize=10)
        bottom.set_title(f"Degree 1, TP1 = {window['tp1']:,.0f} µV", fontsize=10)
        top.set(ylabel="Bar")
        bottom.set(xlabel="Edge length (µV)", ylabel="Bar")
    return figure


def _accuracy_curve(x: list[int], scores: dict[str, Any], name: str, marked: int, mark: str) -> Figure:
    figure = new_figure(height_in=3)
    axes = figure.subplots()
    mean, spread = 100 * np.array([scores["accuracy"], scores["accuracy_sd"]])
    axes.errorbar(x, mean, spread, color=PALETTE[0], marker="o", markersize=4, capsize=2)
    axes.axvline(marked, color=PALETTE[1], linestyle="--", label=f"{mark}: {marked}")
    axes.set(xlabel=name, ylabel="Accuracy (%)")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
