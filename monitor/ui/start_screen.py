"""Where to begin: the last shift again, a headset, a crew, or something else."""

from collections.abc import Callable, Mapping

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QBoxLayout, QPushButton, QWidget

from monitor.storage.last_setup import Setup
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.personal_offer import PersonalOffer
from monitor.wording import DISCLAIMER

_MAIN = {
    "Headset": ("&Headset", "Wear a Muse yourself: connect it, check its fit and start."),
    "Watch all": ("&Watch all", "Supervise a crew, with a tile for each headset."),
    "Demo": ("&Demo", "Watch a simulated wearer grow drowsy. No headset needed."),
}
_OTHERS = {
    "Recording": "Open a &recording…",
    "History": "H&istory",
    "Reaction test": "Reaction &test",
    "Follow": "Follow &other computers",
}


class StartScreen(QWidget):
    resumed = pyqtSignal()

    def __init__(
        self, choices: Mapping[str, Callable[[], object]], last: Setup, settings: Settings, problem: str = ""
    ) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        self.problem = theme.label(problem and f"⚠ {problem}", "warning")
        self.offer = PersonalOffer(last.wearer, settings)
        resume = [self._resume(last)] if last.link else []
        main = theme.row(*((self._card(name, choices[name]), 1) for name in _MAIN))
        main.setSpacing(20)
        for name, text in _OTHERS.items():
            self.buttons[name] = theme.button(text, choices[name])
        others = theme.row(*((self.buttons[name], 1) for name in _OTHERS))
        note = theme.label(f"{DISCLAIMER} Help ▸ About says how far to trust it.", "muted")
        title = theme.label("Fatigue monitor", "title")
        body = theme.column(None, title, *resume, main, others, self.offer, self.problem, None, note)
        body.setSpacing(16)
        self.setLayout(theme.centred(body, 900))
        self.setFocusProxy(next(iter(self.buttons.values())))

    def _resume(self, last: Setup) -> QPushButton:
        words = f"Resume as {last.wearer[:40] or 'a guest'}, with {last.headset[:40]}".replace("&", "&&")
        button = self.buttons["Resume"] = theme.button(words, self.resumed.emit, "primary")
        button.setStyleSheet("font-size: 20px; padding: 20px 0")
        button.setMinimumWidth(1)
        return button

    def _card(self, name: str, action: Callable[[], object]) -> QBoxLayout:
        text, about = _MAIN[name]
        button = self.buttons[name] = theme.button(text, action, "" if self.buttons else "primary")
        button.setStyleSheet("font-size: 22px; padding: 32px 0")
        note = theme.label(about, "muted")
        note.setAlignment(Qt.AlignTop)
        note.setMinimumHeight(44)
        return theme.column(button, note)
