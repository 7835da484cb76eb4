"""The fit check, before anything is recorded or can raise an alarm."""

import math
from dataclasses import dataclass

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QWidget

from monitor.reading import State
from monitor.runtime.fit import fit_advice
from monitor.runtime.snapshot import Snapshot
from monitor.signs.detector import CLOSE_EYES_S
from monitor.storage.profiles import Profile
from monitor.ui import theme
from monitor.ui.blink_practice import BlinkPractice
from monitor.ui.dialogs import Question
from monitor.ui.head import Head
from monitor.ui.phrases import battery_words, date_words, joined, link_words
from monitor.ui.state_panel import steps_line
from monitor.ui.traces import Traces

_STEADY_S = 3.0  # of good contact, before a resumed shift starts by itself
_PATIENCE_MS = 60_000  # the wearer may have clicked Resume and turned to their work


@dataclass(frozen=True)
class Start:
    recalibrate: bool = False
    earlier_baseline: bool = False
    closed_eyes: bool = False


def replacing_words(snapshot: Snapshot) -> str:
    about = snapshot.about
    replaces = (
        f"This replaces the baseline of {date_words(about.calibrated)}. That one is kept, and the next fit "
        "check offers it again. "
    )
    return (replaces if about.has_saved_baseline else "") + (
        f"It takes {about.baseline_s:g} s, in which little is judged. Do it only while rested: "
        "a tired baseline hides drowsiness."
    )


class FitScreen(QWidget):
    accepted = pyqtSignal(object)  # a Start
    left = pyqtSignal()
    tone_wanted = pyqtSignal()
    stalled = pyqtSignal()  # again and again, while a resumed shift has not started

    def __init__(self, profile: Profile | None, resuming: bool = False, audible: bool = True) -> None:
        super().__init__()
        self._profile, self._resuming = profile, resuming
        self._snapshot: Snapshot | None = None
        self._steady_since_s: float | None = None
        self.head, self.traces = Head(), Traces()
        self.source, self.steps = theme.clipped_label("muted"), theme.clipped_label()
        self.verdict, self.advice = theme.clipped_label("heading"), theme.label()
        self.advice.setAlignment(Qt.AlignTop)
        self.practice = BlinkPractice(bool(profile and profile.blink_practised))
        self.tone_button = theme.button("Play its &tone", self.tone_wanted.emit)
        self.tone_button.setEnabled(audible)
        self.next_step = theme.label(role="muted")
        self.closed_eyes = QCheckBox(
            f"Then {CLOSE_EYES_S:g} s with eyes &closed ({'optional' if audible else 'needs sound'})",
            enabled=audible,
        )
        self.earlier_button = theme.button("", self._ask_for_earlier)
        self.saved_button = theme.button("", self._start, "primary")
        self.afresh_button = theme.button("Calibrate &afresh…", self._ask_to_replace)
        self.calibrate_button = theme.button("Start c&alibration", lambda: self._start(True), "primary")
        self.patience = QTimer(self, interval=_PATIENCE_MS, timeout=self.stalled)
        if resuming:
            self.patience.start()
        self._lay_out()

    def _lay_out(self) -> None:
        words = theme.column(self.steps, self.verdict, (self.advice, 1))
        contact = theme.panel(theme.row((self.head, 3), (words, 4), (self.traces, 3)))
        answer = theme.row((theme.label("The response check", "heading"), 1), self.tone_button)
        cards = theme.row(
            (theme.panel(theme.column(answer, self.practice, None)), 1),
            (
                theme.panel(
                    theme.column(
                        theme.label("The baseline", "heading"), self.next_step, self.closed_eyes, None
                    )
                ),
                1,
            ),
        )
        starts = self.earlier_button, self.afresh_button, self.saved_button, self.calibrate_button
        buttons = theme.row(theme.button("Back", self.left.emit), None, *starts)
        body = theme.column(theme.label("Check the fit", "title"), self.source, (contact, 1), cards, buttons)
        self.setLayout(theme.centred(body, 1200, 700))

    def refresh(self, snapshot: Snapshot) -> None:
        self._snapshot, reading, about = snapshot, snapshot.reading, snapshot.about
        usable = reading is not None and reading.state is not State.POOR_SIGNAL
        advice = fit_advice(reading) if reading else [snapshot.problem]
        self.traces.refresh(snapshot)
        self.head.show_quality(reading.quality if reading else ())
        headset = about.source_name, link_words(snapshot), battery_words(snapshot)
        self.source.setText(joined("Not monitoring yet", about.wearer or "Guest", *headset))
        self.steps.setText("" if reading else steps_line(snapshot))
        self.advice.setText("\n\n".join(advice))
        if reading is None:
            self.verdict.setText(f"{snapshot.headline}…" if snapshot.step else "No signal yet")
        elif usable:
            self.verdict.setText(
                "Good enough to start. To improve it:" if advice else "All four have good contact."
            )
        else:
            self.verdict.setText("Not good enough yet:")
            self.advice.setText(self.advice.text() or snapshot.reason)
        self.practice.refresh(snapshot)
        self._offer_starts(snapshot, usable)
        if self._resuming and about.has_saved_baseline:
            self._count_down(snapshot, usable)

    def _offer_starts(self, snapshot: Snapshot, usable: bool) -> None:
        about = snapshot.about
        saved = about.has_saved_baseline
        self.next_step.setText(
            f"Yours is from {date_words(about.calibrated)}. Keep it, unless you are well rested now."
            if saved
            else f"Calibration takes {about.baseline_s:g} s. Do it rested, sitting still, with eyes open."
        )
        self.saved_button.setText("Start with the saved &baseline")
        self.earlier_button.setText("Go back to the earlier baseline…")
        for button, offered in (
            (self.saved_button, saved),
            (self.afresh_button, saved),
            (self.earlier_button, saved and self._profile and about.source_name in self._profile.earlier),
            (self.calibrate_button, not saved),
        ):
            button.setVisible(bool(offered))
            button.setEnabled(usable)

    def _count_down(self, snapshot: Snapshot, usable: bool) -> None:
        """The eyes are read behind the ears, so it does not start by itself without one."""
        reading = snapshot.reading
        if not (reading and usable and {reading.quality[0], reading.quality[-1]} != {"bad"}):
            self._steady_since_s = None
            return
        self._steady_since_s = self._steady_since_s or snapshot.time_s
        left_s = self._steady_since_s + _STEADY_S - snapshot.time_s
        self.verdict.setText(f"The fit is good enough. Starting in {math.ceil(left_s)} s…")
        if left_s <= 0:
            self._start()

    def _ask_to_replace(self) -> None:
        self._resuming = False
        if self._snapshot:
            text = replacing_words(self._snapshot)
            Question(self, "Calibrate afresh?", text, "Calibrate", lambda: self._start(True))

    def _ask_for_earlier(self) -> None:
        self._resuming = False
        if self._snapshot and self._profile:
            about = self._snapshot.about
            earlier = date_words(self._profile.earlier[about.source_name][1])
            text = f"The baseline of {earlier} is used again. That of {date_words(about.calibrated)} is kept."
            Question(self, "Use the earlier baseline?", text, "Use it", lambda: self._start(earlier=True))

    def _start(self, recalibrate: bool = False, earlier: bool = False) -> None:
        self._resuming = False
        self.accepted.emit(Start(recalibrate, earlier, self.closed_eyes.isChecked()))
