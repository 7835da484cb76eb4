"""The spectrum of the last two minutes of windows."""

import numpy as np
import pyqtgraph as pg

from monitor.dsp.spectrum import FREQUENCIES_HZ, WINDOW_S, power_spectrum
from monitor.reading import Reading
from monitor.ui import theme

_SPAN_S = 120
_TOP_HZ = 40
_SHOWN = FREQUENCIES_HZ <= _TOP_HZ


class Spectrogram(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Spectrogram (Hz, seconds ago)")
        self._image = pg.ImageItem(axisOrder="col-major", colorMap="viridis")
        self.addItem(self._image)
        self.setRange(xRange=(-_SPAN_S, 0), yRange=(1, _TOP_HZ), padding=0)
        self.getAxis("left").setTicks([[(hz, str(hz)) for hz in (4, 13, 30)]])
        self.getAxis("bottom").setTicks([[(-s, str(s)) for s in (90, 60, 30)]])
        self.decibels = np.full((_SPAN_S, _SHOWN.sum()), np.nan)
        self._second = 0

    def add(self, reading: Reading, hop_s: float) -> None:
        passed, self._second = int(reading.time_s) - self._second, int(reading.time_s)
        self.decibels = np.roll(self.decibels, -passed, axis=0)
        if passed:
            self.decibels[-passed if passed > 0 else 0 :] = np.nan
        usable = [grade != "bad" for grade in reading.quality]
        if reading.detail and any(usable):
            power = power_spectrum(reading.detail.window[usable]).mean(axis=0)[_SHOWN]
            covered_s = max(round(hop_s), min(passed, int(WINDOW_S)), 1)
            self.decibels[-covered_s:] = 10 * np.log10(power + 1e-9)

    def draw(self) -> None:
        known = self.decibels[np.isfinite(self.decibels)]
        self._image.setVisible(bool(len(known)))
        if len(known):
            self._image.setImage(self.decibels, levels=np.percentile(known, (8, 99)) + np.array([0, 1]))
            self._image.setRect(-_SPAN_S, 0, _SPAN_S, _TOP_HZ)
