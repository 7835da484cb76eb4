"""Whatever signs a reading has, each under its own title, and the detectors' advice."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFrame, QScrollArea, QWidget

from monitor.reading import Sign, SignLevel
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.wording import sentence

_LEVELS = {
    SignLevel.NONE: (theme.STATUS_SIGNS["no_sign"], theme.BLUE, "No sign"),
    SignLevel.CAUTION: (theme.STATUS_SIGNS["caution"], theme.YELLOW, "Caution"),
    SignLevel.ALARM: (theme.STATUS_SIGNS["drowsy"], theme.ORANGE, "Strong"),
    SignLevel.UNAVAILABLE: ("○", theme.MUTED, "Unavailable"),
}


class SignRow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.mark, self.title = theme.label(wrap=False), theme.clipped_label()
        self.value, self.reason = theme.label(wrap=False), theme.label(role="muted")
        self.mark.setFixedWidth(16)
        self.title.setStyleSheet("font-weight: bold")
        self.reason.setStyleSheet("font-size: 12px")
        self.reason.setIndent(24)
        layout = theme.column(theme.row(self.mark, (self.title, 1), self.value), self.reason)
        layout.setSpacing(0)
        self.setLayout(theme.bare(layout))

    def show_sign(self, name: str, sign: Sign) -> None:
        mark, colour, level = _LEVELS[sign.level]
        self.mark.setText(mark)
        self.title.setText(sign.title or name)
        self.value.setText(level if sign.value is None else f"{_figure(sign.value)} {sign.unit}".strip())
        self.reason.setText(sentence(sign.reason or level))
        theme.restyle(self.mark, f"color: {colour}")
        theme.restyle(self.value, f"color: {theme.TEXT if sign.level is SignLevel.NONE else colour}")
        self.setAccessibleName(f"{self.title.text()}: {level}")


def _figure(value: float) -> str:
    decimals = 0 if value == round(value) or abs(value) >= 10 else 1 if abs(value) >= 1 else 2
    return f"{value:.{decimals}f}"


class SignList(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.NoFrame, accessibleName="Signs")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.TabFocus)
        self.rows: dict[str, SignRow] = {}
        self.empty = theme.label("No sign can be read without a signal.", "muted")
        self.advice = theme.label()
        self._list = theme.column()
        self.setWidget(theme.panel(theme.column(self.advice, self.empty, self._list, None)))

    def refresh(self, snapshot: Snapshot) -> None:
        signs = snapshot.reading.signs if snapshot.reading else {}
        for name, sign in signs.items():
            if name not in self.rows:
                self.rows[name] = SignRow()
                self._list.addWidget(self.rows[name])
            self.rows[name].show_sign(name, sign)
        for name, row in self.rows.items():
            row.setVisible(name in signs)
        self.empty.setVisible(not signs)
        self.advice.setText("\n".join(snapshot.advice))
        self.advice.setVisible(bool(snapshot.advice))
