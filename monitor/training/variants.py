"""Every way of building the forest that has been tried, and fitting one of them."""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from monitor.features.conventional import BANDS_HZ
from monitor.model.forest import Forest
from monitor.model.inputs import BLINK_SIGNS, FORMS, SHAPE_SIGNS, SIGNS, positions_of
from monitor.montage import CHANNELS
from monitor.training.examples import Examples
from monitor.training.labels import FATIGUED

_MOST_ROWS_A_TREE = 4000


@dataclass(frozen=True)
class Variant:
    name: str
    inputs: tuple[str, ...]
    leaf_share: float = 0.01  # the least share of the training windows in a leaf
    depth: int = 8
    masking: bool = True  # also train on each window with only two of its channels
    directions: tuple[int, ...] | None = None  # for each input, whether the score may only rise or fall


def _named(sites: tuple[str, ...], signs: tuple[str, ...], form: str) -> tuple[str, ...]:
    return tuple(f"{site}.{sign}.{form}" for site in sites for sign in signs)


_PAIRS = ("ears", "forehead")
_CHANGES = _named(_PAIRS, tuple(SIGNS), "change")
_SHAPES = _named(_PAIRS, tuple(SHAPE_SIGNS), "level")
_BLINKS = tuple(f"eyes.{sign}.{form}" for sign in BLINK_SIGNS for form in FORMS)
# Das et al. find shorter bars in fatigue. The rest is the classic picture: slower rhythms, longer blinks.
_EXPECTED = {"tp0": -1, "tp1": -1, "theta": 1, "alpha": 1, "beta": -1, "gamma": -1, "slow_over_beta": 1}
_DIRECTIONS = {f"{site}.{sign}.change": way for site in _PAIRS for sign, way in _EXPECTED.items()} | {
    f"eyes.{sign}.change": 1 for sign in BLINK_SIGNS
}
_PLAIN = Variant("change from baseline", _CHANGES)

# These use both feature families, survive bad channels and ignore the headset's gain, so any may ship.
CANDIDATES = (
    Variant("change, in the expected directions", tuple(_DIRECTIONS), directions=tuple(_DIRECTIONS.values())),
    _PLAIN,
    Variant("change, small trees", _CHANGES, 0.05, 3),
    Variant(
        "change in TP and band powers, small trees",
        _named(_PAIRS, ("tp0", "tp1", *BANDS_HZ), "change"),
        0.05,
        3,
    ),
    Variant("change and blinks", _CHANGES + _BLINKS),
    Variant("amplitude-free, no baseline", _SHAPES),
    Variant("change, amplitude-free and blinks, small trees", _CHANGES + _SHAPES + _BLINKS, 0.05, 3),
)
# These each lack one of those properties, and show what it costs.
COMPARISONS = (
    replace(_PLAIN, name="change, no channel masking", masking=False),
    Variant(
        "change by channel, full trees, no masking", _named(CHANNELS, tuple(SIGNS), "change"), 0, 40, False
    ),
    Variant(
        "absolute by channel, full trees, no masking", _named(CHANNELS, tuple(SIGNS), "level"), 0, 40, False
    ),
    Variant("absolute", _named(_PAIRS, tuple(SIGNS), "level")),
    Variant("absolute TP0 and TP1 only", _named(_PAIRS, ("tp0", "tp1"), "level")),
)


def fit_forest(variant: Variant, examples: Examples, trees: int) -> Forest:
    """`examples` must have both labels."""
    columns, rows = positions_of(variant.inputs), examples.labelled
    tables = [examples.inputs, examples.masked_inputs] if variant.masking else [examples.inputs]
    inputs = np.concatenate([table[:, columns][rows] for table in tables])
    fatigued = np.tile(examples.labels[rows] == FATIGUED, len(tables))
    if variant.directions:
        inputs = np.nan_to_num(inputs)  # constraints allow no NaN; a change that is unknown counts as none
    drawn = min(_MOST_ROWS_A_TREE, max(2, int(rows.sum()) // 2))
    classifier = RandomForestClassifier(
        trees,
        max_depth=variant.depth,
        min_samples_leaf=max(1, round(variant.leaf_share * drawn)),
        max_samples=drawn,
        class_weight="balanced",
        monotonic_cst=variant.directions,
        random_state=0,
    )
    forest = Forest.from_sklearn(classifier.fit(inputs, fatigued))
    return replace(forest, missing_left=forest.threshold >= 0) if variant.directions else forest


def window_scores(variant: Variant, forest: Forest, examples: Examples) -> np.ndarray:
    return forest.predict(examples.inputs[:, positions_of(variant.inputs)])
