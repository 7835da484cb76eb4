"""The ways of building the forest, and fitting one of them."""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from monitor.datasets.labels import FATIGUED, RESTED, UNLABELLED
from monitor.model.forest import Forest
from monitor.model.inputs import BLINK_SIGNS, SIGNS, positions_of
from monitor.montage import CHANNELS
from monitor.training.examples import Examples

_MOST_ROWS_A_TREE = 4000
_SLOWED_SHARE = 2 / 3  # of the weight of the fatigued side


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
    slowed: bool = False  # also train on slowed copies of the rested windows, as fatigued
    rested_weight: float = 1.0  # of all rested windows against all fatigued ones


def _named(sites: tuple[str, ...], signs: tuple[str, ...], form: str) -> tuple[str, ...]:
    return tuple(f"{site}.{sign}.{form}" for site in sites for sign in signs)


_PAIRS = ("ears", "forehead")
_CHANGES = _named(_PAIRS, tuple(SIGNS), "change")
# Das et al. find shorter bars in fatigue. The rest is the classic picture of slower rhythms.
_EXPECTED = {"tp0": -1, "tp1": -1, "theta": 1, "alpha": 1, "beta": -1, "gamma": -1, "slow_over_beta": 1}
_DIRECTIONS = {f"{site}.{sign}.change": way for site in (*_PAIRS, "head") for sign, way in _EXPECTED.items()}
# With rested windows weighing double, a window that tells nothing scores a third, not a half.
_FREE = ForestVariant("any change", _CHANGES, with_calibration=True, rested_weight=2.0)
_STANDARD = replace(
    _FREE,
    name="slowing",
    inputs=tuple(_DIRECTIONS),
    leaf_share=0.005,
    directions=tuple(_DIRECTIONS.values()),
    slowed=True,
)

# Any of these may ship: each uses both feature families, sees only changes from the wearer's baseline, and
# is trained with channels missing. The first is used unless another is clearly better.
CANDIDATES = (
    _STANDARD,
    _FREE,
    replace(
        _FREE, name="any change, and blinks", inputs=_CHANGES + _named(("eyes",), (*BLINK_SIGNS,), "change")
    ),
)
# Each of these shows what one choice costs or gains.
COMPARISONS = (
    replace(_STANDARD, name="slowing, from the labels alone", slowed=False),
    replace(
        _FREE,
        name="any change, and the balance between electrodes",
        inputs=_CHANGES + _named(CHANNELS, ("tp0", "tp1", "theta", "alpha", "beta"), "balance"),
    ),
)
WITH_ICA = replace(_FREE, name="any change, after ICA fitted during calibration")


def fit_forest(variant: ForestVariant, examples: Examples, trees: int) -> Forest:
    """`examples` must have both labels."""
    inputs, fatigued, weights = _training_table(variant, examples)
    if variant.directions:
        inputs = np.nan_to_num(inputs)  # constraints allow no NaN; a change that is unknown counts as none
    drawn = min(_MOST_ROWS_A_TREE, max(2, len(inputs) // 4))
    classifier = RandomForestClassifier(
        trees,
        max_depth=variant.depth,
        min_samples_leaf=max(1, round(variant.leaf_share * drawn)),
        max_samples=drawn,
        monotonic_cst=variant.directions,
        random_state=0,
    )
    forest = Forest.from_sklearn(classifier.fit(inputs, fatigued, weights / weights.mean()))
    return replace(forest, missing_left=forest.threshold >= 0) if variant.directions else forest


def _training_table(variant: ForestVariant, examples: Examples) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Inputs, whether each row is fatigued, and its weight."""
    columns = positions_of(variant.inputs)
    rows = examples.labels != UNLABELLED if variant.with_calibration else examples.labelled
    tables = [examples.inputs, examples.masked_inputs] if variant.masking else [examples.inputs]
    inputs = np.concatenate([table[:, columns][rows] for table in tables])
    fatigued = np.tile(examples.labels[rows] == FATIGUED, len(tables))
    sessions = np.tile(examples.sessions[rows], len(tables))
    weights = _balanced(fatigued, sessions if variant.within_sessions else None)
    weights[~fatigued] *= variant.rested_weight
    if not variant.slowed or examples.slowed_inputs is None:
        return inputs, fatigued, weights
    copies = examples.slowed_inputs[:, columns][rows & (examples.labels == RESTED)]
    if not len(copies := copies[np.isfinite(copies).any(axis=1)]):
        return inputs, fatigued, weights
    weights[fatigued] *= 1 - _SLOWED_SHARE
    return (
        np.concatenate([inputs, copies]),
        np.append(fatigued, np.ones(len(copies), bool)),
        np.append(weights, np.full(len(copies), _SLOWED_SHARE / len(copies))),
    )


def _balanced(fatigued: np.ndarray, sessions: np.ndarray | None) -> np.ndarray:
    """Each label's weights sum to 1, whatever share of the windows was fatigued."""
    weights = np.ones(len(fatigued))
    if sessions is not None:
        share = np.bincount(sessions, fatigued)[sessions] / np.bincount(sessions)[sessions]
        weights = np.where(fatigued, 1 - share, share) + 1e-6  # in case no session has both labels
    return weights / np.where(fatigued, weights[fatigued].sum(), weights[~fatigued].sum())


def window_scores(variant: ForestVariant, forest: Forest, examples: Examples) -> np.ndarray:
    return forest.predict(examples.inputs[:, positions_of(variant.inputs)])
