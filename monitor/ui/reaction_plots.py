"""Reaction tests as plots: the responses of one, and a wearer's speed over all of them."""

from collections.abc import Sequence

import pyqtgraph as pg
from PyQt5.QtCore import Qt

from monitor.reaction import LAPSE_FROM_MS, ReactionResult, usual_of
from monitor.ui import theme

_HIGHEST_MS = 1000
_MOST_TESTS = 30
_MOST_DATES = 4


class ResponsesPlot(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Each response, in ms (✕ a lapse)")

    def show_result(self, result: ReactionResult) -> None:
        self.clear()
        # One lapse of many seconds would flatten the rest.
        heights = [min(time_ms, _HIGHEST_MS) for time_ms in result.times_ms]
        _add_line(self, LAPSE_FROM_MS)
        _add_points(self, heights, [time_ms >= LAPSE_FROM_MS for time_ms in heights])
        self.setYRange(100, max([500, *heights]), padding=0.06)
        ticks = [(ms, f"{ms}{'+' * (ms == _HIGHEST_MS)}") for ms in (100, 200, LAPSE_FROM_MS, 500, 750, 1000)]
        self.getAxis("left").setTicks([ticks])
        self.setAccessibleDescription(f"{result.lapses} of {len(heights)} responses were lapses.")


class SpeedPlot(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Response speed by test (✕ slower than usual)")

    def show_results(self, results: Sequence[ReactionResult], earlier: Sequence[ReactionResult]) -> None:
        """The broken line is the usual speed in the `earlier` tests."""
        self.clear()
        shown = [result for result in results if result.valid][-_MOST_TESTS:]
        speeds = [result.speed for result in shown]
        if usual := usual_of(earlier):
            _add_line(self, usual.speed, "usual")
        self.plot(range(1, len(speeds) + 1), speeds, pen=theme.LINE)
        _add_points(self, speeds, [result.verdict == "slow" for result in shown])
        step = len(shown) // (_MOST_DATES + 1) + 1
        dates = [(place, f"{result.started:%d %b}") for place, result in enumerate(shown, 1)]
        self.getAxis("bottom").setTicks([dates[step // 2 :: step]])
        self.setYRange(min(speeds, default=3) - 0.4, max(speeds, default=5) + 0.4)
        self.setAccessibleDescription(", ".join(f"{speed:.2f}" for speed in speeds) + " per second")


def _add_line(plot: theme.Plot, height: float, name: str | None = None) -> None:
    options = {"color": theme.MUTED, "position": 0.05}
    pen = pg.mkPen(theme.MUTED, style=Qt.DashLine)
    plot.addItem(pg.InfiniteLine(height, angle=0, pen=pen, label=name, labelOpts=options))


def _add_points(plot: theme.Plot, heights: Sequence[float], slow: Sequence[bool]) -> None:
    for wanted, symbol, colour, size in ((False, "o", theme.BLUE, 8), (True, "x", theme.ORANGE, 13)):
        places = [place for place, is_slow in enumerate(slow, 1) if is_slow == wanted]
        points = places, [heights[place - 1] for place in places]
        plot.addItem(pg.ScatterPlotItem(*points, symbol=symbol, brush=colour, pen=None, size=size))
    plot.setXRange(0.5, max(len(heights), 1) + 0.5, padding=0.05)
