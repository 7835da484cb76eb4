import numpy as np

from monitor.model.cognitive_load import LoadModel, NewPersonAccuracy
from monitor.model.load_network import LoadNetwork

MADE_UP_ACCURACY = NewPersonAccuracy(value=0.6, low=0.55, high=0.65, chance=0.5, people=12, windows=400)


def small_load_model(accuracy=MADE_UP_ACCURACY):
    """Says "high" when theta is stronger than alpha, else "low"."""
    theta_over_alpha = np.repeat([1.0, -1.0, 0.0], 4)
    network = LoadNetwork(dense=((np.stack([-theta_over_alpha, theta_over_alpha]), np.zeros(2)),))
    return LoadModel(("low", "high"), np.zeros((3, 4)), np.ones((3, 4)), network, accuracy, "a test")
