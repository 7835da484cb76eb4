"""The foot of the window: what is wrong with the monitor itself. It is always one line high."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QWidget

from monitor.ui import theme
from monitor.ui.dialogs import Notice
from monitor.ui.scene import Scene

_MUTED = "The sound is switched off in Settings."


class WarningLine(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.label = theme.clipped_label("warning")
        self.more_button = theme.button("", self.show_all)
        self.more_button.setStyleSheet("padding: 1px 10px")
        self.more_button.setFocusPolicy(Qt.TabFocus)
        self.setLayout(theme.bare(theme.row((self.label, 1), self.more_button)))
        self.setFixedHeight(22)

    def refresh(self, scene: Scene, sound_problem: str | None) -> None:
        warnings = [*scene.warnings, *(w for snapshot in scene.snapshots.values() for w in snapshot.warnings)]
        if scene.snapshots:
            warnings.append((sound_problem or "") if scene.settings["alarms.sound"] else _MUTED)
        self.warnings = [warning for warning in dict.fromkeys(warnings) if warning]
        self.label.setText("     ".join(f"⚠ {warning}" for warning in self.warnings))
        self.more_button.setText(f"Read all ({len(self.warnings)})")
        too_long = self.fontMetrics().horizontalAdvance(self.label.text()) > self.width()
        self.more_button.setVisible(too_long or len(self.warnings) > 1)

    def show_all(self) -> None:
        Notice(self, "Warnings", "\n\n".join(self.warnings[:8]))
