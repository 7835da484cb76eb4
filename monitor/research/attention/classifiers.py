"""Each of the ten names as a whole classifier of epochs, so that all fitting stays in the training part."""

from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from monitor.research.attention.representations.lower_star import LowerStarImages
from monitor.research.attention.representations.networks import BrainNetwork, GraphMeasures, NetworkImages
from monitor.research.attention.representations.waveforms import (
    GlobalFieldPower,
    RecurrencePlots,
    TimeDomainFeatures,
    TimeSeries,
)
from monitor.research.attention.representations.xdawn import XdawnTangentSpace
from monitor.research.attention.settings import Protocol
from monitor.research.attention.svm import BestChannels, LinearSVM


def build_classifier(name: str, span_s: tuple[float, float], protocol: Protocol) -> BaseEstimator:
    if name == "EEGNet":
        # Only now, as torch takes seconds to import.
        from monitor.research.attention.representations.eegnet import EEGNet

        return EEGNet(passes=protocol.passes, seed=protocol.seed)
    best = BestChannels(protocol.best_channels, protocol.seed)
    # Only vectors of mixed units are standardised; in an image it would blow up the nearly empty pixels.
    steps = {
        "UTS": [TimeSeries()],
        "UTS-RP": [best, RecurrencePlots(triangle=True)],
        "UTS-TDF": [best, TimeDomainFeatures(*span_s), StandardScaler()],
        "UTS-PH": [best, LowerStarImages()],
        "GFP": [GlobalFieldPower()],
        "FBN": [BrainNetwork()],
        "FBN-GT": [GraphMeasures(), StandardScaler()],
        "FBN-PH": [NetworkImages()],
        "xDAWN-RG": [XdawnTangentSpace()],
    }[name]
    return make_pipeline(*steps, LinearSVM(seed=protocol.seed))
