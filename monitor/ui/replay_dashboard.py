"""The dashboard of a replay: its timeline holds the whole recording, and can be sought."""

from typing import Protocol

from monitor.reading import Thresholds
from monitor.runtime.replay import Playback
from monitor.runtime.snapshot import History, Snapshot, Trend
from monitor.ui.dashboard import Dashboard
from monitor.ui.phrases import moment
from monitor.ui.tasks import Task
from monitor.ui.transport import Transport


class ReplayCommands(Protocol):
    """All that a view may ask of a replay. `seek` and `history` are slow."""

    def playback(self) -> Playback: ...

    def history(self) -> History: ...

    def seek(self, time_s: float) -> None: ...

    def set_paused(self, paused: bool) -> None: ...

    def set_speed(self, speed: float) -> None: ...

    def set_thresholds(self, thresholds: Thresholds) -> None: ...

    def reset_thresholds(self) -> None: ...


class ReplayDashboard(Dashboard):
    def __init__(self, replay: ReplayCommands) -> None:
        super().__init__(leave_text="Close")
        self._replay, self._playback = replay, replay.playback()
        self.history = History()
        self.transport = Transport(self._playback.speed)
        self.transport.paused.connect(replay.set_paused)
        self.transport.speed_chosen.connect(replay.set_speed)
        self.layout().addWidget(self.transport)
        self._seeking, self._judging = Task(self), Task(self)
        self._target_s = 0.0
        self.score.sought.connect(self.seek)
        self.score.thresholds_moved.connect(self._move_thresholds)
        self.score.thresholds_reset.connect(self._move_thresholds)

    def seek(self, time_s: float) -> None:
        self._target_s = time_s
        self._seeking.run(lambda: self._replay.seek(time_s))

    def step(self, seconds: float) -> None:
        self.seek(self._target_s + seconds)

    def toggle_play(self) -> None:
        self._replay.set_paused(not self._replay.playback().paused)

    def refresh(self, snapshot: Snapshot) -> None:
        self._playback = self._replay.playback()
        if not self._seeking.busy:
            self._target_s = snapshot.time_s
            super().refresh(snapshot)
            self.transport.refresh(self._playback, snapshot.time_s)
        self.score.timeline.show_playhead(self._target_s)

    def _trend(self, snapshot: Snapshot) -> Trend:
        return self._playback.trend

    def _clock_line(self, snapshot: Snapshot) -> str:
        started = snapshot.about.started
        return (f"{started.day} {started:%b %Y}, " if started else "") + moment(
            started, snapshot.time_s, True
        )

    def _refresh_timeline(self, snapshot: Snapshot) -> None:
        version = len(self._playback.trend), self._playback.scanned_s
        if version != self._drawn and not self._judging.busy:
            self._drawn = version
            self._draw_session()
            self._judging.run(self._replay.history, self._show_history)

    def _move_thresholds(self, thresholds: Thresholds | None = None) -> None:
        if thresholds:
            self._replay.set_thresholds(thresholds)
        else:
            self._replay.reset_thresholds()
        self._judging.run(self._replay.history, self._show_history)

    def _show_history(self, history: History) -> None:
        self.history = history
        self._draw_session()
        self.transport.show_history(self._replay.playback(), history)

    def _draw_session(self) -> None:
        playback = self._playback
        if self.snapshot:
            whole = playback.trend, self.history, playback.scanned_s, playback.duration_s
            self.score.show_session(self.snapshot, *whole)
