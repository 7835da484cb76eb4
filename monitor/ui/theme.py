"""Colours, and the few kinds of label, button and plot that every screen is made of."""

from collections.abc import Callable
from typing import TypeAlias

import pyqtgraph as pg
from PyQt5.QtCore import QPointF, Qt
from PyQt5.QtGui import QColor, QIcon, QPainter, QPalette, QPen, QPixmap, QPolygonF
from PyQt5.QtWidgets import QApplication, QBoxLayout, QLabel, QLayout, QPushButton, QSizePolicy, QWidget

from monitor.wording import STATE_COLOURS

BACKGROUND, PANEL, LINE, TEXT, MUTED, INK = "#12171e", "#1b222c", "#36414f", "#e8edf3", "#9aa5b1", "#10141a"
BLUE, YELLOW, ORANGE = (STATE_COLOURS[state] for state in ("ok", "caution", "fatigued"))
QUALITY_COLOURS = {"good": BLUE, "fair": YELLOW, "bad": ORANGE, "": LINE}
QUALITY_SIGNS = {"good": "✓", "fair": "~", "bad": "✕", "": ""}

_STYLE = f"""
QLabel[role=title] {{ font-size: 28px; font-weight: bold }}
QLabel[role=heading] {{ font-size: 17px; font-weight: bold }}
QLabel[role=muted] {{ color: {MUTED} }}
QLabel[role=warning] {{ color: {YELLOW} }}
QPushButton {{ background: #2a3441; color: {TEXT}; border: 1px solid {LINE}; border-radius: 5px;
               padding: 6px 14px }}
QPushButton:hover, QPushButton:focus {{ border-color: {BLUE} }}
QPushButton[role=primary] {{ background: {BLUE}; color: {INK}; font-weight: bold }}
QPushButton:disabled {{ background: {PANEL}; color: #667281 }}
QLineEdit, QPlainTextEdit {{ background: {BACKGROUND}; border: 1px solid {LINE}; padding: 3px }}
QComboBox QLineEdit {{ border: 0; padding: 0 }}
QCheckBox::indicator:unchecked {{ border: 1px solid {MUTED}; width: 12px; height: 12px }}
QListWidget::item {{ padding: 6px }}
QTabBar::tab {{ padding: 6px 16px; color: {MUTED} }}
QTabBar::tab:selected {{ background: {PANEL}; color: {TEXT} }}
QTabWidget::pane {{ border: 0; background: {PANEL} }}
"""


def apply_theme(app: QApplication) -> None:
    app.setStyle("Fusion")
    palette = QPalette(QColor(PANEL), QColor(BACKGROUND))
    for role in (QPalette.WindowText, QPalette.Text, QPalette.ButtonText):
        palette.setColor(role, QColor(TEXT))
        palette.setColor(QPalette.Disabled, role, QColor("#667281"))
    for role, colour in ((QPalette.Base, PANEL), (QPalette.Highlight, BLUE), (QPalette.HighlightedText, INK)):
        palette.setColor(role, QColor(colour))
    palette.setColor(QPalette.PlaceholderText, QColor(MUTED))
    app.setPalette(palette)
    font = app.font()
    font.setPixelSize(14)
    app.setFont(font)
    app.setStyleSheet(_STYLE)
    app.setWindowIcon(icon())


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Plain text always: a name such as `<b>` must not turn into markup."""
    widget = QLabel()
    widget.setTextFormat(Qt.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    if wrap:  # a long word, such as a path, must not widen the window
        widget.setMinimumWidth(1)
    return widget


def clipped_label(role: str = "") -> QLabel:
    """One line that takes the room there is, however long its text."""
    widget = label(role=role, wrap=False)
    widget.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Preferred)
    return widget


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", role)
    widget.clicked.connect(lambda: action())
    return widget


Part: TypeAlias = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*parts: Part) -> QBoxLayout:
    """None is a spring; (part, n) stretches."""
    return _box(QBoxLayout.LeftToRight, parts)


def column(*parts: Part) -> QBoxLayout:
    return _box(QBoxLayout.TopToBottom, parts)


def _box(direction: QBoxLayout.Direction, parts: tuple[Part, ...]) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setSpacing(8)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


def centred(layout: QLayout, width: int) -> QBoxLayout:
    holder = QWidget()
    holder.setLayout(layout)
    holder.setMaximumWidth(width)
    return row(None, (holder, 100), None)


def fill(widget: QWidget, colour: str) -> None:
    """Dark text on a block of colour."""
    sheet = f"QFrame {{ background: {colour}; color: {INK}; border-radius: 6px }}"
    if widget.styleSheet() != sheet:
        widget.setStyleSheet(sheet)


class Plot(pg.PlotWidget):
    """A plot that stays where it is put."""

    def __init__(self, title: str = "", **axes: pg.AxisItem) -> None:
        super().__init__(background=PANEL, axisItems=axes, enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setFocusPolicy(Qt.NoFocus)
        self.setMinimumSize(120, 90)
        self.plotItem.layout.setContentsMargins(4, 4, 8, 4)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(LINE)
            self.getAxis(side).setTextPen(MUTED)
        if title:
            self.name_it(title)

    def name_it(self, title: str) -> None:
        self.setTitle(title, color=MUTED, size="13px", justify="left")

    def sizeHint(self) -> object:
        return self.minimumSize()


def icon(colour: str = BLUE) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.transparent)
    painter = QPainter(pixmap)
    painter.setRenderHint(QPainter.Antialiasing)
    painter.setPen(Qt.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawEllipse(2, 2, 60, 60)
    painter.setPen(QPen(QColor(INK), 5, Qt.SolidLine, Qt.RoundCap, Qt.RoundJoin))
    wave = ((10, 34), (20, 34), (27, 16), (37, 48), (44, 30), (54, 30))
    painter.drawPolyline(QPolygonF([QPointF(*point) for point in wave]))
    painter.end()
    return QIcon(pixmap)
