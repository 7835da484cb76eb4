"""A recording played back: as it was live, with an overview of the whole, and from any point."""

import math
import threading
from bisect import bisect_right
from dataclasses import dataclass, replace
from pathlib import Path

from monitor.alarm_event import CheckEvent
from monitor.alarms.conditions import SILENCE_S
from monitor.alarms.episodes import Episode, episodes_of
from monitor.alarms.machine import Events, alarms_for
from monitor.dsp.spectrum import WINDOW_S
from monitor.model.baseline import Baseline
from monitor.reading import FOREST, Reading, Thresholds
from monitor.recordings.columns import Columns
from monitor.recordings.formats import read_recording
from monitor.runtime.engine import Engine, Item
from monitor.runtime.engine_threads import EngineThreads
from monitor.runtime.options import Options
from monitor.runtime.plan import Plan, make_plan
from monitor.runtime.recorded_plan import plan_as_recorded
from monitor.runtime.snapshot import History, Snapshot, Trend
from monitor.runtime.wearer_session import WearerSession
from monitor.signs.alertness import judge
from monitor.signs.forest import forest_sign
from monitor.sources.player import Player
from monitor.storage import session_reader
from monitor.storage.settings import Settings

_LASTING_CONTROLS = ("settings", "audible", "battery", "pause", "resume")


@dataclass(frozen=True)
class Playback:
    """What a view knows of a replay, beside the snapshot of the moment."""

    duration_s: float
    scanned_s: float  # how far `trend` reaches
    trend: Trend  # of the whole recording; shared, so only read it
    paused: bool
    speed: float
    ended: bool
    as_recorded: bool
    session_path: Path | None  # if what is playing is a session


