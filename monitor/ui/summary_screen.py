"""What to do with a finished session."""

from pathlib import Path

from PyQt5.QtCore import Qt, QUrl, pyqtSignal
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QWidget

from monitor.runtime.snapshot import Snapshot
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.exporting import ask_to_export
from monitor.ui.lanes import Lanes, entries_of
from monitor.ui.personal_offer import PersonalOffer
from monitor.ui.phrases import joined, outcome_words
from monitor.ui.tasks import Task
from monitor.wording import clock_text, sentence, time_of_day


def write_report(session: Path) -> Path:
    from monitor.reports.session import write_session_report  # matplotlib is loaded only if wanted

    return write_session_report(session)


def open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.resolve())))


class SummaryScreen(QWidget):
    replay = pyqtSignal(object)
    left = pyqtSignal()

    def __init__(self, session: Path, last: Snapshot, warnings: tuple[str, ...], settings: Settings) -> None:
        super().__init__()
        self._session = session
        self._task = Task(self)
        self.message = theme.label(" ".join(warnings), "warning")
        self._task.failed.connect(self.message.setText)
        where = theme.label(str(session), "muted")
        where.setTextInteractionFlags(Qt.TextSelectableByMouse)
        self.report_button = theme.button("Open the report", self._report, "primary")
        self.replay_button = theme.button("Replay", lambda: self.replay.emit(session))
        buttons = theme.row(
            self.report_button,
            self.replay_button,
            theme.button("Export…", self._choose_export),
            None,
            theme.button("Start screen", self.left.emit),
        )
        self.outcome = theme.label(sentence(outcome_words(last.trend, last.history, last.time_s)), "heading")
        self.offer, lanes, started = PersonalOffer(last.about.wearer, settings), Lanes(), last.about.started
        lanes.show_entries(
            list(entries_of(last.history, last.trend.spans(), last.time_s)), last.time_s, started
        )
        when = f"{time_of_day(started, 0)} to {time_of_day(started, last.time_s)} ({clock_text(last.time_s)})"
        card = theme.panel(theme.column(theme.label(joined(last.about.name, when)), self.outcome, lanes), 16)
        title = theme.label("The session has ended", "title")
        body = theme.column(None, title, card, where, buttons, self.offer, self.message, None)
        self.setFocusProxy(self.report_button)
        body.setSpacing(16)
        self.setLayout(theme.centred(body, 900))

    def _report(self) -> None:
        self.message.setText("Writing the report…")
        self._task.run(lambda: write_report(self._session), self._show_report)

    def _show_report(self, path: Path) -> None:
        self.message.setText(f"Saved as {path.name}, beside the session.")
        open_outside(path)

    def _choose_export(self) -> None:
        ask_to_export(self, self._session, self._task, self.message.setText)
