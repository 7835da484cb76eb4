"""What happened when, in lanes under the score: alertness, alarms, checks and marks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from html import escape
from itertools import pairwise

from PyQt5.QtCore import QEvent, QRectF, Qt, pyqtSignal
from PyQt5.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt5.QtWidgets import QToolTip, QWidget

from monitor.alarm_event import AlarmEvent, CheckStatus
from monitor.alarms.episodes import Episode
from monitor.alarms.machine import Alarm
from monitor.reading import Alertness
from monitor.runtime.snapshot import History
from monitor.ui import theme
from monitor.ui.phrases import moment
from monitor.wording import STATE_COLOURS, STATE_WORDS, mark_words

LEFT, RIGHT = 78, 12  # the margins of the plot above
ALERTNESS, ALARMS, CHECKS, MARKS = LANES = ("Alertness", "Alarms", "Checks", "Marks")
_LANE = 19
_MOST_MARKS = 200
_HEIGHTS = {Alertness.UNKNOWN: 0.1, Alertness.NO_SIGN: 0.3, Alertness.CAUTION: 0.65, Alertness.DROWSY: 1.0}
_CHECKS = {
    CheckStatus.ASKED: ("?", theme.YELLOW),
    CheckStatus.ANSWERED: ("✓", theme.BLUE),
    CheckStatus.MISSED: ("✕", theme.ORANGE),
}


@dataclass(frozen=True)
class Entry:
    lane: str
    start_s: float
    words: str
    colour: str
    end_s: float | None = None  # None for a moment, which is drawn as its symbol
    symbol: str = ""
    height: float = 1.0


def _foremost(episodes: Sequence[Episode], now_s: float) -> list[tuple[float, float, AlarmEvent]]:
    """Alarms overlap, and share a lane: each stretch shows the most urgent one."""
    ahead = sorted(episodes, key=lambda episode: -episode.raised.time_s)
    ends = {e.raised: max(now_s if e.ended_s is None else e.ended_s, e.raised.time_s + 0.1) for e in ahead}
    stretches: list[tuple[float, float, AlarmEvent]] = []
    standing: list[AlarmEvent] = []
    for start_s, end_s in pairwise(sorted({*ends.values(), *(raised.time_s for raised in ends)})):
        while ahead and ahead[-1].raised.time_s <= start_s:
            standing.append(ahead.pop().raised)
        if standing := [raised for raised in standing if ends[raised] > start_s]:
            first = min(standing, key=lambda raised: Alarm(raised.kind, raised.level, "", 0, 0).urgency)
            goes_on = stretches and stretches[-1][2] is first
            stretches.append((stretches.pop()[0] if goes_on else start_s, end_s, first))
    return stretches


def entries_of(
    history: History, spans: Sequence[tuple[float, float, Alertness]], now_s: float
) -> Iterator[Entry]:
    for start_s, end_s, alertness in spans:
        words, colour = STATE_WORDS[alertness], STATE_COLOURS[alertness]
        yield Entry(ALERTNESS, start_s, words, colour, end_s, height=_HEIGHTS[alertness])
    for start_s, end_s, raised in _foremost(history.episodes, now_s):
        yield Entry(ALARMS, start_s, raised.title, theme.alarm_colour(raised.kind, raised.level), end_s)
    for check, following in zip(history.checks, (*history.checks[1:], None), strict=False):
        if check.status is not CheckStatus.ASKED or not following or following.status is CheckStatus.ASKED:
            symbol, colour = _CHECKS[check.status]
            took = "" if check.latency_s is None else f" in {check.latency_s:.1f} s"
            yield Entry(CHECKS, check.time_s, f"{check.status}{took}", colour, symbol=symbol)
    marks = [
        (m.time_s, mark_words(m.label), "▼") for m in history.marks[:: len(history.marks) // _MOST_MARKS + 1]
    ]
    for time_s, words, symbol in sorted(marks + [(note.time_s, note.text, "✎") for note in history.notes]):
        yield Entry(MARKS, time_s, words, theme.TEXT, symbol=symbol)


class Lanes(QWidget):
    clicked = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__(accessibleName="Alertness, alarms, checks and marks over time")
        self.entries: list[Entry] = []
        self._until_s = 1.0
        self._started: datetime | None = None
        self.setFixedHeight(_LANE * len(LANES))

    def show_entries(self, entries: list[Entry], until_s: float, started: datetime | None) -> None:
        self.entries, self._until_s, self._started = entries, max(until_s, 1.0), started
        self.setAccessibleDescription(self._told([e for e in entries if e.lane != ALERTNESS][-20:]))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        font = painter.font()
        font.setPixelSize(12)
        painter.setFont(font)
        for index, lane in enumerate(LANES):
            area = QRectF(LEFT, index * _LANE + 1, self.width() - LEFT - RIGHT, _LANE - 2)
            painter.fillRect(area, QColor(theme.BACKGROUND))
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(
                QRectF(0, area.top(), LEFT - 8, area.height()), Qt.AlignRight | Qt.AlignVCenter, lane
            )
            entries = [entry for entry in self.entries if entry.lane == lane]
            limits = [*(self._x(entry.start_s) - 8 for entry in entries[1:]), area.right()]
            for entry, limit in zip(entries, limits, strict=False):
                self._paint_entry(painter, entry, area, limit)

    def _paint_entry(self, painter: QPainter, entry: Entry, area: QRectF, limit: float) -> None:
        """Its words go beside it, as far as `limit`, where the next one begins."""
        x = self._x(entry.start_s)
        painter.setPen(QColor(entry.colour))
        if entry.end_s is None:
            painter.drawText(QRectF(x - 8, area.top(), 16, area.height()), Qt.AlignCenter, entry.symbol)
            x += 8
        else:
            width, height = (
                max(self._x(entry.end_s) - x - (entry.lane == ALARMS), 2),
                entry.height * area.height(),
            )
            painter.fillRect(QRectF(x, area.bottom() - height, width, height), QColor(entry.colour))
            if entry.lane == ALERTNESS:  # a night has thousands, and their height says it
                return
            if width > painter.fontMetrics().horizontalAdvance(entry.words) + 6 or x + width > limit:
                painter.setPen(QColor(theme.INK))
                limit = min(limit + 8, x + width)
            else:
                x += width
            x += 3
        if limit - x > 28:
            words = painter.fontMetrics().elidedText(entry.words, Qt.ElideRight, int(limit - x))
            painter.drawText(QRectF(x, area.top(), limit - x, area.height()), Qt.AlignVCenter, words)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit((event.x() - LEFT) / (self.width() - LEFT - RIGHT) * self._until_s)

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.ToolTip:
            return bool(super().event(event))
        lane = LANES[min(event.y() // _LANE, len(LANES) - 1)]
        near = [
            e
            for e in self.entries
            if e.lane == lane and self._x(e.start_s) - 8 <= event.x() <= self._x(e.end_s or e.start_s) + 8
        ]
        words = escape(self._told(near[:8])).replace("\n", "<br>")
        QToolTip.showText(event.globalPos(), words and f"<span>{words}</span>", self)
        return True

    def _told(self, entries: list[Entry]) -> str:
        return "\n".join(f"{moment(self._started, entry.start_s)} {entry.words}" for entry in entries)

    def _x(self, time_s: float) -> float:
        return LEFT + time_s / self._until_s * (self.width() - LEFT - RIGHT)
