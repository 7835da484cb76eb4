"""The cognitive-load study as a table for the terminal and as an HTML report."""

from pathlib import Path
from typing import Any

from monitor.reports import load_figures
from monitor.reports.load_figures import PROTOCOLS, Row, find_row
from monitor.reports.page import Page

Result = dict[str, Any]

_PAPER_ACCURACY = {  # section 4 of the thesis
    "CNN": {"theta": 85, "alpha": 86, "beta": 88, "composite": 90},
    "CNN + GAN": {"theta": 89, "alpha": 89, "beta": 91, "composite": 92},
}
_CAVEATS = (
    "The paper's own data (11 people, 64 channels) was not available, so these figures are not a test of its "
    "figures.",
    "These trials are windows of ongoing EEG, not stimulus-locked (unless each starts at a stimulus marker). "
    "Their average is not an event-related potential: it cancels the rhythms along with the noise.",
    "Under the paper's protocol, training and test averages are made of the same trials. On new people, the "
    "search, the eigenspace, the scaling and the GANs see training people only.",
    "An average needs many trials known to share a level, also on a new person. The single-trial row needs "
    "no such knowledge.",
    "Generated images are only trained on, never tested on. Where training accuracy leaps with the GAN and "
    "validation accuracy does not, the CNN has learnt to tell the generators apart.",
    "Intervals are 95%, by resampling people. They leave out the variation from one seed to another.",
)


def load_table(result: Result) -> str:
    header, rows = _side_by_side(result)
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows)]
    return "\n".join([_description(result), "", *lines, "", *_findings(result)])


def write_load_report(result: Result, path: Path) -> None:
    page = Page("Cognitive load from spectral topomaps")
    page.paragraph(f"The method of Havugimana (2021) on {result['study']}. {_description(result)}")
    page.bullets(_findings(result))
    page.figure(
        load_figures.accuracies(result), "Test accuracy with its interval. The dashed line is chance."
    )
    page.table(*_side_by_side(result))
    page.heading("How to read this").bullets(_CAVEATS)
    for protocol, name in PROTOCOLS.items():
        page.heading(name)
        figures = ("accuracy", "precision", "recall", "f1", "auc")
        page.table(
            ("Input", "Model", "Accuracy", "Precision", "Recall", "F1", "AUC", "AUC interval"),
            [
                (*_names(row), *(row[key] for key in figures), "{:.2f}–{:.2f}".format(*row["auc_interval"]))
                for row in result["results"]
                if row["protocol"] == protocol
            ],
        )
        page.figure(load_figures.confusions(result, protocol), "Confusion matrices, in % of each true level.")
        page.figure(
            load_figures.learning_curves(result, protocol),
            "Learning curves, one for each split: training dotted, validation solid. The epoch with the "
            "least validation loss is the one tested.",
        )
    _add_images(page, result)
    _add_settings(page, result)
    page.write(path)


def _description(result: Result) -> str:
    left_out = f" Left out for too few trials: {', '.join(result['people_left_out'])}."
    return (
        f"{result['people']} people, {len(result['channels'])} channels, {len(result['classes'])} levels "
        f"({', '.join(result['classes'])}); {result['trials']:,} trials of {result['window_s']:g} s, "
        f"{result['images']:,} averages. Chance is {result['chance']:.0%}."
        f"{left_out if result['people_left_out'] else ''}"
    )


def _findings(result: Result) -> list[str]:
    def accuracy(protocol: str, model: str, labels: str = "true") -> str:
        return f"{find_row(result, protocol, 'composite', model, labels)['accuracy']:.1%}"

    new_people = find_row(result, "new-person", "composite", "CNN")
    verdict = "above" if new_people["accuracy_interval"][0] > result["chance"] else "not above"
    return [
        f"Under the paper's protocol the composite CNN scores {accuracy('paper', 'CNN')}. With the labels "
        f"shuffled, and so nothing about load to learn, it scores {accuracy('paper', 'CNN', 'shuffled')}: "
        "whatever that has over chance is leakage.",
        f"On new people it scores {accuracy('new-person', 'CNN')}, with an interval {verdict} chance, and "
        f"{accuracy('new-person', 'CNN + GAN')} with the GAN. The linear baseline scores "
        f"{accuracy('new-person', 'linear')}.",
    ]


def _names(row: Row) -> tuple[str, str]:
    return row["representation"], row["model"] + (", shuffled labels" if row["labels"] == "shuffled" else "")


def _side_by_side(result: Result) -> tuple[list[str], list[list[str]]]:
    cells = {
        (row["protocol"], _names(row)): [
            "{:.1%} ({:.1f}–{:.1f})".format(
                row["accuracy"], *(100 * end for end in row["accuracy_interval"])
            ),
            f"{row['auc']:.2f}",
        ]
        for row in result["results"]
    }
    header = ["Input", "Model", "Paper's protocol", "AUC", "New people", "AUC"]
    return header, [
        [*names, *cells.get(("paper", names), ["–", "–"]), *figures]
        for (protocol, names), figures in cells.items()
        if protocol == "new-person"
    ]


def _add_images(page: Page, result: Result) -> None:
    page.heading("Images")
    interpolated = f"Everything between the {len(result['channels'])} electrodes is interpolated."
    page.figure(
        load_figures.sample_images(result),
        "Training images, nose up. Red is more power than the training mean and blue less. A composite has "
        f"theta, alpha and beta as red, green and blue. {interpolated}",
    )
    page.figure(load_figures.gan_losses(result), "Each level's GAN, under the paper's protocol.")


def _add_settings(page: Page, result: Result) -> None:
    searches = result["searches"]
    page.heading("The designs that the search chose")
    names = next(iter(searches.values()))["design"]
    rows = [
        [name.replace("_", " "), *(_short(search["design"][name]) for search in searches.values())]
        for name in names
    ]
    for title, pick in (("the paper's design", lambda losses: losses[0]), ("the chosen design", min)):
        losses = (pick(search["losses"]) if search["losses"] else None for search in searches.values())
        rows.append([f"validation loss of {title}", *map(_short, losses)])
    page.table(["", *searches], rows)
    page.heading("Settings")
    page.paragraph(
        f"Training took {result['training_cpu_s'] / 60:.1f} minutes of processor time, on the "
        f"{result['device']} device. Giving each person equally many trials at every level kept "
        f"{result['trials']:,} of {result['trials_before_equalising']:,}."
    )
    page.paragraph("; ".join(f"{key.replace('_', ' ')} {value}" for key, value in result["settings"].items()))
    page.heading("The paper's accuracy, on its own data")
    page.table(
        ["Model", *_PAPER_ACCURACY["CNN"]],
        [[model, *(f"{value}%" for value in row.values())] for model, row in _PAPER_ACCURACY.items()],
    )


def _short(value: object) -> str | None:
    if value is None:
        return None
    return f"{value:.3g}" if isinstance(value, float) else str(value)
