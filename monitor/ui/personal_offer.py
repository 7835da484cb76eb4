"""Offers a wearer their own model, once their sessions hold enough labels."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QWidget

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
        words = theme.label(f"There are enough labels to try a personal model for {wearer}.")
        self.setLayout(theme.bare(theme.row((words, 1), self.button)))
        theme.keep_place(self)
        self.hide()
        self.counting = Task(self)
        if wearer:
            self.counting.run(lambda: _ready(wearer, settings), self.setVisible)


def _ready(wearer: str, settings: Settings) -> bool:
    from monitor.runtime.personal_training import ready_to_train

    return ready_to_train(wearer, settings)
