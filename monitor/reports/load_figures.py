"""The figures of the cognitive-load report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from monitor.model.load_inputs import BANDS_HZ
from monitor.reports.page import PALETTE, new_figure, plain

Row = dict[str, Any]

PROTOCOLS = {"paper": "The paper's protocol", "new-person": "New people"}
_INPUTS = (*BANDS_HZ, "composite")
_NETWORKS = ("CNN", "CNN + GAN")


def find_row(
    result: dict[str, Any], protocol: str, representation: str, model: str, labels: str = "true"
) -> Row:
    wanted = {"protocol": protocol, "representation": representation, "model": model, "labels": labels}
    return next(row for row in result["results"] if all(row[key] == value for key, value in wanted.items()))


def accuracies(result: dict[str, Any]) -> Figure:
    figure = new_figure(10, 3.8)
    groups = [*((name, "true") for name in _INPUTS), ("composite", "shuffled")]
    for axes, (protocol, title) in zip(figure.subplots(1, 2, sharey=True), PROTOCOLS.items(), strict=True):
        for offset, model in enumerate((*_NETWORKS, "linear")):
            rows = [r for r in result["results"] if (r["protocol"], r["model"]) == (protocol, model)]
            x = [groups.index((row["representation"], row["labels"])) + (offset - 1) * 0.27 for row in rows]
            axes.bar(x, [row["accuracy"] for row in rows], 0.25, color=PALETTE[offset], label=model)
            axes.vlines(x, *np.transpose([row["accuracy_interval"] for row in rows]), color="black")
        axes.axhline(result["chance"], color="black", linestyle="--", linewidth=1)
        axes.set_xticks(range(len(groups)), [*_INPUTS, "composite,\nshuffled labels"])
        axes.set(title=title, ylim=(0, 1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def confusions(result: dict[str, Any], protocol: str) -> Figure:
    figure, classes = new_figure(10, 5.4), [plain(name) for name in result["classes"]]
    grid = figure.subplots(len(_NETWORKS), len(_INPUTS), sharex=True, sharey=True)
    for (line, column), axes in np.ndenumerate(grid):
        counts = np.array(find_row(result, protocol, _INPUTS[column], _NETWORKS[line])["confusion"])
        shares = 100 * counts / counts.sum(axis=1, keepdims=True)
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=100)
        for (truth, predicted), share in np.ndenumerate(shares):
            colour = "white" if share > 55 else "black"
            axes.text(predicted, truth, f"{share:.0f}", ha="center", va="center", color=colour)
        axes.set_xticks(range(len(classes)), classes, rotation=30, ha="right")
        axes.set_yticks(range(len(classes)), classes)
        axes.set_title(f"{_INPUTS[column]}, {_NETWORKS[line]}", fontsize=10)
    figure.supxlabel("Predicted", fontsize=10)
    figure.supylabel("True", fontsize=10)
    return figure


def learning_curves(result: dict[str, Any], protocol: str) -> Figure:
    figure, measures = new_figure(10, 4.8), ("loss", "accuracy")
    grid = figure.subplots(len(measures), len(_INPUTS), sharex=True, sharey="row")
    for (line, column), axes in np.ndenumerate(grid):
        for colour, model in zip(PALETTE, _NETWORKS, strict=False):
            for split, curves in enumerate(find_row(result, protocol, _INPUTS[column], model)["curves"]):
                train, validation = (curves[f"{part}_{measures[line]}"] for part in ("train", "validation"))
                epochs = np.arange(1, len(train) + 1)
                axes.plot(epochs, train, ":", color=colour)
                axes.plot(
                    epochs, validation, ".-", markersize=2, color=colour, label=None if split else model
                )
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set(title=None if line else _INPUTS[column], xlabel="Epoch" if line else None)
        axes.set_ylabel("" if column else measures[line].capitalize())
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def sample_images(result: dict[str, Any]) -> Figure:
    """For each level and source: one image's three bands and its composite, then two more composites."""
    titles = (*_INPUTS, "another", "another")
    figure = new_figure(10, 0.8 + 0.85 * len(result["classes"]))
    halves = figure.add_gridspec(1, 2, wspace=0.05)
    for side, source in enumerate(("real", "generated")):
        half = figure.add_subfigure(halves[side])
        half.suptitle(source.capitalize())
        for (level, column), axes in np.ndenumerate(half.subplots(len(result["classes"]), len(titles))):
            images = result["samples"][level][source]
            outside = ~images.any(axis=(0, 1))
            if column < len(BANDS_HZ):
                axes.imshow(np.ma.array(images[0, column], mask=outside), cmap="RdBu_r", vmin=-1, vmax=1)
            else:
                axes.imshow(np.dstack([*(images[column - len(BANDS_HZ)] + 1) / 2, ~outside]))
            axes.set(xticks=[], yticks=[], frame_on=False)
            axes.set_title("" if level else titles[column], fontsize=8)
            axes.set_ylabel("" if column else plain(result["classes"][level]), fontsize=8)
    return figure


def gan_losses(result: dict[str, Any]) -> Figure:
    figure = new_figure(10, 2.6)
    panels = figure.subplots(1, len(result["classes"]), sharey=True)
    for axes, name, losses in zip(panels, result["classes"], result["gan_losses"], strict=True):
        for colour, (network, curve) in zip(PALETTE, losses.items(), strict=False):
            axes.plot(np.arange(1, len(curve) + 1), curve, ".-", markersize=2, color=colour, label=network)
        axes.set(title=plain(name), xlabel="Epoch")
    panels[0].set_ylabel("Loss")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure
