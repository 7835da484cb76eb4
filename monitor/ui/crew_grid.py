"""The tiles of a crew. Each keeps its place for the whole shift, whatever its state."""

import math
import time
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from PyQt5.QtCore import QAbstractListModel, QModelIndex, QRect, QSize, Qt, pyqtSignal
from PyQt5.QtGui import QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PyQt5.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from monitor.ui import theme, tile
from monitor.ui.crew_member import Member

_PLACES = (6, 12, 24, 40, 64, 100, 128)  # few steps, so that tiles seldom change size as wearers arrive
_SHAPE, _LOW_SHAPE = 1.8, 2.9  # a tile's width over its height
_AIMING_S = 10.0  # after the pointer last moved on a tile
_READING_S = 1.0  # a button must have been in its place this long before a click counts
_STRIP_STEP_S = 10


def tile_size(count: int, room: QSize) -> QSize:
    """The largest at which they all fit. If even the smallest do not, the grid scrolls."""
    places = next((places for places in _PLACES if places >= count), _PLACES[-1])
    narrowest, lowest = tile.SMALLEST
    choices = (
        QSize(room.width() // across, max(room.height() // math.ceil(places / across), lowest))
        for across in range(1, max(room.width() // narrowest, 1) + 1)
    )

    def merit(size: QSize) -> tuple[int, float]:
        held = (room.width() // max(size.width(), 1)) * (room.height() // size.height())
        shape = _SHAPE if size.height() >= tile.ROOMY_HEIGHT else _LOW_SHAPE
        return min(held, places), min(size.width() / shape, size.height())

    return max(choices, key=merit)


class _Members(QAbstractListModel):
    def __init__(self, parent: QListView) -> None:
        super().__init__(parent)
        self.members: list[Member] = []

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.members)

    def data(self, index: QModelIndex, role: int = Qt.DisplayRole) -> Any:
        if role in (Qt.DisplayRole, Qt.AccessibleTextRole):
            return self.members[index.row()].look.spoken
        return f"<p>{escape(self.members[index.row()].look.spoken)}</p>" if role == Qt.ToolTipRole else None

    def replace(self, members: Sequence[Member]) -> None:
        before, count, top = self.members, len(members), QModelIndex()
        if count > len(before):
            self.beginInsertRows(top, len(before), count - 1)
            self.members = list(members)
            self.endInsertRows()
        elif count < len(before):
            self.beginRemoveRows(top, count, len(before) - 1)
            self.members = list(members)
            self.endRemoveRows()
        self.members = list(members)
        for row, (old, new) in enumerate(zip(before, members, strict=False)):
            if old.look != new.look:
                self.dataChanged.emit(self.index(row), self.index(row))


class _Tiles(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        selected, focused = (bool(option.state & f) for f in (QStyle.State_Selected, QStyle.State_HasFocus))
        tile.paint_tile(painter, option.rect, self.parent().members[index.row()], selected, focused)

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        return self.parent().gridSize()


class CrewGrid(QListView):
    opened = pyqtSignal()
    chosen = pyqtSignal()

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__(accessibleName="Wearers", frameShape=QFrame.NoFrame, mouseTracking=True)
        self._clock, self._model = clock, _Members(self)
        self._moved_at = self._laid_out_at = self._strips_at = -math.inf
        self._asked_since: dict[object, float] = {}
        self._room, self._pressed_button = QSize(), False
        self.setModel(self._model)
        self.setItemDelegate(_Tiles(self))
        self.setFlow(QListView.LeftToRight)
        self.setWrapping(True)
        self.setUniformItemSizes(True)
        self.setResizeMode(QListView.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListView.ScrollPerPixel)
        self.setStyleSheet(f"QListView {{ background: {theme.BACKGROUND} }}")
        self.selectionModel().currentChanged.connect(self.chosen)

    @property
    def members(self) -> list[Member]:
        return self._model.members

    @property
    def selected(self) -> Member | None:
        return self.members[row] if (row := self.currentIndex().row()) >= 0 else None

    def cell(self, row: int) -> QRect:
        return self.visualRect(self._model.index(row))

    def select(self, row: int) -> None:
        self.setCurrentIndex(self._model.index(row))

    def show_members(self, members: Sequence[Member]) -> None:
        now = self._clock()
        self._model.replace(members)
        self._asked_since = {m.key: self._asked_since.get(m.key, now) for m in members if m.look.can_answer}
        if members and self.selected is None:
            self.select(0)
        if not (self.underMouse() and now - self._moved_at < _AIMING_S):
            self._lay_out()
        if now - self._strips_at >= _STRIP_STEP_S and tile.has_strip(self.cell(0)):
            self._strips_at = now
            self.viewport().update()

    def dataChanged(self, first: QModelIndex, last: QModelIndex, roles: Sequence[int] = ()) -> None:
        """QListView would lay out and paint every tile again."""
        QAbstractItemView.dataChanged(self, first, last, list(roles))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.size() != self._room:  # not merely the scroll bar coming or going
            self._lay_out()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._moved_at = self._clock() if self.indexAt(event.pos()).isValid() else -math.inf

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self.mouseMoveEvent(event)
        if event.button() == Qt.LeftButton and (member := self._member_with_button_at(event)):
            since = max(self._asked_since[member.key], self._laid_out_at)
            if self._clock() - since >= _READING_S:
                member.answer()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.pos())
        on_button = self._pressed_button  # by now the answer has taken the button away
        if index.isValid() and index == self.currentIndex() and not on_button:
            self.opened.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key_Return, Qt.Key_Enter):
            self.opened.emit()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Letters are the alarms' keys. One pressed a moment too late must not choose another wearer."""

    def _member_with_button_at(self, event: QMouseEvent) -> Member | None:
        row = self.indexAt(event.pos()).row()
        self._pressed_button = (
            row >= 0 and self.members[row].look.can_answer and event.pos() in tile.answer_area(self.cell(row))
        )
        return self.members[row] if self._pressed_button else None

    def _lay_out(self) -> None:
        self._room = self.size()
        # Qt wraps a row as if the scroll bar were always there.
        bar = self.style().pixelMetric(QStyle.PM_ScrollBarExtent)
        size = tile_size(len(self.members), self._room - QSize(bar + 2, 0))
        if size != self.gridSize():
            self._laid_out_at = self._clock()
            self.setGridSize(size)
