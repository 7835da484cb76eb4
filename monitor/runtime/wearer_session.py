"""One wearer's run, wired up: source, engine, session file, profile and notifications."""

import logging
import os
import tempfile
import threading
from dataclasses import asdict, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from monitor import __version__
from monitor.alarm_event import AlarmEvent, Status
from monitor.alarms.escalation import Escalator
from monitor.errors import InputError
from monitor.features.persistence import warm_up
from monitor.model.cognitive_load import default_load_model, read_load_model
from monitor.model.fatigue_model import read_fatigue_model
from monitor.paths import data_dir
from monitor.reading import Reading, Thresholds
from monitor.recording import Chunk
from monitor.runtime.engine import Engine, Item
from monitor.runtime.engine_threads import EngineThreads
from monitor.runtime.live_scorer import Plan
from monitor.runtime.options import Options
from monitor.runtime.outlets import Outlets
from monitor.runtime.recorder import Recorder
from monitor.runtime.snapshot import Snapshot
from monitor.sources import demo
from monitor.sources.source import Source
from monitor.storage.session_format import SUFFIX
from monitor.storage.session_writer import SessionWriter
from monitor.storage.settings import Settings
from monitor.storage.small_files import file_stem
from monitor.wording import DISCLAIMER, clock_text

log = logging.getLogger(__name__)

_PARTING_WAIT_S = 5.0


@cache
def prepare_kernel() -> None:
    notice = threading.Timer(2.0, log.info, ["Compiling the feature kernel. This happens only once…"])
    notice.daemon = True
    notice.start()
    warm_up()
    notice.cancel()


def make_plan(options: Options) -> Plan:
    """Slow: it loads the model and the kernel, and fails on anything that cannot be used."""
    profile = options.read_profile()
    own_model = profile.model_path if profile else None
    model = read_fatigue_model(options.model_path or own_model)
    own_thresholds = profile.thresholds if profile and not options.model_path else None
    plan = Plan(
        model,
        own_thresholds or model.thresholds,
        hop_s=1.0 if options.hop_s is None else options.hop_s,
        baseline_s=options.settings["session.baseline_s"],
        load_model=read_load_model(options.load_model_path)
        if options.load_model_path
        else default_load_model(),
        threads=min(os.cpu_count() or 1, 4),
    )
    plan.pipeline(256)
    prepare_kernel()
    return plan


def sessions_folder(settings: Settings) -> Path:
    chosen = settings["session.folder"]
    return Path(chosen).expanduser() if chosen else data_dir() / "sessions"


def writable_sessions_folder(settings: Settings) -> Path:
    folder = sessions_folder(settings)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{folder}: not a writable folder ({error.strerror}). Choose another, or pass --no-record."
        ) from None
    return folder


def demo_run(options: Options, speed: float = 1.0) -> "WearerSession":
    source = demo.demo_source(speed, endless=options.duration_s is not None)
    plan, note = replace(make_plan(options), baseline_s=demo.BASELINE_S), ""
    if options.model_path is None:
        own, plan = plan.thresholds, replace(plan, thresholds=Thresholds(*demo.THRESHOLDS))
        note = f"The demo lowers the thresholds; the model's own are {own.caution:.2f} and {own.alarm:.2f}."
    run = WearerSession(source, plan, options)
    run.note = note
    return run


