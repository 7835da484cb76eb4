"""Two bars for each day with a live session: its minutes at caution, and drowsy."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from monitor.reports.history_rows import DAY_HEADER, day_row
from monitor.storage.session_summary import Day
from monitor.ui import theme

_MOST_DAYS = 21
_FEWEST_PLACES = 7  # so that one day's bars do not fill the plot
_MOST_DATES = 7
_BAR_WIDTH = 0.34


class DayTrend(theme.Plot):
    def __init__(self) -> None:
        super().__init__("Minutes a day: □ caution, ■ drowsy. ▼ alarms, ? mostly not judged")
        self.days: Sequence[Day] = ()

    def show_days(self, days: Sequence[Day]) -> None:
        self.clear()
        self.days = days = days[-_MOST_DAYS:]
        caution, drowsy = np.array([(day.caution_s, day.drowsy_s) for day in days]).reshape(-1, 2).T / 60
        tops, places = np.maximum(caution, drowsy), max(len(days), _FEWEST_PLACES)
        self._add_bars(caution, -0.2, theme.YELLOW, theme.PANEL)
        self._add_bars(drowsy, 0.2, theme.ORANGE, theme.ORANGE)
        for place, (day, top) in enumerate(zip(days, tops, strict=True)):
            words = f"▼{day.alarms}" * bool(day.alarms) + "?" * (day.judged_s <= day.recorded_s / 2)
            self._write(words or ("" if top else "0"), place, top)
        if not days:
            self._write("No live session to show", (places - 1) / 2, 2)
        step = -(-places // _MOST_DATES)
        dates = [(place, f"{day.date:%d %b}") for place, day in enumerate(days)]
        self.getAxis("bottom").setTicks([dates[(len(days) - 1) % step :: step]])
        self.setRange(
            xRange=(-0.5 - places / 20, places - 0.5 + places / 20),
            yRange=(0, 1.25 * max([5, *tops])),
            padding=0,
        )
        told = (", ".join(map(" ".join, zip(DAY_HEADER, day_row(day), strict=True))) for day in days)
        self.setAccessibleDescription(". ".join(told))

    def _add_bars(self, minutes: np.ndarray, shift: float, edge: str, fill: str) -> None:
        if len(places := np.flatnonzero(minutes)):
            look = {"width": _BAR_WIDTH, "pen": pg.mkPen(edge, width=2), "brush": fill}
            self.addItem(pg.BarGraphItem(x=places + shift, height=minutes[places], **look))

    def _write(self, text: str, x: float, y: float) -> None:
        item = pg.TextItem(text, theme.TEXT, anchor=(0.5, 1))
        item.setPos(x, y)
        self.addItem(item)
