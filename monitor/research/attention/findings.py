"""The paper's findings, each put to the test as a paired difference over people."""

from typing import Any

import numpy as np

from monitor.research.attention.intervals import mean_with_interval

_UNIVARIATE = ("UTS", "UTS-RP", "UTS-TDF", "UTS-PH")
_NETWORKS = ("FBN", "FBN-GT", "FBN-PH")
_MULTIVARIATE = ("GFP", *_NETWORKS)

# The claim, the representations that it says are better on average, and those that it says are worse.
_RANKINGS = (
    ("The raw series beats the mean of seven derived ones", ("UTS",), (*_UNIVARIATE[1:], *_MULTIVARIATE)),
    ("Features of single channels beat those between channels", _UNIVARIATE, _MULTIVARIATE),
    ("Persistent homology trails its own input", ("UTS", "FBN"), ("UTS-PH", "FBN-PH")),
    ("EEGNet beats the raw series", ("EEGNet",), ("UTS",)),
)

Table = dict[tuple[str, str], dict[str, float]]  # scenario and representation to each person's score


def check_findings(results: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A verdict on each finding, in each scenario that has all the representations it needs."""
    table = {(row["scenario"], row["representation"]): row["people"] for row in results}
    contrasts = [
        (claim, scenario, _weights(scenario, better, 1) | _weights(scenario, worse, -1))
        for claim, better, worse in _RANKINGS
        for scenario in dict.fromkeys(row["scenario"] for row in results)
    ]
    own, new = "per-person", "new-people"
    extra_loss = _weights(own, _NETWORKS, 1) | _weights(new, _NETWORKS, -1)
    extra_loss |= _weights(own, _UNIVARIATE, -1) | _weights(new, _UNIVARIATE, 1)
    contrasts.append(("Networks lose more than single channels from own to new people", new, extra_loss))
    return [
        {"finding": claim, "scenario": scenario, **_judge(table, weights)}
        for claim, scenario, weights in contrasts
        if weights.keys() <= table.keys()
    ]


def _weights(scenario: str, names: tuple[str, ...], sign: int) -> dict[tuple[str, str], float]:
    return {(scenario, name): sign / len(names) for name in names}


def _judge(table: Table, weights: dict[tuple[str, str], float]) -> dict[str, Any]:
    people = sorted(set.intersection(*(set(table[key]) for key in weights)))
    differences = [sum(weight * table[key][person] for key, weight in weights.items()) for person in people]
    mean, interval = mean_with_interval(np.round(differences, 12))
    low, high = interval or (0, 0)
    verdict = "holds" if low > 0 else "reversed" if high < 0 else "undecided"
    return {"difference": mean, "interval": interval, "verdict": verdict}
