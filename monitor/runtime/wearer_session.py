"""One wearer from start to end: a source and an engine, wired to the session file, profile and messages.

Views see it only through `snapshots()` and the Commands protocol.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from monitor import __version__
from monitor.alarm_event import AlarmEvent, CheckEvent, Kind
from monitor.alarms.checks import AssumedChecks, RecordedChecks, ResponseChecks
from monitor.alarms.escalation import Escalator
from monitor.alarms.messages import Messenger
from monitor.errands import LOG_LINES, background_log
from monitor.reading import Reading, Thresholds
from monitor.recording import Chunk
from monitor.runtime.about import About, describe
from monitor.runtime.engine import Engine, Item
from monitor.runtime.engine_threads import EngineThreads
from monitor.runtime.keep_awake import KeepAwake
from monitor.runtime.options import Options
from monitor.runtime.outlets import BackgroundOutlets
from monitor.runtime.plan import Plan, make_plan
from monitor.runtime.profile_keeper import ProfileKeeper
from monitor.runtime.recorder import SAVE_EVERY_S, Recorder
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.status_outlet import STATUS_OUTLET
from monitor.signs.detector import CLOSE_EYES
from monitor.sources import demo
from monitor.sources.source import Source
from monitor.storage.claims import Claim
from monitor.storage.session_files import free_session_path
from monitor.storage.session_format import Control
from monitor.storage.session_writer import SessionWriter
from monitor.storage.settings import Settings
from monitor.wording import clock_text

log = background_log(__name__)

_PARTING_WAIT_S = 5.0
_LONGEST_NOTE = 10_000
BATCH_POLL_S = 0.2  # enough, unless someone is watching the traces move
# A pull or a save costs about the same whatever its size, so a whole crew shares this many a second.
_PULLS_PER_S, _LONGEST_POLL_S = 100, 0.75
_SAVES_PER_S, _LONGEST_UNSAVED_S = 20, 4.0


def demo_run(options: Options, speed: float = 1.0) -> "WearerSession":
    source = demo.demo_source(speed, endless=options.duration_s is not None)
    return WearerSession(source, replace(make_plan(options), baseline_s=demo.BASELINE_S), options)


class WearerSession:
    def __init__(self, source: Source, plan: Plan, options: Options, poll_s: float = 0.03) -> None:
        self.source, self.options = source, options
        self.profile = options.read_profile()
        self._live, self._poll_s = source.kind == "live", poll_s
        self.engine = Engine(plan, options.settings.rules, self._live, self._new_checks(plan))
        self.monitor = EngineThreads(source, self.engine, options.duration_s, poll_s)
        self.done = self.monitor.done
        self.note = ""  # shown with the warnings
        self.session_path: Path | None = None
        self.started: datetime | None = None if source.kind == "replay" else datetime.now().astimezone()
        self._messenger = Messenger(self._new_escalator(options.settings))
        self._keeper = ProfileKeeper(self.profile) if self.profile and self._live else None
        self._awake = KeepAwake() if self._live else None
        self._outlets: BackgroundOutlets | None = None
        self._recorder = self._new_recorder() if options.record else None
        self._sound_works = self._audible = True
        self._status_id = ""
        self._closed = False
        self.monitor.on_signal = self._on_signal
        self.subscribe(self._on_item)
        self.set_audible(True)
        self._claim = Claim(self.session_path, self.profile.name if self.profile and self._live else None)

    @property
    def name(self) -> str:
        return self.profile.name if self.profile else self.source.name

    @property
    def plan(self) -> Plan:
        return self.engine.plan

    @property
    def failure(self) -> Exception | None:
        """What killed one of its threads."""
        return self.monitor.failure

    def start(self) -> None:
        if self._awake:
            self._awake.start()
        if self._live and self.options.settings["lsl.publish"]:
            self._status_id = STATUS_OUTLET.add(self.snapshot)
        self.monitor.start()

    def batch_for(self, crew_size: int) -> None:
        """Pull and save in larger batches, the more wearers share this computer."""
        self.monitor.poll_s = max(self._poll_s, min(crew_size / _PULLS_PER_S, _LONGEST_POLL_S))
        if self._recorder:
            self._recorder.save_every_s = max(SAVE_EVERY_S, min(crew_size / _SAVES_PER_S, _LONGEST_UNSAVED_S))

    def set_traces_shown(self, shown: bool) -> None:
        """For a lone wearer. Only moving traces need a pull for every packet."""
        if self._live:
            self.monitor.poll_s = self._poll_s if shown else max(self._poll_s, BATCH_POLL_S)

    def subscribe(self, listener: Callable[[Item], None]) -> None:
        """`listener` gets each reading, alarm and check as it happens. It must never wait."""
        self.engine.listeners.append(listener)

    def snapshot(self) -> Snapshot:
        notices = self.note, self._awake.warning if self._awake else "", getattr(self.source, "warning", "")
        snapshot = self.engine.snapshot((*self.troubles(), *filter(None, notices)))
        return replace(snapshot, about=self._about())

    def snapshots(self) -> dict["WearerSession", Snapshot]:
        return {self: self.snapshot()}

    def troubles(self) -> tuple[str, ...]:
        """What could not be saved or delivered."""
        unsaved = (part.warning for part in (self._recorder, self._keeper) if part)
        return tuple(filter(None, (*unsaved, *self._messenger.escalator.failures)))

    def load_estimate(self, reading: Reading | None) -> str | None:
        """The cognitive load that the load model sees in this reading's window, if there are both."""
        model = self.engine.plan.load_model
        if model is None or reading is None or reading.detail is None:
            return None
        return model.estimate(reading.detail.window, reading.quality)

    def acknowledge(self, kind: Kind | None = None) -> None:
        self.engine.acknowledge(kind)

    def snooze(self, kind: Kind | None = None) -> None:
        self.engine.snooze(kind)

    def answer(self, how: str = "key") -> None:
        self.engine.answer(how)

    def mark(self, label: str) -> None:
        self.engine.mark(label)

    def add_note(self, text: str, kind: Kind | None = None) -> None:
        if text.strip():
            self.engine.note(text.strip()[:_LONGEST_NOTE], kind)

    def pause(self, minutes: float | None = None) -> None:
        longest = self.options.settings["session.pause_min"]
        self.engine.control("pause", 60 * min(minutes or longest, longest))

    def resume(self) -> None:
        self.engine.control("resume")

    def recalibrate(self) -> None:
        self.engine.recalibrate()

    def close_eyes(self) -> None:
        self.engine.control(CLOSE_EYES)

    def set_thresholds(self, thresholds: Thresholds) -> None:
        self.engine.set_thresholds(thresholds)
        if self._keeper and not self.options.model_path:
            self._keeper.keep_thresholds(
                None if thresholds == self.engine.plan.model.thresholds else thresholds
            )

    def reset_thresholds(self) -> None:
        self.set_thresholds(self.engine.plan.model.thresholds)

    def set_audible(self, audible: bool) -> None:
        self._sound_works, audible = audible, audible and self.options.settings["alarms.sound"]
        if audible != self._audible and self.source.kind != "replay":
            self._audible = audible
            self.engine.control("audible", audible)

    def apply_settings(self, settings: Settings) -> None:
        before, self.options = self.options.settings, replace(self.options, settings=settings)
        self.engine.control("settings", settings.without_secrets())
        self.set_audible(self._sound_works)
        if any(before[key] != settings[key] for key in ("notify.urls", "notify.timeout_s", "notify.retries")):
            self._messenger.escalator.close()
            self._messenger.hand_over_to(self._new_escalator(settings))

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self.monitor.stop()
        self._messenger.on_end(self.engine.snapshot().alarms, self.name, self.engine.time_s)
        self.source.close()
        self._outlets = None
        for part in (self._awake, self._keeper):
            if part:
                part.close()
        if self._recorder and not self._recorder.close():
            self.session_path = None
        if self._recorder and self._recorder.warning:
            log.warning("The end of the session could not be saved in %s.", self._recorder.path)
        elif self.session_path:
            log.info("Session saved: %s", self.session_path)
        if not self._messenger.escalator.close(_PARTING_WAIT_S):
            log.warning("A notification was still undelivered when the session ended.")
        self._claim.close()
        if self._status_id:
            STATUS_OUTLET.remove(self._status_id)
        LOG_LINES.finish()

    def _about(self) -> About:
        plan = self.engine.plan
        wants_load = self.options.load_model_path or self.options.settings["session.show_load"]
        return replace(
            describe(self.source, self.profile, plan),
            started=self.started,
            session_path=self.session_path,
            load_model=plan.load_model if wants_load else None,
        )

    def _new_checks(self, plan: Plan) -> ResponseChecks:
        rules = self.options.settings.checks
        if plan.checks is not None:
            return RecordedChecks(rules, plan.start_s, plan.checks)
        return (AssumedChecks if self.source.kind == "replay" else ResponseChecks)(rules, plan.start_s)

    def _new_escalator(self, settings: Settings) -> Escalator:
        # Nobody should be paged about a simulated wearer, or about last week.
        urls = settings["notify.urls"] if self._live else []
        return Escalator(urls, settings["notify.timeout_s"], settings["notify.retries"])

    def _new_recorder(self) -> Recorder:
        who = self.name if self.profile or getattr(self.source, "stream", None) else self.source.kind
        path = self.options.session_path or free_session_path(self.options.settings, datetime.now(), who)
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
        now = datetime.now().astimezone()
        self.started = self.started if self.source.kind == "replay" else now
        if self._keeper and not self.options.recalibrate:
            self.engine.plan = replace(
                self.engine.plan, baseline=self._keeper.saved_baseline(self.source.name)
            )
        if self.options.settings["lsl.publish"] and self._live:
            self._outlets = BackgroundOutlets(self.name, self.engine.plan.hop_s)
        if self._recorder:
            self._recorder.add(self._description(rate_hz, now))

    def _description(self, rate_hz: float, started: datetime) -> dict[str, Any]:
        plan = self.engine.plan
        return {
            "app_version": __version__,
            "started": started.isoformat(),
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
        """On the alarm path, so everything here only queues."""
        if self._recorder:
            self._recorder.add(replace(item, detail=None) if isinstance(item, Reading) else item)
        if self._outlets and isinstance(item, Reading | AlarmEvent | CheckEvent):
            self._outlets(item)
        if isinstance(item, AlarmEvent):
            log.info("%s  %s: %s %s.", clock_text(item.time_s), self.name, item.title.lower(), item.status)
            self._messenger.on_event(item, self.name, self.options.settings.instructions(item.kind))
        elif isinstance(item, CheckEvent):
            log.info("%s  %s: check %s.", clock_text(item.time_s), self.name, item.status)
        elif self._keeper and isinstance(item, Reading) and self.engine.scorer:
            self._keeper.keep_baseline(self.source.name, self.engine.scorer.pipeline.baseline)
        elif self._keeper and isinstance(item, Control) and item.name == "recalibrate":
            self._keeper.expect_calibration()
