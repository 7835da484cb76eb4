"""The detectors that every pipeline runs, in the order that their signs are shown."""

from monitor.signs.closed_eyes import ClosedEyes
from monitor.signs.detector import Detector
from monitor.signs.forest import ForestScore

DETECTORS: tuple[type[Detector], ...] = (
    ForestScore,
    ClosedEyes,
)
