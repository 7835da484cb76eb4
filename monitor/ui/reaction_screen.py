"""The reaction test: what to do, the test itself, and the result."""

from dataclasses import replace

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QComboBox, QStackedLayout, QWidget

from monitor.reaction import ReactionResult, verdict_on
from monitor.storage.profiles import MAX_NAME_LENGTH, list_profiles, open_profile
from monitor.storage.reaction_tests import add_result, read_results
from monitor.ui import theme
from monitor.ui.reaction_outcome import ReactionOutcome
from monitor.ui.reaction_pad import ReactionPad
from monitor.ui.tasks import Task

_INSTRUCTIONS = (
    "For three minutes, watch the box. Each time a counter appears in it, press the space bar or click, "
    "as fast as you can. Do not press before it appears. Stop other work first."
)
_IN_SESSION = (
    "Monitoring goes on: alarms still show and sound, and each press answers a response check. "
    "The result is marked in the session, and helps to train your personal model."
)
_OUTSIDE = "A test taken during a session, or just before or after one, helps to train your personal model."
_GUEST = "a guest, whose result is not kept"
_TIMING = (
    "Times run from the painted frame to the input event. The delay of this screen and keyboard is not "
    "calibrated, so compare only your own results, on the same computer and with the same key or button."
)


class ReactionScreen(QWidget):
    finished = pyqtSignal(str)  # the mark for the session
    responded = pyqtSignal()
    left = pyqtSignal()

    def __init__(self, wearer: str | None, in_session: bool = False) -> None:
        super().__init__()
        self._wearer = ""
        self._earlier: list[ReactionResult] = []
        self._task = Task(self)
        self.name = QComboBox(editable=True, accessibleName="Wearer")
        self.name.lineEdit().setMaxLength(MAX_NAME_LENGTH)
        self.name.lineEdit().setPlaceholderText(_GUEST)
        self.name.setSizeAdjustPolicy(QComboBox.AdjustToMinimumContentsLength)
        self.name.setCompleter(None)  # it would turn Ann into Anna
        self.name.setEditText(wearer or "")
        self.name.lineEdit().returnPressed.connect(self._prepare)
        self.problem, self.unsaved = theme.label(role="warning"), theme.label(role="warning")
        self.start_button = theme.button("Start the test", self._prepare, "primary")
        self.start_button.setAutoDefault(True)
        self.pad, self.outcome = ReactionPad(), ReactionOutcome()
        self.pad.tapped.connect(self.responded)
        self.pad.completed.connect(self._keep)
        self.pad.abandoned.connect(lambda why: self._show_introduction(f"{why} Nothing was kept."))
        self._in_session = in_session
        self._lay_out(in_session)
        self.setFocusProxy(self.start_button)
        if not in_session:
            self._task.run(lambda: [profile.name for profile in list_profiles()], self._offer_names)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape and not event.isAutoRepeat():
            self.left.emit()

    def _lay_out(self, in_session: bool) -> None:
        back = "Back to the session" if in_session else "Start screen"
        instructions = theme.label(_INSTRUCTIONS)
        instructions.setStyleSheet("font-size: 18px")
        fixed = theme.label(f"Wearer: {self.name.currentText() or _GUEST}")
        introduction = theme.column(
            None,
            theme.label("Reaction test", "title"),
            instructions,
            theme.label(_IN_SESSION if in_session else _OUTSIDE),
            fixed if in_session else theme.row(theme.label("Wearer", wrap=False), (self.name, 1)),
            theme.row(self.start_button, None, theme.button(back, self.left.emit)),
            self.problem,
            None,
            theme.label(_TIMING, "muted"),
        )
        introduction.setSpacing(16)
        self.done_button = theme.button(back, self.left.emit, "primary")
        self.done_button.setAutoDefault(True)
        buttons = theme.row((theme.label(_TIMING, "muted"), 1), self.done_button)
        result = theme.column((self.outcome, 1), self.unsaved, buttons)
        self._introduction, self._result = QWidget(), QWidget()
        self._introduction.setLayout(theme.centred(introduction, 760))
        self._result.setLayout(theme.centred(result, 1200, 760))
        self._steps = QStackedLayout(self)
        for step in (self._introduction, self.pad, self._result):
            self._steps.addWidget(step)

    def _offer_names(self, names: list[str]) -> None:
        typed = self.name.currentText()
        self.name.addItems(names)
        self.name.setEditText(typed)

    def _prepare(self) -> None:
        """The name and the earlier results are checked first, so that three minutes are not wasted."""
        wearer = self.name.currentText().strip()
        self._task.run(
            lambda: read_results(open_profile(wearer).name) if wearer else [],
            lambda earlier: self._start(wearer, earlier),
            self._show_introduction,
        )

    def _start(self, wearer: str, earlier: list[ReactionResult]) -> None:
        self._wearer, self._earlier = wearer, earlier
        self._steps.setCurrentWidget(self.pad)
        self.pad.start()

    def _show_introduction(self, problem: str) -> None:
        self.problem.setText(f"⚠ {problem}")
        self._steps.setCurrentWidget(self._introduction)
        self.start_button.setFocus()

    def _keep(self, result: ReactionResult) -> None:
        result = replace(result, in_session=self._in_session)
        judged = replace(result, verdict=verdict_on(result, self._earlier))
        if judged.valid:
            self.finished.emit(f"pvt:{judged.verdict}")
        self.outcome.show_results([*self._earlier, judged])
        self._steps.setCurrentWidget(self._result)
        self.outcome.setFocus()  # not a button, which one more tap of the space bar would press
        if wearer := self._wearer:
            self._task.run(
                lambda: add_result(wearer, result),
                otherwise=lambda problem: self.unsaved.setText(f"⚠ The result was not kept. {problem}"),
            )
        else:
            self.unsaved.setText("A guest's result is not kept. Give a name to compare your results.")
