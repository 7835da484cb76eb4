"""Whether to look for streams on other computers. LSL reads that once, so a change needs a restart."""

import os
import subprocess
import sys
from dataclasses import replace

from PyQt5.QtWidgets import QCheckBox, QWidget

from monitor.errors import InputError
from monitor.sources import liblsl
from monitor.storage.last_setup import last_setup, remember_setup
from monitor.ui import theme


def apply_network_choice() -> None:
    """Call it before anything uses LSL. An earlier --network, or the user's own settings, come first."""
    liblsl.configure(last_setup().network)


class NetworkOption(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._reach = liblsl.reach()
        self.box = QCheckBox("Look on other computers too", checked=self._reach == "network")
        self.box.setEnabled(self._reach != "own")
        self.box.toggled.connect(self._remember)
        self.note = theme.clipped_label("muted")
        self.note.setText("Your own LSL settings decide this." if self._reach == "own" else "")
        self.restart_button = theme.button("Restart to apply", self._restart)
        theme.keep_place(self.restart_button)
        self.restart_button.hide()
        self.setLayout(theme.bare(theme.row(self.box, (self.note, 1), self.restart_button)))

    def _remember(self, network: bool) -> None:
        try:
            remember_setup(replace(last_setup(), network=network))
        except InputError as error:
            self.note.setText(str(error))
        else:
            self.restart_button.setVisible(network != (self._reach == "network"))

    def _restart(self) -> None:
        environment = {name: value for name, value in os.environ.items() if name != "LSLAPICFG"}
        command = [sys.executable, "-P", "-m", "monitor", "--no-terminal"]
        try:
            subprocess.Popen(command, env=environment, start_new_session=True)
        except OSError as error:
            self.note.setText(f"It could not restart ({error.strerror}). Quit, and open it again.")
        else:
            self.window().close()