class WearerSession:
    def __init__(self, source: Source, plan: Plan, options: Options, poll_s: float = 0.03) -> None:
        self.source, self.options = source, options
        self.profile = options.read_profile()
        self.engine = Engine(plan, options.settings.rules, live=source.kind == "live")
        self.monitor = EngineThreads(source, self.engine, options.duration_s, poll_s)
        self.done = self.monitor.done
        self.note = ""  # shown with the warnings
        self.session_path: Path | None = None
        self._started = datetime.now().astimezone()
        self._escalator = self._new_escalator(options.settings)
        self._outlets: Outlets | None = None
        self._recorder = self._new_recorder() if options.record else None
        self._saved_baseline: object = None
        self._profile_warning = ""
        self._closed = False
        self.monitor.on_signal = self._on_signal
        self.engine.listeners.append(self._on_item)

    @property
    def name(self) -> str:
        return self.profile.name if self.profile else self.source.name

    def start(self) -> None:
        self.monitor.start()

    def snapshot(self) -> Snapshot:
        return self.engine.snapshot((*self.troubles(), self.note) if self.note else self.troubles())

    def troubles(self) -> tuple[str, ...]:
        unsaved = self._recorder.warning if self._recorder else "", self._profile_warning
        return tuple(filter(None, (*unsaved, *self._escalator.failures)))

    def snapshots(self) -> dict["WearerSession", Snapshot]:
        return {self: self.snapshot()}

    def load_estimate(self, reading: Reading | None) -> str | None:
        """The cognitive load that the load model sees in this reading's window, if there are both."""
        model = self.engine.plan.load_model
        if model is None or reading is None or reading.detail is None:
            return None
        return model.estimate(reading.detail.window, reading.quality)

    def set_thresholds(self, thresholds: Thresholds) -> None:
        self.engine.set_thresholds(thresholds)
        if self.profile and self.source.kind == "live" and not self.options.model_path:
            self.profile.thresholds = thresholds
            self._save_profile()

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        self.engine.set_rules(settings.rules)
        retired, self._escalator = self._escalator, self._new_escalator(settings)
        retired.close()
        if self._recorder:
            self._recorder.add({f"settings_from_{self.engine.time_s:.0f}_s": settings.without_secrets()})

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self.monitor.stop()
        self.source.close()
        self._outlets = None
        if self._recorder and not self._recorder.close():
            self.session_path = None
        if self._recorder and self._recorder.warning:
            log.warning("The end of the session could not be saved in %s.", self._recorder.path)
        elif self.session_path:
            log.info("Session saved: %s", self.session_path)
        if not self._escalator.close(_PARTING_WAIT_S):
            log.warning("A notification was still undelivered when the session ended.")

    def _new_escalator(self, settings: Settings) -> Escalator:
        # Nobody should be paged about a simulated wearer, or about last week.
        urls = settings["notify.urls"] if self.source.kind == "live" else []
        return Escalator(urls, settings["notify.timeout_s"], settings["notify.retries"])

    def _new_recorder(self) -> Recorder:
        path = self.options.session_path
        if path is None:
            who = self.name if self.profile or getattr(self.source, "stream", None) else self.source.kind
            stem = f"{self._started:%Y-%m-%d_%H%M%S}_{file_stem(who)}"
            path, copies = sessions_folder(self.options.settings) / f"{stem}{SUFFIX}", 1
            while os.path.lexists(path):
                copies += 1
                path = path.with_name(f"{stem}_{copies}{SUFFIX}")
        recorder = Recorder(SessionWriter(path))
        self.session_path = path
        return recorder

    def _on_signal(self, chunk: Chunk, rate_hz: float) -> None:
        if self.engine.scorer is None:
            self._on_first_signal(rate_hz)
        if self._recorder:
            self._recorder.add_signal(chunk, rate_hz)

    def _on_first_signal(self, rate_hz: float) -> None:
        """Only now is it known which headset this is."""
        self._started = datetime.now().astimezone()
        if self.profile and self.source.kind == "live" and not self.options.recalibrate:
            self._saved_baseline = baseline = self.profile.baselines.get(self.source.name)
            self.engine.plan = replace(self.engine.plan, baseline=baseline)
        if self.options.settings["lsl.publish"] and self.source.kind == "live":
            try:
                self._outlets = Outlets(self.name, self.engine.plan.hop_s)
            except (InputError, RuntimeError) as error:
                log.warning("The score cannot be published: %s", error)
        if self._recorder:
            self._recorder.add(self._description(rate_hz))

    def _description(self, rate_hz: float) -> dict[str, Any]:
        plan = self.engine.plan
        return {
            "app_version": __version__,
            "started": self._started.isoformat(),
            "wearer": self.profile.name if self.profile else None,
            "source": self.source.name,
            "source_kind": self.source.kind,
            "rate_hz": rate_hz,
            "hop_s": plan.hop_s,
            "baseline_s": plan.baseline_s,
            "baseline": plan.baseline.to_dict() if plan.baseline else None,
            "thresholds": asdict(plan.thresholds),
            "model": plan.model.identity,
            "model_trust": plan.model.trust,
            "settings": self.options.settings.without_secrets(),
        }

    def _on_item(self, item: Item) -> None:
        if self._recorder:
            self._recorder.add(replace(item, detail=None) if isinstance(item, Reading) else item)
        if self._outlets and isinstance(item, Reading | AlarmEvent):
            self._outlets(item)
        if isinstance(item, AlarmEvent):
            log.info("%s  %s: %s %s.", clock_text(item.time_s), self.name, item.title.lower(), item.status)
            if item.status is Status.ESCALATED:
                body = f"{item.reason} Nobody has acknowledged it. {DISCLAIMER}"
                self._escalator.send(f"{item.title}: {self.name}", body)
        elif isinstance(item, Reading):
            self._keep_baseline()

    def _keep_baseline(self) -> None:
        baseline = self.engine.scorer.pipeline.baseline if self.engine.scorer else None
        if self.profile and self.source.kind == "live" and baseline and baseline is not self._saved_baseline:
            self._saved_baseline = self.profile.baselines[self.source.name] = baseline
            self._save_profile()

    def _save_profile(self) -> None:
        assert self.profile
        try:
            self.profile.save()
            self._profile_warning = ""
        except InputError as error:
            self._profile_warning = str(error)
