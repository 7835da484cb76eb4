"""Tells a wearer how many labels a model of their own still needs, and offers it once there are enough."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QWidget

from monitor.storage.profiles import open_profile
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.tasks import Task


def open_personal_model(wearer: str, settings: Settings, parent: QWidget) -> None:
    from monitor.ui.personal_model_dialog import PersonalModelDialog  # training is slow to import

    dialog = PersonalModelDialog(wearer, settings, parent.window())
    dialog.setAttribute(Qt.WA_DeleteOnClose)
    dialog.show()


class PersonalOffer(QWidget):
    def __init__(self, wearer: str | None, settings: Settings) -> None:
        super().__init__()
        self.button = theme.button(
            "&Personal model…", lambda: open_personal_model(wearer or "", settings, self)
        )
        self.words = theme.label(role="muted")
        self.setLayout(theme.bare(theme.row((self.words, 1), self.button)))
        theme.keep_place(self)
        self.hide()
        self._counting = Task(self)
        if wearer:
            self._counting.run(lambda: _standing(wearer, settings), self._show)

    def _show(self, standing: tuple[str, bool]) -> None:
        words, ready = standing
        self.words.setText(words)
        theme.restyle(self.words, f"color: {theme.BLUE}; font-weight: bold" if ready else "")
        self.show()


def _standing(wearer: str, settings: Settings) -> tuple[str, bool]:
    from monitor.runtime import personal_training as personal

    profile, stock = open_profile(wearer), personal.label_stock(wearer, settings)
    line = personal.describe(profile, stock, personal.last_trial(profile))
    return f"{wearer}: {line}", stock.enough and personal.ready_to_train(wearer, settings)
