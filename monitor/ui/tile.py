"""Paints one wearer's tile. The less room there is, the less it says; the name and the state always stay."""

from PyQt5.QtCore import QRect, QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QPainter, QPen

from monitor.alarms.conditions import BATTERY_LOW
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.ui.crew_member import Look, Member
from monitor.wording import STATE_COLOURS

SMALLEST = 102, 36
GAP = 2  # on each side
ROOMY_HEIGHT = 50  # under which a tile has only two lines
_FULL_HEIGHT, _STRIP_HEIGHT = 72, 130  # from which a tile has a reason, and the last half hour
_STRIP_S = 1800
_BAR_HEIGHTS = {"unknown": 0.1, "no_sign": 0.25, "caution": 0.6, "drowsy": 1.0}
_SHORT = {
    "No sign of drowsiness": "No sign",
    "Paused for a break": "On a break",
    "Waiting for signal": "Waiting",
}


def has_strip(cell: QRect) -> bool:
    return cell.height() >= _STRIP_HEIGHT


def answer_area(cell: QRect) -> QRect:
    """Where the tile of someone who is being asked has its button. Empty on a small tile."""
    if cell.height() < _FULL_HEIGHT:
        return QRect()
    body, height = _body(cell), round(22 * _scale(cell))
    return QRect(body.left(), body.bottom() - height + 1, body.width(), height)


def paint_tile(painter: QPainter, cell: QRect, member: Member, selected: bool, focused: bool) -> None:
    look, frame = member.look, QRectF(cell).adjusted(GAP, GAP, -GAP, -GAP)
    painter.save()
    painter.setRenderHint(QPainter.Antialiasing)
    painter.setPen(Qt.NoPen)
    painter.setBrush(QColor(look.colour if look.loud else theme.LINE if look.needs_a_look else theme.PANEL))
    painter.drawRoundedRect(frame, 5, 5)
    if selected:
        painter.setBrush(Qt.NoBrush)
        painter.setPen(QPen(QColor(theme.TEXT), 2, Qt.SolidLine if focused else Qt.DashLine))
        painter.drawRoundedRect(frame.adjusted(-1, -1, 1, 1), 6, 6)
    _Tile(painter, cell, look).paint(member.snapshot)
    painter.restore()


def _scale(cell: QRect) -> float:
    return min(max(min(cell.width() / 175, cell.height() / 98), 1.0), 1.7)


def _body(cell: QRect) -> QRect:
    side, end = round(GAP + 6 * _scale(cell)), round(GAP + (3 * _scale(cell) if cell.height() > 44 else 1))
    return cell.adjusted(side, end, -side, -end)


