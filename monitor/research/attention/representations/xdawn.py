"""xDAWN-RG: spatial filters, covariance, Riemannian selection and the tangent space."""

import numpy as np
from pyriemann.channelselection import ElectrodeSelection
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.pipeline import make_pipeline

from monitor.errors import InputError
from monitor.research.attention.representations.base import Representation


class XdawnTangentSpace(Representation):
    """xDAWN-RG: `filters` a class, then the `kept` best rows of the covariance: 36 values for 8 rows.

    With two classes, two filters give exactly 8 rows. More would leave the selection to drop the rows of the
    mean responses, which are the method's point.
    """

    def __init__(self, filters: int = 2, kept: int = 8) -> None:
        self.filters = filters
        self.kept = kept

    def _learn(self, epochs: np.ndarray, labels: np.ndarray | None) -> None:
        if labels is None or len(np.unique(labels)) < 2:
            raise InputError("xDAWN learns from labels. Pass `y`, with two classes or more.")
        filters = min(self.filters, epochs.shape[1])
        rows = 2 * filters * len(np.unique(labels))  # each class's mean response, and the filtered epoch
        # Shrinkage, because re-referencing, interpolation and ICA each leave the channels short of full rank.
        self.steps_ = make_pipeline(
            XdawnCovariances(filters, estimator="oas", xdawn_estimator="oas"),
            ElectrodeSelection(min(self.kept, rows), metric={"mean": "logeuclid", "distance": "riemann"}),
            TangentSpace(),
        ).fit(epochs, np.asarray(labels))

    def _represent(self, epochs: np.ndarray) -> np.ndarray:
        return self.steps_.transform(epochs)
