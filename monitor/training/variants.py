"""Every way of building the forest that has been tried, and fitting one of them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from monitor.datasets.labels import FATIGUED, UNLABELLED
from monitor.features.conventional import BANDS_HZ
from monitor.model.forest import Forest
from monitor.model.inputs import BLINK_FORMS, BLINK_SIGNS, SHAPE_SIGNS, SIGNS, positions_of
from monitor.montage import CHANNELS
from monitor.training.examples import Examples

_MOST_ROWS_A_TREE = 4000


@dataclass(frozen=True)
class ForestVariant:
    name: str
    inputs: tuple[str, ...]
    leaf_share: float = 0.01  # the least share of the training windows in a leaf
    depth: int = 8
    masking: bool = True  # also train on each window with only two of its channels
    with_calibration: bool = False  # also train on the windows of the calibration minute
    within_sessions: bool = False  # weigh the labels equally in each session, so that who it is tells nothing
    directions: tuple[int, ...] | None = None  # for each input, whether the score may only rise or fall


def _named(sites: tuple[str, ...], signs: tuple[str, ...], form: str) -> tuple[str, ...]:
    return tuple(f"{site}.{sign}.{form}" for site in sites for sign in signs)


_PAIRS = ("ears", "forehead")
_CHANGES = _named(_PAIRS, tuple(SIGNS), "change")
_SHAPES = _named(_PAIRS, tuple(SHAPE_SIGNS), "level")
_BLINKS = tuple(f"eyes.{sign}.{form}" for sign in BLINK_SIGNS for form in BLINK_FORMS)
# Das et al. find shorter bars in fatigue. The rest is the classic picture: slower rhythms, longer blinks.
_EXPECTED = {"tp0": -1, "tp1": -1, "theta": 1, "alpha": 1, "beta": -1, "gamma": -1, "slow_over_beta": 1}
_DIRECTIONS = {f"{site}.{sign}.change": way for site in _PAIRS for sign, way in _EXPECTED.items()} | {
    f"eyes.{sign}.change": 1 for sign in BLINK_SIGNS
}
_BALANCES = _named(CHANNELS, ("tp0", "tp1", "theta", "alpha", "beta"), "balance")
_PLAIN = ForestVariant("change from baseline", _CHANGES)
_DIRECTED = ForestVariant(
    "change, in the expected directions", tuple(_DIRECTIONS), directions=tuple(_DIRECTIONS.values())
)
_SMALL: dict[str, Any] = {"leaf_share": 0.05, "depth": 3}
_FULL: dict[str, Any] = {"leaf_share": 0, "depth": 40, "masking": False}

# Any of these may ship: each uses both feature families and the wearer's baseline, is trained with channels
# missing, and ignores the headset's gain. A tie goes to the earlier one.
CANDIDATES = (
    _PLAIN,
    _DIRECTED,
    ForestVariant("change, small trees", _CHANGES, **_SMALL),
    ForestVariant(
        "change in TP and band powers, small trees",
        _named(_PAIRS, ("tp0", "tp1", *BANDS_HZ), "change"),
        **_SMALL,
    ),
    ForestVariant("change and blinks", _CHANGES + _BLINKS),
    ForestVariant("change, amplitude-free and blinks, small trees", _CHANGES + _SHAPES + _BLINKS, **_SMALL),
    ForestVariant("change, with calibration", _CHANGES, with_calibration=True),
    ForestVariant("change, within sessions", _CHANGES, with_calibration=True, within_sessions=True),
    replace(
        _DIRECTED, name="expected directions, within sessions", with_calibration=True, within_sessions=True
    ),
    ForestVariant("change and balance, with calibration", _BALANCES + _CHANGES, with_calibration=True),
)
# These each lack one of those properties, and show what it costs.
COMPARISONS = (
    replace(_PLAIN, name="change, no channel masking", masking=False),
    ForestVariant(
        "change by channel, full trees, no masking", _named(CHANNELS, tuple(SIGNS), "change"), **_FULL
    ),
    ForestVariant(
        "absolute by channel, full trees, no masking", _named(CHANNELS, tuple(SIGNS), "level"), **_FULL
    ),
    ForestVariant("absolute", _named(_PAIRS, tuple(SIGNS), "level")),
    ForestVariant("absolute TP0 and TP1 only", _named(_PAIRS, ("tp0", "tp1"), "level")),
    ForestVariant("amplitude-free, no baseline", _SHAPES),
    ForestVariant("balance, no baseline", _BALANCES),
)
WITH_ICA = replace(_PLAIN, name="change, after ICA fitted during calibration")


def fit_forest(variant: ForestVariant, examples: Examples, trees: int) -> Forest:
    """`examples` must have both labels."""
    columns = positions_of(variant.inputs)
    rows = examples.labels != UNLABELLED if variant.with_calibration else examples.labelled
    tables = [examples.inputs, examples.masked_inputs] if variant.masking else [examples.inputs]
    inputs = np.concatenate([table[:, columns][rows] for table in tables])
    fatigued = examples.labels[rows] == FATIGUED
    weights = _weights(fatigued, examples.sessions[rows] if variant.within_sessions else None)
    if variant.directions:
        inputs = np.nan_to_num(inputs)  # constraints allow no NaN; a change that is unknown counts as none
    drawn = min(_MOST_ROWS_A_TREE, max(2, int(rows.sum()) // 2))
    classifier = RandomForestClassifier(
        trees,
        max_depth=variant.depth,
        min_samples_leaf=max(1, round(variant.leaf_share * drawn)),
        max_samples=drawn,
        monotonic_cst=variant.directions,
        random_state=0,
    )
    forest = Forest.from_sklearn(
        classifier.fit(inputs, np.tile(fatigued, len(tables)), np.tile(weights, len(tables)))
    )
    return replace(forest, missing_left=forest.threshold >= 0) if variant.directions else forest


def _weights(fatigued: np.ndarray, sessions: np.ndarray | None) -> np.ndarray:
    """Both labels get the same total, so a score of 0.5 is neutral whatever share was fatigued."""
    weights = np.ones(len(fatigued))
    if sessions is not None:
        share = np.bincount(sessions, fatigued)[sessions] / np.bincount(sessions)[sessions]
        weights = np.where(fatigued, 1 - share, share) + 1e-6  # in case no session has both labels
    return weights / np.where(fatigued, weights[fatigued].sum(), weights[~fatigued].sum()) * len(weights) / 2


def window_scores(variant: ForestVariant, forest: Forest, examples: Examples) -> np.ndarray:
    return forest.predict(examples.inputs[:, positions_of(variant.inputs)])
