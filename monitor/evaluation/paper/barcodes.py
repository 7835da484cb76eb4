"""A rested and a fatigued window to compare, as in the paper's Fig. 3, chosen by rule and not by looks."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from monitor.datasets.labels import FATIGUED, RESTED
from monitor.evaluation.paper.effort import PAPER_DIMENSION
from monitor.evaluation.paper.windows import Windows
from monitor.features.extract import FEATURE_NAMES
from monitor.features.persistence import persistence_diagrams
from monitor.montage import CHANNELS

CHANNEL = "AF7"  # the paper's channel 2


def example_barcodes(windows: Windows, features: np.ndarray, names: Sequence[str]) -> dict[str, Any]:
    """Each label's window of median TP0, in the session that has most of both labels (or else in all)."""
    tp0 = features[:, FEATURE_NAMES.index(f"{CHANNEL}_tp0")]
    rested, fatigued = windows.labels == RESTED, windows.labels == FATIGUED
    members = [windows.sessions == session for session in np.unique(windows.sessions)]
    mixed = [each for each in members if (each & rested).any() and (each & fatigued).any()]
    pool = max(mixed, key=lambda each: min((each & rested).sum(), (each & fatigued).sum()), default=True)
    return {
        "channel": CHANNEL,
        "sessions_with_both_labels": len(mixed),
        "sessions_longer_when_rested": sum(
            bool(np.median(tp0[each & rested]) > np.median(tp0[each & fatigued])) for each in mixed
        ),
        "rested": _median_window(windows, np.flatnonzero(pool & rested), tp0, names),
        "fatigued": _median_window(windows, np.flatnonzero(pool & fatigued), tp0, names),
    }


def _median_window(
    windows: Windows, rows: np.ndarray, tp0: np.ndarray, names: Sequence[str]
) -> dict[str, Any]:
    row = rows[np.argsort(tp0[rows])[len(rows) // 2]]
    components, loops = persistence_diagrams(windows.samples[row, CHANNELS.index(CHANNEL)], PAPER_DIMENSION)
    return {
        "session": names[windows.sessions[row]],
        "time_s": float(windows.times_s[row]),
        "tp0": float(np.diff(components).sum()),
        "tp1": float(np.diff(loops).sum()),
        "h0_deaths": components[:, 1].round(3).tolist(),
        "h1_births": loops[:, 0].round(3).tolist(),
        "h1_deaths": loops[:, 1].round(3).tolist(),
    }
