"""Representations of the functional brain network: FBN, FBN-GT and FBN-PH."""

import igraph
import numpy as np
from ripser import ripser
from scipy.spatial.distance import squareform
from scipy.stats import rankdata

from monitor.errors import InputError
from monitor.research.attention.representations.base import Representation
from monitor.research.attention.representations.images import ImageGrid, padded


def correlation_distances(epochs: np.ndarray) -> np.ndarray:
    """1 − Pearson's r for each pair of channels, (n, pairs). A constant channel correlates with none."""
    if epochs.shape[1] < 2:
        raise InputError("A network needs two channels or more. Leave out FBN, FBN-GT and FBN-PH.")
    centred = epochs - epochs.mean(axis=2, keepdims=True)
    norms = np.linalg.norm(centred, axis=2, keepdims=True)
    units = np.divide(centred, norms, out=np.zeros_like(centred), where=norms > 1e-9)
    first, second = np.triu_indices(epochs.shape[1], 1)
    return np.clip(1 - (units @ units.swapaxes(1, 2))[:, first, second], 0, 2)


def graph_measures(distances: np.ndarray, threshold: float) -> np.ndarray:
    """Assortativity, mean path length, edge connectivity; then all degrees, betweennesses, eccentricities.

    Channels are joined where their distance is at most `threshold` of the largest. Paths are counted
    within components, and a measure that a graph leaves undefined is 0.
    """
    joined = squareform(distances <= threshold * distances.max())
    graph = igraph.Graph(n=len(joined), edges=np.argwhere(np.triu(joined)).tolist())
    whole = [graph.assortativity_degree(), graph.average_path_length(), graph.edge_connectivity()]
    return np.nan_to_num([*whole, *graph.degree(), *graph.betweenness(), *graph.eccentricity()])


def rank_diagrams(distances: np.ndarray) -> list[np.ndarray]:
    """Finite bars of degrees 0 and 1, with each edge entering at its rank over the number of edges."""
    diagrams = ripser(squareform(rankdata(distances)), distance_matrix=True, maxdim=1)["dgms"]
    return [bars[np.isfinite(bars[:, 1])] / len(distances) for bars in diagrams]


class BrainNetwork(Representation):
    """FBN: the correlation distances above the diagonal, channels × (channels − 1) / 2 values."""

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return correlation_distances(epochs)


class GraphMeasures(Representation):
    """FBN-GT: `graph_measures` of the thresholded network, 3 + 3 × channels values."""

    def __init__(self, threshold: float = 0.1) -> None:
        self.threshold = threshold

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return np.array([graph_measures(row, self.threshold) for row in correlation_distances(epochs)])


class NetworkImages(Representation):
    """FBN-PH: 10 × 10 persistence images of the rank filtration in degrees 0 and 1, 200 values."""

    def _learn(self, epochs: np.ndarray, labels: np.ndarray | None) -> None:
        self.grids_ = [ImageGrid.covering(diagrams) for diagrams in self._diagrams(epochs)]

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        by_degree = zip(self.grids_, self._diagrams(epochs), strict=True)
        return np.hstack([grid.draw(diagrams).reshape(len(epochs), -1) for grid, diagrams in by_degree])

    @staticmethod
    def _diagrams(epochs: np.ndarray) -> list[np.ndarray]:
        # Few channels allow few orders of the edges (720 for four), so each is worked out once.
        ranks = rankdata(correlation_distances(epochs), axis=1)
        orders, order_of_epoch = np.unique(ranks, axis=0, return_inverse=True)
        by_degree = zip(*map(rank_diagrams, orders), strict=True)
        return [padded(list(diagrams))[order_of_epoch.ravel()] for diagrams in by_degree]