class _Tile:
    def __init__(self, painter: QPainter, cell: QRect, look: Look) -> None:
        self._painter, self._cell, self._look = painter, cell, look
        self._scale, self._free = _scale(cell), _body(cell)
        self._font = QFont(painter.font())
        self._ink = theme.INK if look.loud else theme.TEXT
        self._muted = self._ink if look.needs_a_look else theme.MUTED

    def paint(self, snapshot: Snapshot | None) -> None:
        look, full = self._look, self._cell.height() >= _FULL_HEIGHT
        first = self._take_top(17 if full else min(self._free.height() // 2, 17))
        second = self._take_top(17)
        if look.battery is not None and self._cell.height() >= ROOMY_HEIGHT:
            first.setRight(self._battery(first, look.battery))
        elif look.battery is not None and look.status == "no_sign" and not look.loud:
            second.setRight(self._battery(second, look.battery))
        self._shrink_to_fit(first, look.name, self._ink, bold=True)
        self._line(first, look.name, Qt.ElideMiddle)
        self._headline(second)
        if not full:
            if self._free.height() >= 13:
                self._use(11, self._muted)
                self._line(self._take_top(14), look.reason if look.needs_a_look else look.last_alarm)
            return
        if look.can_answer:
            self._button(answer_area(self._cell))
        else:
            self._use(11, self._muted)
            last = self._take_bottom(14)
            self._line(last, look.last_alarm)
            last.setLeft(last.left() + self._width("Alarm 1 h 00 min ago "))
            if snapshot and len(snapshot.trend) and has_strip(self._cell):
                self._strip(last, snapshot)
        self._use(11, self._muted)
        self._paragraph(self._free, look.reason)

    def _headline(self, area: QRect) -> None:
        look = self._look
        dull = look.needs_a_look and look.colour == theme.MUTED
        colour, words = self._ink if look.loud or dull else look.colour, look.headline
        self._use(11, colour, look.needs_a_look)
        if self._width(f"{look.sign} {words}") > area.width():
            words = _SHORT.get(words, words.removesuffix(" left"))
        self._shrink_to_fit(area, f"{look.sign} {words}", colour, look.needs_a_look)
        self._line(area, f"{look.sign} {words}")

    def _shrink_to_fit(self, area: QRect, text: str, colour: str, bold: bool) -> None:
        for size in (13, 12, 11, 10):
            self._use(size, colour, bold)
            if self._width(text) <= area.width():
                return

    def _battery(self, line: QRect, percent: float) -> int:
        """Draws it at the end of the line, and gives the x at which its words must stop."""
        painter, unit, low = self._painter, self._scale, percent <= BATTERY_LOW
        self._use(11, theme.YELLOW if low and not self._look.loud else self._muted, bold=low)
        words = f"{percent:.0f}%"
        painter.drawText(line, Qt.AlignRight | Qt.AlignVCenter, words)
        left = line.right() - self._width(words) - 7 * unit
        cell = QRectF(left, line.center().y() - 3.5 * unit, 5 * unit, 9 * unit)
        painter.setBrush(Qt.NoBrush)
        painter.drawRect(cell)
        painter.fillRect(cell.adjusted(0, cell.height() * (1 - percent / 100), 0, 0), painter.pen().color())
        painter.fillRect(QRectF(left + unit, cell.top() - 1.5 * unit, 3 * unit, unit), painter.pen().color())
        return round(left - 4)

    def _button(self, area: QRect) -> None:
        self._free.setBottom(area.top() - 1)
        self._painter.setPen(Qt.NoPen)
        self._painter.setBrush(QColor(theme.INK))
        self._painter.drawRoundedRect(QRectF(area), 4, 4)
        self._use(12, theme.TEXT, bold=True)
        words = f"{self._look.name} is awake"
        self._painter.drawText(
            area, Qt.AlignCenter, words if self._width(words) < area.width() else "Is awake"
        )

    def _strip(self, area: QRect, snapshot: Snapshot) -> None:
        """The last half hour, ending at the right. The worse the state, the taller its bar."""
        box, first_s = QRectF(area).adjusted(0, 2, 0, -2), snapshot.time_s - _STRIP_S
        self._painter.fillRect(box, QColor(theme.BACKGROUND))
        self._use(8, theme.MUTED)
        self._painter.drawText(box.adjusted(3, 0, 0, -2), Qt.AlignLeft | Qt.AlignVCenter, "30 min")
        for start_s, end_s, alertness in reversed(snapshot.trend.spans()):
            if end_s < first_s:
                break
            left, right = (
                box.left() + min(max(s - first_s, 0) / _STRIP_S, 1) * box.width() for s in (start_s, end_s)
            )
            height, width = _BAR_HEIGHTS[alertness] * box.height(), max(right - left, 2)
            bar = QRectF(right - width, box.bottom() - height, width, height)
            self._painter.fillRect(bar.intersected(box), QColor(STATE_COLOURS[alertness]))

    def _paragraph(self, area: QRect, text: str) -> None:
        """As many whole lines as fit; the last one is cut short."""
        words, pitch = text.split(), self._painter.fontMetrics().height()
        lines = area.height() // pitch
        for row in range(lines):
            count = len(words) if row == lines - 1 else 1
            while count < len(words) and self._width(" ".join(words[: count + 1])) <= area.width():
                count += 1
            self._line(
                QRect(area.left(), area.top() + row * pitch, area.width(), pitch), " ".join(words[:count])
            )
            words = words[count:]

    def _line(self, area: QRect, text: str, cut: Qt.TextElideMode = Qt.ElideRight) -> None:
        text = self._painter.fontMetrics().elidedText(text, cut, area.width())
        self._painter.drawText(area, Qt.AlignVCenter | Qt.TextSingleLine | Qt.TextDontClip, text)

    def _use(self, size: int, colour: str, bold: bool = False) -> None:
        self._font.setPixelSize(round(size * self._scale))
        self._font.setBold(bold)
        self._painter.setFont(self._font)
        self._painter.setPen(QColor(colour))

    def _width(self, text: str) -> int:
        return int(self._painter.fontMetrics().horizontalAdvance(text))

    def _take_top(self, height: int) -> QRect:
        line = QRect(self._free)
        line.setHeight(min(round(height * self._scale), line.height()))
        self._free.setTop(line.bottom() + 1)
        return line

    def _take_bottom(self, height: int) -> QRect:
        line = QRect(self._free)
        line.setTop(line.bottom() - round(height * self._scale) + 1)
        self._free.setBottom(line.top() - 1)
        return line
