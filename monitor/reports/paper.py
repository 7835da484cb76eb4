"""The paper's protocol as a table for the terminal, and as an HTML report."""

from pathlib import Path
from typing import Any

from monitor.evaluation.paper import published
from monitor.reports import paper_figures
from monitor.reports.page import Page

Result = dict[str, Any]

_TITLE = "The protocol of Das et al., beside their Table I"
_HEADER = ("Model", "From", "Features", "Accuracy %", "Precision", "Recall", "F1")
_BALANCINGS = {"smote": "Class balanced (SMOTE before the split)", "plain": "Class imbalanced"}
_CONTROLS = {
    "smote_in_fold": "Joint, SMOTE inside the training fold",
    "sessions_held_out": "Joint, whole sessions held out",
    "people_held_out": "Joint, whole people held out",
    "session_majority": "No EEG: each session's commoner label",
    "overall_majority": "No EEG: the commoner label",
}
_WARNING = (
    "Shuffled folds put windows of one session on both sides of the split, and SMOTE and feature selection "
    "see the test windows. Table I's figures do not carry over to a new wearer: use --protocol new-person."
)


def paper_table(result: Result) -> str:
    parts = [f"{_TITLE}\n{_describe_data(result)}\n{_describe_method(result)}"]
    for balancing, title in _BALANCINGS.items():
        parts.append(f"{title}\n{_aligned([_HEADER, *_rows(result, balancing)])}")
    parts.append(f"{_describe_elimination(result)}\n{_describe_pruning(result)}\n{_describe_sweep(result)}")
    parts.append(_aligned([("Control", "Accuracy %"), *_control_rows(result)]))
    return "\n\n".join([*parts, _WARNING])


def write_paper_report(result: Result, path: Path) -> None:
    page = Page(_TITLE).paragraph(_describe_data(result)).paragraph(_WARNING)
    page.heading("Table I").paragraph(_describe_method(result))
    page.paragraph(
        "TSP is total persistence in degrees 0 and 1 for each channel, Con the conventional features, Joint "
        "both, and Joint-FS what feature elimination keeps. Fatigued is the positive class."
    )
    for balancing, title in _BALANCINGS.items():
        page.heading(title, 3).table(_HEADER, _rows(result, balancing))
    page.heading("What the accuracy is made of").table(("Control", "Accuracy %"), _control_rows(result))

    page.heading("Recursive feature elimination").paragraph(_describe_elimination(result))
    page.figure(
        paper_figures.elimination_curve(result["elimination"]),
        "Accuracy on a held-out tenth of the balanced windows: mean and standard deviation (Fig. 4).",
    )
    page.figure(
        paper_figures.selection_counts(result["elimination"], result["effort"]["repeats"]),
        "In how many repeats each feature lasted to the best size (Fig. 5). Joint-FS is in bold.",
    )
    page.heading("Correlated features").paragraph(_describe_pruning(result))
    if dropped := result["pruning"]["dropped"]:
        rows = [(each["feature"], each["like"], each["correlation"]) for each in dropped]
        page.table(("Dropped", "Kept in its place", "Correlation"), rows)
    page.heading("Embedding dimension").paragraph(_describe_sweep(result))
    page.figure(
        paper_figures.dimension_sweep(result["sweep"]),
        "TSP without SMOTE: mean and standard deviation. Compare them with each other, not with Table I.",
    )
    page.heading("Barcodes").paragraph(_describe_barcodes(result["barcodes"]))
    page.figure(paper_figures.barcodes(result["barcodes"]), "Every finite bar of each window (Fig. 3).")
    page.heading("Where this run differs from the paper").bullets(_differences(result))
    page.write(path)


def _rows(result: Result, balancing: str) -> list[tuple[str, ...]]:
    rows = []
    for model, (accuracy, spread, *others) in published.TABLE_I[balancing].items():
        ours = result["metrics"][model][balancing]
        count, their_count = str(result["feature_counts"][model]), str(published.FEATURE_COUNTS[model])
        cells = ["{mean:.3f} ± {sd:.3f}".format(**ours[name]) for name in ("precision", "recall", "f1")]
        their_cells = [_percent({"mean": accuracy, "sd": spread}), *(f"{value:.2f}" for value in others)]
        rows.append((model, "this run", count, _percent(ours["accuracy"]), *cells))
        rows.append(("", "Table I", their_count, *their_cells))
    return rows


