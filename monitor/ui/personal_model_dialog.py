"""A wearer's own model: the labels it still needs, training it, how it did, using it and going back."""

from collections.abc import Callable

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QDialog, QGridLayout, QProgressBar, QWidget

from monitor.errors import InputError
from monitor.runtime import personal_training as personal
from monitor.runtime.personal_training import Standing, Trial
from monitor.runtime.training_job import latest_job, start_training
from monitor.storage.profiles import open_profile
from monitor.storage.settings import Settings
from monitor.ui import theme
from monitor.ui.tasks import Task

_WIDTH = 620
_POLL_MS = 250
_HOW_TO_LABEL = (
    "Labels come from recorded sessions. Tired: “I feel tired”, a sleepiness rating of 7 or more, a slow "
    "reaction test, a missed check. Rested: “I feel fine”, a rating of 5 or less, a usual reaction test."
)
_HOW_TO_READ = (
    "How often a tired moment scored above a rested one, on days left out of training. A coin gets 50%."
)


class _Bars(QWidget):
    """Rows of a name, a bar and a figure."""

    def __init__(self, *names: str) -> None:
        super().__init__()
        self.bars, self.figures = [QProgressBar() for _ in names], [theme.label(wrap=False) for _ in names]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnMinimumWidth(0, 150)
        grid.setColumnMinimumWidth(2, 190)
        for line, (name, bar, figure) in enumerate(zip(names, self.bars, self.figures, strict=True)):
            bar.setTextVisible(False)
            bar.setFixedHeight(12)
            bar.setAccessibleName(name)
            for place, widget in enumerate((theme.label(name, wrap=False), bar, figure)):
                grid.addWidget(widget, line, place)

    def show_row(self, line: int, share: float, text: str) -> None:
        self.bars[line].setValue(round(100 * share))
        self.figures[line].setText(text)


class PersonalModelDialog(QDialog):
    """Closing it leaves training running; opening it again shows how far that is."""

    def __init__(self, wearer: str, settings: Settings, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Personal model")
        self._wearer, self._settings = wearer, settings
        self._standing: Standing | None = None
        self.status, self.problem = theme.label("Counting labels…"), theme.label(role="warning")
        self.labels = _Bars("Tired labels", "Rested labels")
        self.scores = _Bars("Personal model", "Default model", "The clock alone")
        self.advice, self.verdict = theme.label(role="heading"), theme.label()
        self.step, self.progress = theme.label(role="muted"), QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setFixedHeight(12)
        self.train = theme.button("Train", self._train)
        self.stop = theme.button("Stop training", self._stop)
        self.use = theme.button("Use it", lambda: self._refresh(personal.adopt_candidate))
        self.undo = theme.button("Undo", lambda: self._refresh(lambda name: open_profile(name).undo_model()))
        self.undo.setToolTip("Go back to the model and thresholds from before")
        self._lay_out()
        self._task, self._timer = Task(self), QTimer(self)
        self._task.failed.connect(self._complain)
        self._timer.timeout.connect(self._follow_training)
        self._show()
        self._refresh()

    def _lay_out(self) -> None:
        self._result, self._training = QWidget(), QWidget()
        self._result.setLayout(
            theme.column(self.advice, self.scores, theme.label(_HOW_TO_READ, "muted"), self.verdict)
        )
        self._training.setLayout(theme.column(self.progress, self.step))
        for part in (self._result, self._training):
            part.layout().setContentsMargins(0, 12, 0, 0)
        buttons = (self.train, self.stop, self.use, self.undo, theme.button("Close", self.reject))
        for button in buttons:
            button.setAutoDefault(False)
        self.setLayout(
            theme.column(
                theme.label(f"A model of {self._wearer}'s own", "heading"),
                *(self.status, self.labels, theme.label(_HOW_TO_LABEL, "muted")),
                *(self._training, self._result, self.problem, None),
                theme.row(*buttons[:-1], None, buttons[-1]),
            )
        )
        self.layout().setContentsMargins(18, 16, 18, 16)
        self.setMinimumWidth(_WIDTH)

    def _refresh(self, change: Callable[[str], None] | None = None) -> None:
        """Make the change to the wearer's profile, if any, and read everything again off this thread."""
        wearer, settings = self._wearer, self._settings
        try:
            if change:
                change(wearer)
        except InputError as error:
            self._complain(str(error))
        else:
            self._task.run(lambda: personal.standing_of(wearer, settings), self._show)

    def _train(self) -> None:
        try:
            if self._standing:
                start_training(self._wearer, self._standing.stock.files, self._standing.stock.total)
                self._show(self._standing)
        except InputError as error:
            self._complain(str(error))

    def _stop(self) -> None:
        if job := latest_job(self._wearer):
            job.cancel()

    def _follow_training(self) -> None:
        job = latest_job(self._wearer)
        if job and job.running:
            self.progress.setRange(0, job.total)  # a range of nothing shows a busy bar
            self.progress.setValue(job.done)
            self.step.setText(f"{job.step}… It yields to monitoring, and goes on if you close this window.")
        else:
            self._timer.stop()
            self._refresh()

    def _show(self, standing: Standing | None = None) -> None:
        self._standing, job = standing, latest_job(self._wearer)
        training = job is not None and job.running
        trial = standing.trial if standing and not training else None
        if training:
            self._timer.start(_POLL_MS)
            self._follow_training()
        if standing:
            self._show_labels(standing, training)
        if standing and trial:
            self._show_trial(trial, standing.adopted)
        self._training.setVisible(training)
        self._result.setVisible(trial is not None)
        self.stop.setVisible(training)
        self.train.setVisible(not training)
        self.train.setEnabled(bool(standing and standing.stock.enough))
        self.train.setText("Train again" if trial else "Train")
        self.use.setVisible(bool(standing and trial and not standing.adopted))
        self.undo.setVisible(bool(standing and standing.profile.can_undo_model))
        _emphasise(self.train, trial is None)
        self._complain(job.problem if job else "")

    def _show_labels(self, standing: Standing, training: bool) -> None:
        self.status.setText(
            "Training in the background. It can take many minutes." if training else standing.status
        )
        for line, count in enumerate((standing.stock.tired, standing.stock.rested)):
            self.labels.show_row(line, count.labels / (count.labels + count.missing), count.progress)

    def _show_trial(self, trial: Trial, adopted: bool) -> None:
        advice = "Recommended" if trial.recommended else "Not recommended"
        self.advice.setText(f"{advice}. In use from the next session" if adopted else advice)
        for line, auc in enumerate((trial.auc, trial.default_auc, trial.clock_auc)):
            self.scores.show_row(line, auc or 0, "not measured" if auc is None else f"{auc:.0%}")
        self.verdict.setText(trial.verdict)
        self.use.setText("Use it" if trial.recommended else "Use it anyway")
        _emphasise(self.use, trial.recommended)

    def _complain(self, problem: str) -> None:
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.layout().activate()
        self.resize(self.width(), self.layout().totalHeightForWidth(self.width()))


def _emphasise(button: QWidget, primary: bool) -> None:
    button.setProperty("role", "primary" if primary else "")
    button.style().polish(button)
