"""The baseline that a CNN has to beat: logistic regression on the band powers themselves."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from monitor.model.load_network import LoadNetwork


def fit_linear(values: np.ndarray, levels: np.ndarray) -> LoadNetwork:
    """For (n, bands, channels) values that are already standardised. Nothing is tuned."""
    fitted = LogisticRegression(class_weight="balanced", max_iter=2000)
    fitted.fit(values.reshape(len(values), -1).astype(float), levels)
    weight, bias = fitted.coef_, fitted.intercept_
    if len(weight) == 1:  # two classes come as a single log-odds
        weight, bias = np.concatenate([0 * weight, weight]), np.concatenate([[0.0], bias])
    return LoadNetwork(dense=((weight, bias),))
