"""Each band's share of the power."""

import numpy as np
import pyqtgraph as pg

from monitor.features.conventional import BANDS_HZ
from monitor.reading import Detail
from monitor.ui import theme


class BandPowers(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Band power (% of total)")
        self.bars = pg.BarGraphItem(
            x=np.arange(len(BANDS_HZ)), height=0, width=0.6, brush="#7f9bb8", pen=pg.mkPen(None)
        )
        self.addItem(self.bars)
        self.getAxis("bottom").setTicks([list(enumerate(BANDS_HZ))])
        self.getAxis("left").setTicks([[(value, str(value)) for value in (0, 50, 100)]])
        self.setRange(xRange=(-0.5, len(BANDS_HZ) - 0.5), yRange=(0, 100), padding=0.02)

    def show_detail(self, detail: Detail | None) -> None:
        powers = np.nansum(detail.band_powers, axis=0) if detail else np.zeros(len(BANDS_HZ))
        self.bars.setOpts(height=100 * powers / (powers.sum() or 1))
