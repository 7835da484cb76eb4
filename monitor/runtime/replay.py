"""A recording played back: as it was live, with an overview of the whole, and from any point."""

import math
import threading
from bisect import bisect_right
from dataclasses import replace
from pathlib import Path

from monitor.alarms.conditions import SILENCE_S
from monitor.alarms.episodes import Episode, episodes_of
from monitor.alarms.machine import alarms_for
from monitor.dsp.spectrum import WINDOW_S
from monitor.model.baseline import Baseline
from monitor.reading import Reading, Thresholds
from monitor.recordings.formats import read_recording
from monitor.runtime.engine import Engine, Item
from monitor.runtime.engine_threads import EngineThreads
from monitor.runtime.live_scorer import Plan
from monitor.runtime.options import Options
from monitor.runtime.recorded_plan import plan_as_recorded
from monitor.runtime.snapshot import Snapshot, Trend
from monitor.runtime.wearer_session import WearerSession, make_plan
from monitor.sources.player import Player
from monitor.storage import session_reader
from monitor.storage.settings import Settings


class Replay:
    def __init__(
        self, path: Path, options: Options, speed: float = 1.0, rate_hz: float | None = None
    ) -> None:
        self.recording = read_recording(path, rate_hz=rate_hz)
        self.log = (
            session_reader.read_session_log(path) if self.recording.format == session_reader.FORMAT else None
        )
        self.marks = [event for event in self.recording.events if not event.label.startswith("alarm:")]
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
        for reading in self.log.readings if self.log and self.as_recorded else ():
            self._remember(reading)
        self.player = self._player(speed, 0.0)
        self.run = WearerSession(self.player, self._plan, self.options)
        self.run.note = self.note

    @property
    def scanned_s(self) -> float:
        """How far the overview reaches."""
        complete = self._plan.only_at is not None or (self._scan and self._scan.source.finished)
        return self.recording.duration_s if complete else self._scan.engine.received_s if self._scan else 0.0

    @property
    def done(self) -> threading.Event:
        """Set when playing reaches the end. A run that a seek has closed is not that."""
        return threading.Event() if self._lock.locked() else self.run.done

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

    def episodes(self) -> list[Episode]:
        """The alarms as they were recorded or, with moved thresholds, as they would have been."""
        if self.log and self.as_recorded:
            return episodes_of(self.log.alarms)
        thresholds, rules = self._thresholds or self._plan.thresholds, self.options.settings.rules
        return episodes_of(alarms_for(self.readings[:], thresholds, rules, self._plan.hop_s))

    def set_thresholds(self, thresholds: Thresholds) -> None:
        self._thresholds = thresholds
        self.run.set_thresholds(thresholds)

    def seek(self, time_s: float) -> None:
        """Start again one window before `time_s`, held to what the overview covers."""
        with self._lock:
            if self._closed:
                return
            time_s = max(min(time_s, self.scanned_s - 1), 0.0)
            index = bisect_right(self.readings, time_s, key=lambda reading: reading.time_s)
            near = index and time_s - self.readings[index - 1].time_s < self._plan.hop_s
            start_s = max((self.readings[index - 1].time_s if near else time_s) - WINDOW_S, 0.0)
            paused, speed = self.player.paused, self.player.speed
            self.run.close()
            self.player = self._player(speed, start_s)
            run = WearerSession(
                self.player, self._plan_from(start_s), replace(self.options, record=False, session_path=None)
            )
            run.note, run.engine.revise = self.note, self._as_known
            self.player.rush(WINDOW_S + 0.25 if start_s else 0.0)
            self.player.paused = paused
            run.start()
            self.run = run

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
        baselines = [baseline for time_s, baseline in self._baselines if time_s <= start_s]
        return replace(
            plan,
            start_s=start_s,
            thresholds=thresholds,
            baseline=baselines[-1] if baselines else plan.baseline,
            controls=tuple(c for c in ahead if not (self._thresholds and c.name == "thresholds")),
            only_at=None if start_s else plan.only_at,
        )

    def _as_known(self, reading: Reading) -> Reading:
        """A pipeline started midway lacks the past, so the overview's reading stands; the detail is fresh."""
        hop_s = self._plan.hop_s
        index = bisect_right(self.readings, reading.time_s + hop_s / 2, key=lambda known: known.time_s)
        if not index or reading.time_s - self.readings[index - 1].time_s > hop_s + SILENCE_S:
            return reading
        known = replace(self.readings[index - 1], time_s=reading.time_s, detail=reading.detail)
        if self._thresholds and known.fatigue is not None:
            return replace(known, state=self._thresholds.state_of(known.fatigue))
        return known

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
