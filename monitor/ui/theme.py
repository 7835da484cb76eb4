"""Colours, and the few kinds of label, button and plot that every screen is made of."""

from collections.abc import Callable
from typing import TypeAlias

import pyqtgraph as pg
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QActionEvent, QColor, QMouseEvent, QPainter, QPaintEvent, QPalette
from PyQt5.QtWidgets import (
    QAction,
    QApplication,
    QBoxLayout,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QWidget,
)

from monitor.alarm_event import Kind, Level
from monitor.wording import STATE_COLOURS

BACKGROUND, PANEL, LINE, TEXT, MUTED, INK = "#12171e", "#1b222c", "#36414f", "#e8edf3", "#9aa5b1", "#10141a"
BLUE, YELLOW, ORANGE = (STATE_COLOURS[state] for state in ("ok", "caution", "fatigued"))
QUALITY_COLOURS = {"good": BLUE, "fair": YELLOW, "bad": ORANGE, "": LINE}
QUALITY_SIGNS = {"good": "✓", "fair": "~", "bad": "✕", "": ""}
# A shape for each Snapshot.status, so that none is told by its colour alone.
STATUS_SIGNS = {
    "no_sign": "●",
    "caution": "▲",
    "drowsy": "■",
    "not_monitoring": "✕",
    "poor_signal": "?",
    "unknown": "?",
    "connecting": "…",
    "calibrating": "◔",
    "paused": "‖",
    "ended": "–",
}

_STYLE = f"""
QLabel[role=title] {{ font-size: 28px; font-weight: bold }}
QLabel[role=heading] {{ font-size: 17px; font-weight: bold }}
QLabel[role=muted] {{ color: {MUTED} }}
QLabel[role=warning] {{ color: {YELLOW} }}
QPushButton {{ background: #2a3441; color: {TEXT}; border: 1px solid {LINE}; border-radius: 5px;
               padding: 6px 14px }}
QPushButton:hover {{ border-color: {BLUE} }}
QPushButton[role=primary] {{ background: {BLUE}; color: {INK}; font-weight: bold }}
QPushButton:checked {{ background: {YELLOW}; color: {INK} }}
QPushButton:focus {{ border: 2px solid {TEXT}; padding: 5px 13px; outline: 0 }}
QPushButton:disabled {{ background: {PANEL}; color: #667281 }}
QLineEdit, QPlainTextEdit {{ background: {BACKGROUND}; border: 1px solid {LINE}; padding: 3px }}
QLineEdit:focus, QPlainTextEdit:focus {{ border-color: {BLUE} }}
QFrame[role=panel] {{ background: {PANEL}; border-radius: 6px }}
QSplitter::handle {{ background: {BACKGROUND} }}
QToolTip {{ background: {PANEL}; color: {TEXT}; border: 1px solid {LINE} }}
QBalloonTip QLabel {{ color: {INK} }}
QComboBox QLineEdit {{ border: 0; padding: 0 }}
QCheckBox::indicator:unchecked {{ border: 1px solid {MUTED}; width: 12px; height: 12px }}
QCheckBox:focus {{ color: {BLUE} }}
QListWidget::item {{ padding: 6px }}
QTabBar::tab {{ padding: 6px 16px; color: {MUTED} }}
QTabBar::tab:selected {{ background: {PANEL}; color: {TEXT}; border-bottom: 2px solid {BLUE} }}
QTabBar::tab:focus {{ border-bottom-color: {TEXT} }}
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


def alarm_colour(kind: Kind, level: Level) -> str:
    if kind is Kind.NOT_MONITORING:
        return STATE_COLOURS["not_monitoring"]
    return ORANGE if level is Level.ALARM else YELLOW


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


class _ClippedLabel(QLabel):
    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.ElideRight, area.width())
        QPainter(self).drawText(area, self.alignment() | Qt.TextSingleLine, text)


def clipped_label(role: str = "") -> QLabel:
    """One line that takes the room there is, however long its text."""
    widget = _ClippedLabel(textFormat=Qt.PlainText)
    widget.setProperty("role", role)
    widget.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Preferred)
    return widget


class _Button(QPushButton):
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Swallowed: the second click would act on the next alarm or screen, which nobody has read."""


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    widget = _Button(text, autoDefault=True)  # so that Enter presses it, as Space does
    widget.setProperty("role", role)
    widget.clicked.connect(lambda: action())
    return widget


class _ActionButton(_Button):
    def actionEvent(self, event: QActionEvent) -> None:
        action = event.action()
        self.setText(action.iconText())
        self.setEnabled(action.isEnabled())
        self.setToolTip(action.shortcut().toString())


def action_button(action: QAction, width: int = 0) -> QPushButton:
    """A button that follows a menu entry. Give a `width` if its text changes, so that nothing moves."""
    widget = _ActionButton(clicked=action.trigger, minimumWidth=width)
    widget.setFocusPolicy(Qt.TabFocus)  # after a click, a stray Space must not press it again
    widget.addAction(action)
    return widget


def keep_place(*widgets: QWidget) -> None:
    """Hidden, they still take their room, so that their neighbours never slide under the pointer."""
    for widget in widgets:
        policy = widget.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        widget.setSizePolicy(policy)


def panel(layout: QLayout, margin: int = 10) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "panel")
    frame.setLayout(layout)
    layout.setContentsMargins(margin, margin, margin, margin)
    return frame


def bare(layout: QLayout) -> QLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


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


def centred(layout: QLayout, width: int, height: int | None = None) -> QBoxLayout:
    holder = QWidget()
    holder.setLayout(layout)
    holder.setMaximumWidth(width)
    if height:
        holder.setMaximumHeight(height)
    return bare(row(None, (holder, 100), None))


def fill(widget: QWidget, colour: str, text: str = INK) -> None:
    """Make it a block of colour."""
    restyle(widget, f"QFrame {{ background: {colour}; color: {text}; border-radius: 6px }}")


def restyle(widget: QWidget, sheet: str) -> None:
    """Setting a sheet is slow even when it is the same one."""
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
        self.setAccessibleName(title)
        self.setTitle(title, color=MUTED, size="13px", justify="left")

    def sizeHint(self) -> object:
        return self.minimumSize()
