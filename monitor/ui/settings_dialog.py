"""The settings file as a form."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from monitor.alarms.escalation import Escalator
from monitor.errors import InputError
from monitor.storage.settings import KEYS, Key, Settings, save_settings
from monitor.ui import theme
from monitor.ui.sound import Sound, Tone
from monitor.ui.tasks import Task

_SECTIONS = {"alarms": "Alarms", "checks": "Checks", "notify": "Messages", "session": "Session", "lsl": "LSL"}
_NOTES = {
    "checks": "A doubtful sign asks the wearer whether they are awake. Only silence raises an alarm.",
    "notify": "An alarm that nobody acknowledges goes to these addresses, with the wearer's name. "
    "For example: https://example.com/hook, ntfys://topic, mailto://user:password@example.com.",
    "session": "The folder and the calibration apply from the next session on.",
    "lsl": "Anyone on your network can read an LSL outlet. This applies from the next session on.",
}


class SettingsDialog(QDialog):
    saved = pyqtSignal(object)

    def __init__(
        self, settings: Settings, path: Path | None, sound: Sound, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Settings")
        self.setMinimumWidth(760)
        self._path, self._sound = path, sound
        self._task, self._saving = Task(self), Task(self)
        self.fields: dict[str, Any] = {}
        self._getters: dict[str, Callable[[], Any]] = {}
        self.message = theme.label(role="warning")
        for task in (self._task, self._saving):
            task.failed.connect(self.message.setText)
        self.tabs, forms = QTabWidget(accessibleName="Sections"), {}
        for section, title in _SECTIONS.items():
            page = QWidget()
            forms[section] = QFormLayout(page)
            if section in _NOTES:
                forms[section].addRow(theme.label(_NOTES[section], "muted"))
            self.tabs.addTab(page, title)
        for name, key in KEYS.items():
            forms[name.partition(".")[0]].addRow(key.label, self._field(key, settings[name]))
        self.sound_button = theme.button("Test the sound", self._test_sound)
        self.notify_button = theme.button("Send a test", self._test_notification)
        forms["alarms"].addRow("", self.sound_button)
        forms["notify"].addRow("", self.notify_button)
        self.save_button = theme.button("Save", self._save, "primary")
        buttons = theme.row(None, theme.button("Cancel", self.reject), self.save_button)
        self.setLayout(theme.column(self.tabs, self.message, buttons))
        self.save_button.setDefault(True)

    def _field(self, key: Key, value: Any) -> QWidget:
        field: Any
        if isinstance(key.default, bool):
            field = QCheckBox(checked=value)
            getter = field.isChecked
        elif isinstance(key.default, list):
            field = QPlainTextEdit(plainText="\n".join(value), tabChangesFocus=True)
            getter = lambda: field.toPlainText().split()  # noqa: E731
        elif isinstance(key.default, str):
            field = QLineEdit(value, cursorPosition=0)
            getter = field.text
        else:
            field = QLineEdit(f"{value:g}")
            getter = lambda: _number(field.text(), type(key.default))  # noqa: E731
        field.setToolTip(key.name)
        field.setAccessibleName(key.label)
        self.fields[key.name], self._getters[key.name] = field, getter
        return field

    def _settings(self) -> Settings | None:
        values = {name: getter() for name, getter in self._getters.items()}
        for name, value in values.items():
            try:
                Settings({name: value})
            except InputError as error:
                self.tabs.setCurrentIndex(list(_SECTIONS).index(name.partition(".")[0]))
                self.fields[name].setFocus()
                self.message.setText(f"{KEYS[name].label}: {error}")
                return None
        return Settings(values)

    def _save(self) -> None:
        if settings := self._settings():
            path = self._path  # a slow disk must not hold up the thread that sounds the alarms
            self._saving.run(lambda: save_settings(settings, path), lambda _: self._finish(settings))

    def _finish(self, settings: Settings) -> None:
        self.saved.emit(settings)
        self.accept()

    def _test_sound(self) -> None:
        self._sound.play(Tone.ALARM)
        self.message.setText(self._sound.problem or "Playing. If you hear nothing, turn up the volume.")

    def _test_notification(self) -> None:
        if settings := self._settings():
            self.message.setText("Sending…")
            self._task.run(lambda: _send_test(settings), self.message.setText)


def _number(text: str, kind: type) -> Any:
    try:
        return kind(text.replace(",", "."))
    except ValueError:
        return text  # Settings says what is wrong with it


def _send_test(settings: Settings) -> str:
    if not settings["notify.urls"]:
        return "Enter an address first."
    escalator = Escalator(settings["notify.urls"], settings["notify.timeout_s"], retries=0)
    escalator.send("Test", "Fatigue monitor can reach you here.")
    finished = escalator.close(3 * settings["notify.timeout_s"] + 5)
    return " ".join(escalator.failures) or ("Delivered." if finished else "No answer. Check the address.")
