"""The pictures in the new-person report."""

import math

import numpy as np
from matplotlib.figure import Figure
from sklearn.metrics import roc_curve

from monitor.datasets.labels import FATIGUED
from monitor.evaluation.new_person import Evaluation
from monitor.reports.page import PALETTE, new_figure, plain

_GREY = PALETTE[6]
_MOST_SESSIONS = 48
_COLUMNS = 4


def curves_figure(evaluation: Evaluation) -> Figure:
    examples, shown = evaluation.examples, evaluation.held_out.shown
    rows = examples.labelled & np.isfinite(shown)
    figure = new_figure(9, 4)
    roc, calibration = figure.subplots(1, 2)
    scores = {"Forest": shown, "Elapsed time": examples.time_s, "(θ+α)/β": evaluation.ratio}
    for (name, values), colour in zip(scores.items(), PALETTE, strict=False):
        ranked = rows & np.isfinite(values)
        roc.plot(*roc_curve(examples.labels[ranked], values[ranked])[:2], color=colour, label=name)
    roc.set(xlabel="Rested windows flagged", ylabel="Fatigued windows flagged")
    roc.legend(loc="lower right", frameon=False)
    score, share, windows = np.array([list(b.values()) for b in evaluation.figures["calibration"]["bins"]]).T
    calibration.scatter(score, share, s=8 + 800 * windows / windows.sum(), color=PALETTE[0], clip_on=False)
    calibration.set(xlabel="Score", ylabel="Share that is fatigued")
    for axes in (roc, calibration):
        axes.plot([0, 1], [0, 1], ":", color=_GREY)
        axes.set(xlim=(0, 1), ylim=(0, 1))
    return figure


def people_figure(by_person: dict[str, float | None]) -> Figure:
    measured = sorted((value, person) for person, value in by_person.items() if value is not None)
    figure = new_figure(9, 2.8)
    axes = figure.subplots()
    axes.bar(range(len(measured)), [value - 0.5 for value, _ in measured], bottom=0.5, color=PALETTE[0])
    axes.set_xticks(range(len(measured)), [plain(person[:12]) for _, person in measured])
    axes.tick_params("x", labelrotation=90 if len(measured) > 14 else 0)
    axes.axhline(0.5, color=_GREY, linewidth=1)
    axes.set(ylim=(0, 1), xlabel="Person", ylabel="AUC")
    return figure


def sessions_figure(evaluation: Evaluation) -> Figure:
    examples, held_out = evaluation.examples, evaluation.held_out
    tested = [rows for rows in examples.by_session() if np.isfinite(held_out.shown[rows]).any()][
        :_MOST_SESSIONS
    ]
    height = math.ceil(len(tested) / _COLUMNS)
    figure = new_figure(9.5, 0.3 + 1.3 * height)
    for number, rows in enumerate(tested):
        axes = figure.add_subplot(height, _COLUMNS, number + 1)
        minutes, fatigued = examples.time_s[rows] / 60, examples.labels[rows] == FATIGUED
        axes.fill_between(minutes, 0, 1, where=fatigued.tolist(), color=PALETTE[4], alpha=0.25, linewidth=0)
        axes.plot(minutes, held_out.shown[rows], color=PALETTE[0])
        axes.plot(minutes, held_out.alarm[rows], "--", color=PALETTE[1], linewidth=1)
        axes.set_title(plain(evaluation.sessions[examples.sessions[rows[0]]].name[-28:]), size=8)
        axes.set(ylim=(0, 1), xlim=(0, None), yticks=(0, 0.5, 1))
        axes.tick_params(labelsize=7)
    return figure
