"""The power in each band, on a scale on which blinks do not dwarf the rest."""

import numpy as np
import pyqtgraph as pg

from monitor.features.conventional import BANDS_HZ
from monitor.reading import Detail
from monitor.ui import theme

_FLOOR = 0.1  # µV²
_LETTERS = {"delta": "δ", "theta": "θ", "alpha": "α", "beta": "β", "gamma": "γ"}


class BandPowers(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Band power (µV²)")
        self.bars = pg.BarGraphItem(
            x=np.arange(len(BANDS_HZ)), height=0, width=0.6, brush="#7f9bb8", pen=pg.mkPen(None)
        )
        self.addItem(self.bars)
        self.getAxis("bottom").setTicks([list(enumerate(_LETTERS[band] for band in BANDS_HZ))])
        self.getAxis("left").setTicks([[(np.log10(power / _FLOOR), str(power)) for power in (1, 30, 1000)]])
        self.setRange(xRange=(-0.5, len(BANDS_HZ) - 0.5), yRange=(0, 4.3), padding=0.02)

    def show_detail(self, detail: Detail | None) -> None:
        usable = [row for row in (detail.band_powers if detail else ()) if np.isfinite(row).all()]
        powers = np.mean(usable, axis=0) if usable else np.zeros(len(BANDS_HZ))
        self.bars.setOpts(height=np.log10(np.maximum(powers / _FLOOR, 1)))
