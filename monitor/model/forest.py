"""A random forest as plain arrays. It scores as scikit-learn does, without needing it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

LEAF = -1
MAX_TREES = 5000
MAX_DEPTH = 200
_BLOCK = 2000  # rows at a time, to bound memory


@dataclass(frozen=True, eq=False)
class Forest:
    """The nodes of all trees, end to end. A child always comes after its parent."""

    roots: np.ndarray  # (trees,) first node of each
    left: np.ndarray  # LEAF at a leaf
    right: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray  # go left at or below it
    missing_left: np.ndarray  # where NaN goes
    value: np.ndarray  # share of fatigued training windows at the node

    @classmethod
    def from_sklearn(cls, classifier: Any) -> Self:
        """From a RandomForestClassifier fitted on two classes."""
        trees = [estimator.tree_ for estimator in classifier.estimators_]
        sizes = [tree.node_count for tree in trees]
        roots = np.cumsum([0, *sizes[:-1]])

        def joined(name: str) -> np.ndarray:
            return np.concatenate([getattr(tree, name) for tree in trees])

        leaf, offset, shares = joined("children_left") < 0, np.repeat(roots, sizes), joined("value")[:, 0]
        return cls(
            roots=roots,
            left=np.where(leaf, LEAF, joined("children_left") + offset),
            right=np.where(leaf, LEAF, joined("children_right") + offset),
            feature=np.where(leaf, 0, joined("feature")),
            threshold=np.where(leaf, 0.0, joined("threshold")),
            missing_left=joined("missing_go_to_left").astype(bool) & ~leaf,
            value=shares[:, 1] / shares.sum(axis=1),
        )

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        """(rows, inputs) → (rows,) scores from 0 to 1."""
        scores = np.empty(len(inputs))
        for start in range(0, len(inputs), _BLOCK):
            *_, leaves = self._descend(inputs[start : start + _BLOCK])
            scores[start : start + _BLOCK] = self.value[leaves].mean(axis=1)
        return scores

    def contributions(self, inputs: np.ndarray) -> np.ndarray:
        """How far the splits on each input move one row's score from the forest's starting value."""
        path = np.concatenate(list(self._descend(inputs[None])))
        moves = np.diff(self.value[path], axis=0)
        return np.bincount(self.feature[path[:-1]].ravel(), moves.ravel(), len(inputs)) / len(self.roots)

    def _descend(self, inputs: np.ndarray) -> Iterator[np.ndarray]:
        """(rows, trees) nodes at each depth; a row stays at its leaf."""
        single = inputs.astype(np.float32)  # scikit-learn compares in single precision
        rows = np.arange(len(inputs))[:, None]
        nodes = np.tile(self.roots, (len(inputs), 1))
        yield nodes
        while (inner := (left := self.left[nodes]) != LEAF).any():
            seen = single[rows, self.feature[nodes]]
            goes_left = np.where(np.isnan(seen), self.missing_left[nodes], seen <= self.threshold[nodes])
            nodes = np.where(inner, np.where(goes_left, left, self.right[nodes]), nodes)
            yield nodes

    def check(self, input_count: int) -> None:
        """Raises ValueError unless these are trees that `predict` gets through quickly."""
        count = self.left.size
        per_node = (self.left, self.right, self.feature, self.threshold, self.missing_left, self.value)
        if any(array.shape != (count,) for array in per_node) or self.roots.ndim != 1:
            raise ValueError("its arrays differ in length")
        if not 0 < len(self.roots) <= MAX_TREES:
            raise ValueError(f"it must have from 1 to {MAX_TREES} trees")
        inner = np.flatnonzero(self.left != LEAF)
        # Every node is reached exactly once, and from above: no cycles, no shared or stray nodes.
        reached = np.sort(np.concatenate([self.roots, self.left[inner], self.right[inner]]))
        ordered = (self.left[inner] > inner).all() and (self.right[inner] > inner).all()
        if not (ordered and np.array_equal(reached, np.arange(count))):
            raise ValueError("its nodes do not form trees")
        if not ((self.feature >= 0) & (self.feature < input_count)).all():
            raise ValueError("a split uses an input that the model does not name")
        if np.isnan(self.threshold).any() or not ((self.value >= 0) & (self.value <= 1)).all():
            raise ValueError("a threshold or score is out of range")
        level = self.roots
        for _ in range(MAX_DEPTH + 1):
            level = level[self.left[level] != LEAF]
            level = np.concatenate([self.left[level], self.right[level]])
        if len(level):
            raise ValueError(f"a tree is more than {MAX_DEPTH} levels deep")
