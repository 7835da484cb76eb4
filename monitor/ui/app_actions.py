"""The menu entries that open something beside the window: settings, a report, a folder, About."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QInputDialog, QWidget

from monitor import __version__
from monitor.model.fatigue_model import read_fatigue_model
from monitor.storage.profiles import list_profiles
from monitor.storage.session_files import sessions_folder
from monitor.ui.dialogs import Notice
from monitor.ui.personal_offer import open_personal_model
from monitor.ui.settings_dialog import SettingsDialog
from monitor.ui.sound import Sound
from monitor.ui.summary_screen import open_outside, write_report
from monitor.ui.tasks import Task
from monitor.ui.watcher import Watcher
from monitor.wording import DISCLAIMER


class AppActions:
    def __init__(self, parent: QWidget, watcher: Watcher, sound: Sound) -> None:
        self._parent, self._watcher, self._sound = parent, watcher, sound
        self._reporting = Task(parent)
        self._reporting.failed.connect(lambda problem: Notice(parent, "No report was written", problem))

    def report(self) -> None:
        if path := self._watcher.scene().session_path:
            self._reporting.run(lambda: write_report(path), open_outside)

    def show_sessions(self) -> None:
        open_outside(sessions_folder(self._watcher.options.settings))

    def settings(self) -> None:
        options = self._watcher.options
        dialog = SettingsDialog(options.settings, options.settings_path, self._sound, self._parent.window())
        dialog.setAttribute(Qt.WA_DeleteOnClose)
        dialog.saved.connect(self._watcher.apply_settings)
        dialog.show()

    def personal_model(self) -> None:
        scene, parent = self._watcher.scene(), self._parent
        wearer = scene.snapshot.about.wearer if scene.snapshot else None
        names = [wearer] if wearer else [profile.name for profile in list_profiles()]
        if not names:
            Notice(
                parent,
                "Personal model",
                "It is learnt from a named wearer's sessions. Give a name when you connect.",
            )
        elif len(names) == 1:
            open_personal_model(names[0], scene.settings, parent)
        else:
            choice = QInputDialog(parent, windowTitle="Personal model")
            choice.setLabelText("Whose?")
            choice.setComboBoxItems(names)
            choice.textValueSelected.connect(lambda name: open_personal_model(name, scene.settings, parent))
            choice.show()

    def about(self) -> None:
        snapshot = self._watcher.scene().snapshot
        model = (snapshot and snapshot.about.model) or read_fatigue_model(None)
        disclaimer = "" if DISCLAIMER[2:] in model.trust else f"{DISCLAIMER} "
        text = f"{model.trust}\n\nModel: {model.identity}\n\n{disclaimer}MIT licence; PyQt5 is GPL."
        Notice(self._parent, f"Fatigue monitor {__version__}", text)
