"""Watches every Muse on LSL, each with a run of its own, and shares the processor out among them."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from monitor.errors import InputError
from monitor.runtime.options import Options
from monitor.runtime.plan import make_plan
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.wearer_session import WearerSession
from monitor.sources.discovery import Discovery, Inlet, NotAMuseError, Stream, StreamError
from monitor.sources.lsl import LslSource
from monitor.storage.session_files import writable_sessions_folder
from monitor.storage.settings import Settings

log = logging.getLogger(__name__)

MAX_HEADSETS = 100
_POLL_S = 0.2
_ROUND_S = 0.5
_SETTLE_S = 5.0
_CALM_S = 30.0
_LONGEST_HOP_S = 32.0
_AFFORDABLE_SHARE = 0.6


class Governor:
    """Doubles the hop when windows are being missed, and halves it again once there is room."""

    def __init__(self, hop_s: float, cores: int) -> None:
        self.stride = 1
        self._hop_s, self._cores = hop_s, cores
        self._missed = 0
        self._changed_at = self._strained_at = -math.inf

    def update(self, now: float, missed: int, cost_s: float) -> int:
        """`missed` counts all windows dropped so far; `cost_s` is the processor time of one from each."""
        strained, self._missed = missed > self._missed, missed
        hop_s = self._hop_s * self.stride
        room = cost_s / (hop_s / 2) < _AFFORDABLE_SHARE * self._cores
        if strained:
            self._strained_at = now
            if now - self._changed_at >= max(_SETTLE_S, 2 * hop_s) and hop_s < _LONGEST_HOP_S:
                self.stride, self._changed_at = self.stride * 2, now
        elif self.stride > 1 and room and now - max(self._strained_at, self._changed_at) >= _CALM_S:
            self.stride, self._changed_at = self.stride // 2, now
        return self.stride


class Supervisor:
    def __init__(self, options: Options) -> None:
        if options.session_path:  # with many wearers it names their folder
            folder = {"session.folder": str(options.session_path)}
            options = replace(options, session_path=None, settings=Settings(options.settings.values | folder))
        if options.record:
            writable_sessions_folder(options.settings)
        self.options = options
        self.runs: list[WearerSession] = []
        self.on_join: Callable[[WearerSession], None] = lambda run: None
        self.done = threading.Event()
        self.plan = replace(make_plan(options), threads=1)
        self._discovery = Discovery()
        self._governor = Governor(self.plan.hop_s, os.cpu_count() or 1)
        self._seen: set[str] = set()
        self._sources: list[LslSource] = []
        self._refusals: list[str] = []
        self._thread = threading.Thread(target=self._watch, name="supervisor", daemon=True)

    @property
    def hop_s(self) -> float:
        return self.plan.hop_s * self._governor.stride

    @property
    def warnings(self) -> list[str]:
        slowed = [
            f"Overloaded: each wearer is scored every {self.hop_s:g} s, not every {self.plan.hop_s:g} s."
        ]
        return (slowed if self._governor.stride > 1 else []) + self._refusals

    def start(self) -> None:
        self._thread.start()

    def snapshots(self) -> dict[WearerSession, Snapshot]:
        return {run: run.snapshot() for run in self.runs}

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        for run in self.runs:
            run.apply_settings(settings)

    def close(self) -> None:
        self.done.set()
        if self._thread.is_alive():
            self._thread.join()
        closers = [threading.Thread(target=run.close) for run in self.runs]
        for closer in closers:
            closer.start()
        for closer in closers:
            closer.join()

    def _watch(self) -> None:
        ends_at = time.monotonic() + (self.options.duration_s or math.inf)
        while not self.done.wait(_ROUND_S):
            streams = self._discovery.streams()
            for stream in streams:
                if stream.uid not in self._seen and not self.done.is_set():
                    self._consider(stream, {other.uid for other in streams})
            self._govern()
            if time.monotonic() >= ends_at:
                self.done.set()

    def _consider(self, stream: Stream, present: set[str]) -> None:
        alike = [s for s in self._sources if s.stream and s.stream.headset == stream.headset]
        # Without a source id, a twin is told from a restart only by running at the same time.
        twin = not stream.source_id and all(
            s.stream and s.stream.uid in present and s.silence_s() < 1 for s in alike
        )
        if alike and not twin:
            if stream.source_id or any(s.stream and s.stream.uid == stream.uid for s in alike):
                self._seen.add(stream.uid)
            return
        try:
            if len(self.runs) >= MAX_HEADSETS:
                raise InputError(
                    f"More than {MAX_HEADSETS} headsets. Watch the others from another computer."
                )
            source = LslSource(Inlet(stream), self._discovery)
            run = WearerSession(source, self.plan, replace(self.options, duration_s=None), _POLL_S)
        except NotAMuseError as error:
            log.info("%s", error)
        except StreamError:
            return  # it may answer next time
        except InputError as error:
            self._refusals.append(f"{stream.label} is not monitored. {error}")
            log.warning("%s", self._refusals[-1])
        else:
            if alike:
                source.name = f"{source.name} #{len(alike) + 1}"
            self._sources.append(source)
            self.on_join(run)
            run.start()
            self.runs = [*self.runs, run]
        self._seen.add(stream.uid)

    def _govern(self) -> None:
        scorers = [run.engine.scorer for run in self.runs if run.engine.scorer]
        before = self._governor.stride
        stride = self._governor.update(
            time.monotonic(), sum(s.missed for s in scorers), sum(s.cost_s for s in scorers)
        )
        for scorer in scorers:
            scorer.stride = stride
        if stride != before:
            log.warning("Each wearer is now scored every %g s.", self.hop_s)
