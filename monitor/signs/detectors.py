"""The detectors that every pipeline runs, in the order that their signs are shown."""

from monitor.signs.closed_eyes import ClosedEyes
from monitor.signs.detector import Detector
from monitor.signs.eyelids import Eyelids
from monitor.signs.forest import ForestScore
from monitor.signs.head_nods import HeadNods
from monitor.signs.slowing import Slowing

DETECTORS: tuple[type[Detector], ...] = (
    ForestScore,
    Eyelids,
    ClosedEyes,
    Slowing,
    HeadNods,
)