def _control_rows(result: Result) -> list[tuple[str, ...]]:
    values = [(name, result["controls"][key]) for key, name in _CONTROLS.items()]
    return [
        (name, "only one to hold out" if value is None else f"{100 * value:.1f}") for name, value in values
    ]


def _percent(score: dict[str, float]) -> str:
    return f"{100 * score['mean']:.2f} ± {100 * score['sd']:.2f}"


def _aligned(rows: list[tuple[str, ...]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _describe_data(result: Result) -> str:
    data = result["data"]
    lost = (
        f" Left out for missing samples: {data['incomplete_windows']:,}."
        if data["incomplete_windows"]
        else ""
    )
    return (
        f"{data['source']}: {data['rested_windows']:,} rested and {data['fatigued_windows']:,} fatigued "
        f"windows (people: {data['people']}, sessions: {data['sessions']}).{lost} The paper has "
        f"{published.RESTED_WINDOWS:,} and {published.FATIGUED_WINDOWS:,}, in {published.SESSIONS} sessions."
    )


def _describe_method(result: Result) -> str:
    effort = result["effort"]
    return (
        f"{effort['name'].capitalize()} run: {effort['repeats']} × {effort['folds']}-fold, {effort['trees']} "
        "trees; ± is the standard deviation over the repeats."
    )


def _describe_elimination(result: Result) -> str:
    selected = result["elimination"]["selected"]
    topological = sum(name.endswith(("_tp0", "_tp1")) for name in selected)
    return (
        f"Elimination peaks at size {len(selected)}, with {topological} of the 8 topological features "
        f"(paper: {published.FEATURE_COUNTS['Joint-FS']}, with all 8)."
    )


def _describe_pruning(result: Result) -> str:
    pruning = result["pruning"]
    return (
        f"Pruning at a correlation of 0.95 leaves {len(pruning['kept'])}: "
        f"{_percent(pruning['metrics']['accuracy'])}% with SMOTE "
        f"(paper: {published.PRUNED_FEATURE_COUNT}, {published.PRUNED_ACCURACY:.1%})."
    )


def _describe_sweep(result: Result) -> str:
    sweep = result["sweep"]
    pairs = zip(sweep["dimensions"], sweep["accuracy"], strict=True)
    points = ", ".join(f"{dimension}: {accuracy:.1%}" for dimension, accuracy in pairs)
    return f"TSP by embedding dimension, on {sweep['windows']:,} windows: {points} (paper: best at 70)."


def _describe_barcodes(barcodes: Result) -> str:
    if not barcodes["sessions_with_both_labels"]:
        return "No session has both labels, so each window is the one of median TP0 over all sessions."
    return (
        "Each window has its label's median TP0, in the session with most of both labels. The paper finds "
        f"longer bars when rested. At {barcodes['channel']}, median TP0 is higher when rested in "
        f"{barcodes['sessions_longer_when_rested']} of the {barcodes['sessions_with_both_labels']} sessions "
        "that have both labels."
    )


def _differences(result: Result) -> list[str]:
    data, effort = result["data"], result["effort"]
    share = data["fatigued_windows"] / (data["fatigued_windows"] + data["rested_windows"])
    their_share = published.FATIGUED_WINDOWS / (published.FATIGUED_WINDOWS + published.RESTED_WINDOWS)
    return [
        f"{share:.0%} of these windows are fatigued, and {their_share:.0%} of the paper's. The further from "
        "half, the more windows SMOTE makes up, and the more it adds to the accuracy.",
        "The paper does not say how it chose ICA components. Here a rule takes at most one a session; "
        f"that removed one in {data['sessions_with_blinks']} of {data['sessions']}.",
        "The paper names ten of its eleven time-domain features, none of its four ratios, and no forest "
        "settings. Here they are the median; θ/α, θ/β, (θ+α)/β and (θ+α)/(α+β); and scikit-learn's defaults.",
        f"Elimination fits {len(effort['elimination_sizes'])} sizes and the sweep tries "
        f"{len(effort['dimensions'])} dimensions; the paper has 88 and 22, as does --thorough. The sweep and "
        f"the controls have {effort['side_repeats']} repeats.",
    ]
