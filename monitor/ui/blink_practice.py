"""Trying out the double blink that answers a check."""

from PyQt5.QtWidgets import QWidget

from monitor.runtime.snapshot import Snapshot
from monitor.storage.profiles import open_profile
from monitor.ui import theme
from monitor.ui.dialogs import Dialog
from monitor.ui.tasks import Task

_HOW = "When the monitor asks “Are you awake?”, you can answer by blinking twice, quickly and firmly."


class BlinkPractice(QWidget):
    def __init__(self, practised: bool = False) -> None:
        super().__init__()
        self.outcome = theme.label("✓ You have practised this." if practised else "Try it now.")
        self.outcome.setStyleSheet("font-weight: bold")
        self._before: int | None = None
        self._seen = 0
        self._saving = Task(self)
        self._saving.failed.connect(self.outcome.setText)
        self.setLayout(theme.bare(theme.column(theme.label(_HOW, "muted"), self.outcome)))

    def refresh(self, snapshot: Snapshot) -> None:
        self._before = snapshot.double_blinks if self._before is None else self._before
        if (seen := snapshot.double_blinks - self._before) > self._seen:
            self.outcome.setText("✓ Your double blink was seen" + (f", {seen} times." if seen > 1 else "."))
            if not self._seen and (wearer := snapshot.about.wearer):
                self._saving.run(lambda: _remember(wearer))
            self._seen = seen


def _remember(wearer: str) -> None:
    profile = open_profile(wearer)
    profile.blink_practised = True
    profile.save()


class BlinkPracticeDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Practise the double blink")
        self.practice = BlinkPractice()
        close = theme.button("Close", self.accept, "primary")
        self.present(
            theme.column(theme.label(self.windowTitle(), "heading"), self.practice, theme.row(None, close))
        )