class Replay:
    def __init__(
        self,
        path: Path,
        options: Options,
        speed: float = 1.0,
        rate_hz: float | None = None,
        columns: Columns | None = None,
    ) -> None:
        self.recording = read_recording(path, rate_hz=rate_hz, columns=columns)
        self.log = (
            session_reader.read_session_log(path) if self.recording.format == session_reader.FORMAT else None
        )
        self.marks = [
            event for event in self.recording.events if not event.label.startswith(("alarm:", "check:"))
        ]
        self.options = replace(options, record=options.session_path is not None)
        if self.log:
            self._plan, self.options, self.note = plan_as_recorded(path, self.log, self.options)
        else:
            self._plan, self.note = make_plan(self.options), ""
        self._thresholds: Thresholds | None = None  # once the user has moved them
        self.readings: list[Reading] = []  # of the whole recording, as far as they are known
        self.trend = Trend(self._plan.hop_s + SILENCE_S)
        self._baselines: list[tuple[float, Baseline]] = []
        self._scan: EngineThreads | None = None
        self._lock = threading.Lock()
        self._closed = False
        self._transport = threading.Lock()  # held only for a moment, so the window may take it during a seek
        for reading in self.log.readings if self.log and self.as_recorded else ():
            self._remember(reading)
        self.player = self._player(speed, 0.0)
        self.run = self._new_run(self.player, self._plan, self.options)
        if self.log and self.as_recorded and (self.note or self.log.version == 1):
            self.run.engine.revise = self._as_known  # today's detectors and model are not those it had

    @property
    def scanned_s(self) -> float:
        """How far the overview reaches."""
        complete = self._plan.only_at is not None or (self._scan and self._scan.source.finished)
        return self.recording.duration_s if complete else self._scan.engine.received_s if self._scan else 0.0

    @property
    def done(self) -> threading.Event:
        """Set when playing reaches the end. A run that a seek has closed is not that."""
        return self.run.done

    @property
    def as_recorded(self) -> bool:
        return self._plan.only_at is not None and self._thresholds is None

    def start(self) -> None:
        """Play, and fill the overview: a session brings its readings, another file is scored meanwhile."""
        engine = Engine(replace(self._plan, threads=1), self.options.settings.rules, live=False)
        engine.listeners.append(lambda item: self._on_scanned(engine, item))
        self._scan = EngineThreads(self._player(math.inf, 0.0), engine, self.options.duration_s)
        self._scan.start()
        self.run.start()

    def playback(self) -> Playback:
        player, recording = self.player, self.recording
        state = player.paused, player.speed, self.run.engine.ended, self.as_recorded
        return Playback(
            recording.duration_s, self.scanned_s, self.trend, *state, recording.path if self.log else None
        )

    def history(self) -> History:
        """Slow. The whole recording as it was or, with moved thresholds, as it would have been."""
        if self.log and self.as_recorded:
            events: Events = [*self.log.alarms, *self.log.checks]
        else:
            thresholds, settings = self._thresholds or self._plan.thresholds, self.options.settings
            readings = map(self._at_moved_thresholds, self.readings[:])
            events = alarms_for(readings, thresholds, settings.rules, self._plan.hop_s, settings.checks)
        checks = tuple(event for event in events if isinstance(event, CheckEvent))
        return History(
            tuple(episodes_of(events)), checks, tuple(self.marks), tuple(self.log.notes if self.log else ())
        )

    def episodes(self) -> list[Episode]:
        return list(self.history().episodes)

    def set_thresholds(self, thresholds: Thresholds) -> None:
        with self._transport:
            self._thresholds = thresholds
            self.run.set_thresholds(thresholds)

    def reset_thresholds(self) -> None:
        with self._transport:
            self._thresholds = None
            self.run.set_thresholds(self._plan_from(self.run.engine.time_s).thresholds)

    def set_paused(self, paused: bool) -> None:
        with self._transport:
            self.player.paused = paused

    def set_speed(self, speed: float) -> None:
        with self._transport:
            self.player.speed = speed

    def seek(self, time_s: float) -> None:
        """Slow. Starts again one window before `time_s`, held to what the overview covers."""
        with self._lock:
            if self._closed:
                return
            time_s = max(min(time_s, self.scanned_s - 1), 0.0)
            index = bisect_right(self.readings, time_s, key=lambda reading: reading.time_s)
            near = index and time_s - self.readings[index - 1].time_s < self._plan.hop_s
            start_s = max((self.readings[index - 1].time_s if near else time_s) - WINDOW_S, 0.0)
            player = self._player(1.0, start_s)
            player.rush(WINDOW_S + 0.25 if start_s else 0.0)
            options = replace(self.options, record=False, session_path=None)
            # The new run is in place before the old one closes, so no view sees a replay that has ended,
            # and a pause or threshold that came meanwhile is not lost with the old one.
            with self._transport:
                run = self._new_run(player, self._plan_from(start_s), options)
                run.engine.revise = self._as_known
                player.paused, player.speed = self.player.paused, self.player.speed
                earlier, self.run, self.player = self.run, run, player
                earlier.monitor.done = threading.Event()  # a view may still hold its first one
            run.start()
            earlier.close()

    def snapshots(self) -> dict[WearerSession, Snapshot]:
        return self.run.snapshots()

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        self.run.apply_settings(settings)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self.run.close()
        if self._scan:
            self._scan.stop()

    def _new_run(self, player: Player, plan: Plan, options: Options) -> WearerSession:
        run = WearerSession(player, plan, options)
        run.note, run.started = self.note, self.recording.started
        return run

    def _player(self, speed: float, start_s: float) -> Player:
        recording = self.recording
        meta = self.log.meta if self.log else {}
        who = meta.get("wearer") or meta.get("source")
        name = f"{who} ({recording.path.name})" if who else recording.path.name
        return Player("replay", name, recording.rate_hz, recording.chunks(), speed, start_s)

    def _plan_from(self, start_s: float) -> Plan:
        plan = self._plan
        moves = [c for c in plan.controls if c.name == "thresholds" and c.time_s <= start_s]
        thresholds = self._thresholds or (Thresholds(**moves[-1].value) if moves else plan.thresholds)
        ahead = [c for c in plan.controls if c.time_s > start_s]
        # Settings and the like from before the start still hold; they are applied at once.
        standing = [c for c in plan.controls if c.time_s <= start_s and c.name in _LASTING_CONTROLS]
        baselines = [baseline for time_s, baseline in self._baselines if time_s <= start_s]
        return replace(
            plan,
            start_s=start_s,
            thresholds=thresholds,
            baseline=baselines[-1] if baselines else plan.baseline,
            controls=tuple(c for c in standing + ahead if not (self._thresholds and c.name == "thresholds")),
            only_at=None if start_s else plan.only_at,
        )

    def _as_known(self, reading: Reading) -> Reading:
        """A pipeline started midway lacks the past, so the overview's reading stands; the detail is fresh."""
        hop_s = self._plan.hop_s
        index = bisect_right(self.readings, reading.time_s + hop_s / 2, key=lambda known: known.time_s)
        if not index or reading.time_s - self.readings[index - 1].time_s > hop_s + SILENCE_S:
            return reading
        known = replace(self.readings[index - 1], time_s=reading.time_s, detail=reading.detail)
        return self._at_moved_thresholds(known)

    def _at_moved_thresholds(self, reading: Reading) -> Reading:
        thresholds, score = self._thresholds, reading.fatigue
        if thresholds is None or score is None:
            return reading
        signs = {**reading.signs, FOREST: forest_sign(score, thresholds)}
        alertness, reason = judge(signs)
        return replace(
            reading, state=thresholds.state_of(score), signs=signs, alertness=alertness, reason=reason
        )

    def _remember(self, reading: Reading) -> None:
        self.readings.append(replace(reading, detail=None))
        self.trend.add(reading)

    def _on_scanned(self, engine: Engine, item: Item) -> None:
        if not isinstance(item, Reading) or engine.scorer is None:
            return
        baseline = engine.scorer.pipeline.baseline
        if baseline and not (self._baselines and self._baselines[-1][1] is baseline):
            self._baselines.append((item.time_s, baseline))
        recalibrations = (c.time_s for c in self._plan.controls if c.name == "recalibrate")
        if self._plan.only_at is None:
            self._remember(item)
        elif baseline and self._scan and item.time_s > max(recalibrations, default=0):
            self._scan.source.close()  # the readings are stored, and now the last baseline is known too
