"""The dashboard of a replay: its timeline holds the whole recording, and can be sought."""

from monitor.alarms.episodes import Episode
from monitor.reading import Thresholds
from monitor.runtime.replay import Replay
from monitor.runtime.snapshot import Snapshot
from monitor.ui.dashboard import Dashboard
from monitor.ui.tasks import Task
from monitor.ui.transport import Transport


class ReplayDashboard(Dashboard):
    def __init__(self, replay: Replay) -> None:
        super().__init__(replay.run, "Close", replay.trend)
        self.replay = replay
        self.episodes: list[Episode] = []
        self.transport = Transport(replay)
        self.layout().addWidget(self.transport)
        for widget in (self.tired_button, self.fine_button, self.clock):
            widget.hide()
        self._seeking, self._counting = Task(self), Task(self)
        self.timeline.sought.connect(self.seek)
        self.timeline.thresholds_moved.connect(self._move_thresholds)
        self.timeline.show_marks(replay.marks)
        self._target_s = 0.0

    def seek(self, time_s: float) -> None:
        self._target_s = time_s
        self._seeking.run(lambda: self.replay.seek(time_s))

    def step(self, seconds: float) -> None:
        self.seek((self._target_s if self._seeking.busy else self.run.engine.time_s) + seconds)

    def refresh(self, snapshot: Snapshot) -> None:
        if self.run is not self.replay.run:
            self.run = self.replay.run
            self.traces.follow(self.run.engine)
        if self._seeking.busy:
            self.timeline.show_playhead(self._target_s)
            return
        super().refresh(snapshot)
        self.timeline.show_playhead(snapshot.time_s)
        self.transport.refresh(snapshot.time_s, self.episodes)

    def _refresh_timeline(self, snapshot: Snapshot) -> None:
        if len(self._trend) != self._drawn and not self._counting.busy:
            self._drawn = len(self._trend)
            self.timeline.show_trend(self._trend, self.replay.recording.duration_s)
            self._counting.run(self.replay.episodes, self._show_episodes)

    def _move_thresholds(self, thresholds: Thresholds) -> None:
        self.replay.set_thresholds(thresholds)
        self._counting.run(self.replay.episodes, self._show_episodes)

    def _show_episodes(self, episodes: list[Episode]) -> None:
        self.episodes = episodes
        self.timeline.show_episodes(episodes, self.replay.scanned_s)
