"""Questions and notices. None is modal: an alarm or a check must stay within reach behind it."""

from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDialog, QLayout, QLineEdit, QWidget

from monitor.ui import theme

_LONGEST_NOTE = 2000


class Dialog(QDialog):
    """It replaces any earlier one of its kind, so that a repeated key does not pile them up."""

    def __init__(self, parent: QWidget, title: str) -> None:
        for earlier in parent.window().findChildren(type(self)):
            earlier.reject()
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WA_DeleteOnClose)
        self.setFixedWidth(540)

    def present(self, body: QLayout) -> None:
        body.setContentsMargins(20, 18, 20, 16)
        body.setSpacing(12)
        self.setLayout(body)
        self.resize(self.width(), body.totalHeightForWidth(self.width()))
        window = self.parentWidget()
        window.setWindowState(window.windowState() & ~Qt.WindowMinimized)  # or this would be hidden with it
        self.show()


class Question(Dialog):
    """Asks before a step that weakens monitoring or cannot be undone. Enter and Esc both decline."""

    def __init__(
        self, parent: QWidget, title: str, text: str, yes: str, then: Callable[[], object], no: str = "Cancel"
    ) -> None:
        super().__init__(parent, title)
        self.text = theme.label(text)
        self.yes_button = theme.button(yes, self.accept)
        self.no_button = theme.button(no, self.reject, "primary")
        self.accepted.connect(then)
        buttons = theme.row(None, self.yes_button, self.no_button)
        self.present(theme.column(theme.label(title, "heading"), self.text, buttons))
        self.no_button.setDefault(True)
        self.no_button.setFocus()


class Notice(Dialog):
    def __init__(self, parent: QWidget, title: str, text: str) -> None:
        super().__init__(parent, title)
        self.text = theme.label(text)
        self.text.setTextInteractionFlags(Qt.TextSelectableByMouse)
        close = theme.button("Close", self.accept, "primary")
        self.present(theme.column(theme.label(title, "heading"), self.text, theme.row(None, close)))


class NoteDialog(Dialog):
    def __init__(self, parent: QWidget, about: str, instructions: str, keep: Callable[[str], object]) -> None:
        super().__init__(parent, "Add a note")
        self.field = QLineEdit(maxLength=_LONGEST_NOTE, accessibleName="What was done")
        self.field.setPlaceholderText("What was done?")
        self.save_button = theme.button("Save the note", self.accept, "primary")
        self.accepted.connect(lambda: keep(self.field.text()))
        words = [theme.label(about, "heading"), *([theme.label(instructions)] if instructions else [])]
        buttons = theme.row(None, theme.button("Cancel", self.reject), self.save_button)
        self.present(theme.column(*words, self.field, buttons))
        self.save_button.setDefault(True)
        self.field.setFocus()
