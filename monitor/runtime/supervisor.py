"""Watches every Muse on LSL, each with a session of its own, under the names in the roster."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from monitor.alarms.conditions import SILENCE_S
from monitor.errands import background_log
from monitor.errors import InputError
from monitor.runtime.arrivals import Arrivals
from monitor.runtime.fit import fit_advice
from monitor.runtime.forest_budget import ForestBudget
from monitor.runtime.forest_queue import ForestQueue
from monitor.runtime.options import Options
from monitor.runtime.plan import Plan, make_plan
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.station import Station, can_hand_over, is_worn
from monitor.runtime.turns import Turns
from monitor.runtime.wearer_session import BATCH_POLL_S, WearerSession
from monitor.sources.discovery import Stream
from monitor.sources.lsl import LslSource
from monitor.storage import roster
from monitor.storage.history import attribute_session
from monitor.storage.profiles import open_profile
from monitor.storage.session_files import writable_sessions_folder
from monitor.storage.settings import Settings

log = background_log(__name__)

MAX_HEADSETS = 128
CONNECT_S = 10.0  # a stream that has been found has no scan to wait for
_ROUND_S = 0.25
_ROSTER_EVERY_S = 2.0
_TOGETHER = 3  # fewer silent headsets may well be a coincidence
_COMMON_FAULT = (
    "Most headsets have gone silent. Look first at what they share: the program that streams them, "
    "the network, and whether this computer is too busy."
)


@dataclass
class _Headset:
    """The supervisor's side of a Station."""

    station: Station
    latest: WearerSession
    sessions: tuple[WearerSession, ...]
    next_up: Plan | None = None  # of a named session that waits for the headset to be worn
    heir: str | None = None  # whose the unnamed session turned out to be
    advised: bool = False  # about the fit

    @property
    def source(self) -> LslSource:
        assert isinstance(self.latest.source, LslSource)
        return self.latest.source

    @property
    def stream(self) -> Stream:
        assert self.source.stream
        return self.source.stream


class Supervisor:
    """Views see it only through `snapshots()` and the CrewCommands protocol."""

    def __init__(self, options: Options) -> None:
        self._folder = {"session.folder": str(options.session_path)} if options.session_path else {}
        self.options = replace(options, session_path=None, settings=self._with_folder(options.settings))
        if options.record:
            writable_sessions_folder(self.options.settings)
        self.on_join: Callable[[WearerSession], None] = lambda run: None
        self.done = threading.Event()
        cores, self._turns = os.cpu_count() or 1, Turns()
        self._forest_queue = ForestQueue(cores, self._turns)
        self.plan = self._shared(make_plan(self.options))
        self._arrivals = Arrivals()
        self._budget = ForestBudget(self.plan.hop_s, cores)
        self._headsets: tuple[_Headset, ...] = ()
        self._all_sessions: list[WearerSession] = []
        self._closers: list[threading.Thread] = []
        self._notices: dict[str, str] = {}  # by what each is about
        self._common_fault = ""
        self._roster: dict[str, str] = {}
        self._roster_read_at = -math.inf
        self._changing = threading.Lock()  # never taken to read, so that a slow disk stalls no view
        self._thread = threading.Thread(target=self._watch, name="supervisor", daemon=True)

    @property
    def runs(self) -> list[WearerSession]:
        """The latest session of each headset, in order of arrival."""
        return [headset.latest for headset in self._headsets]

    @property
    def stations(self) -> list[Station]:
        return [replace(headset.station, sessions=headset.sessions) for headset in self._headsets]

    @property
    def session_paths(self) -> list[Path]:
        """Of the whole shift."""
        return [run.session_path for run in self._all_sessions if run.session_path]

    @property
    def unheard(self) -> list[str]:
        """Those who were found but never sent a signal, and so have no session file."""
        heard = {run.name for run in self._all_sessions if run.engine.scorer}
        return list(dict.fromkeys(run.name for run in self._all_sessions if run.name not in heard))

    @property
    def absent(self) -> list[str]:
        """Those on the roster whose headset has not been found in this shift."""
        found = {key for headset in self._headsets for key in headset.station.roster_keys}
        present = {run.name for run in self._all_sessions}
        return [name for key, name in self._roster.items() if key not in found and name not in present]

    @property
    def hop_s(self) -> float:
        """Of the fatigue score, for wearers who show no sign. No other sign is ever thinned."""
        return self.plan.hop_s * self._budget.stride

    @property
    def warnings(self) -> list[str]:
        thinned = self._pace() if self._budget.stride > 1 else ""
        found = self._arrivals.discovery.problem, self._common_fault, thinned, *self._notices.copy().values()
        return list(filter(None, found))

    def start(self) -> None:
        self._arrivals.discovery.start()
        self._thread.start()

    def snapshots(self) -> dict[WearerSession, Snapshot]:
        """Of both sessions during a handover, so that the alarms of neither are hidden."""
        return {run: run.snapshot() for headset in self._headsets for run in headset.sessions}

    def troubles(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(trouble for run in self._all_sessions for trouble in run.troubles()))

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=self._with_folder(settings))
        for headset in self._headsets:
            for run in headset.sessions:
                run.apply_settings(self.options.settings)

    def confirm_fit(self, number: int) -> None:
        headset = self._headsets[number - 1]
        headset.station = replace(headset.station, fit_checked=True)

    def name_wearer(self, number: int, name: str, so_far: bool = False) -> None:
        """The session that is running watches until the named one can. `so_far`: it was theirs too."""
        name = open_profile(name).name
        plan = self._plan_for(replace(self.options, wearer=name))
        with self._changing:
            headset = self._headsets[number - 1]
            if (other := self._worn_by(name)) not in (None, headset):
                raise InputError(
                    f"{name} is still watched on {other.station.headset}. End that session first."
                )
            self._leave_ended_stations(name)
            if headset.sessions[1:] and headset.latest.name != name:  # the last name was a slip
                self._retire(headset, headset.latest)
                headset.latest = headset.sessions[0]
            is_theirs = any(run.options.wearer == name for run in headset.sessions)
            headset.next_up = None if is_theirs else plan
            headset.heir = name if so_far else None
            headset.station = replace(headset.station, wearer=name)
            if not headset.sessions:
                self._begin(headset, self._arrivals.reopen(headset.stream))
            if headset.station.roster_keys:
                self._remember(headset.station, name)

    def forget_wearer(self, name: str) -> None:
        """Take them off the roster. A session that is running keeps its name."""
        with self._changing:
            roster.unassign(name)
            self._leave_ended_stations(name)

    def release(self, number: int) -> None:
        """End one wearer's session. The headset is watched again when its stream restarts."""
        with self._changing:
            headset = self._headsets[number - 1]
            headset.next_up = None
            for run in headset.sessions:
                self._retire(headset, run)

    def watch_again(self, number: int) -> None:
        with self._changing:
            if not (headset := self._headsets[number - 1]).sessions:
                self._begin(headset, self._arrivals.reopen(headset.stream))

    def close(self) -> None:
        self.done.set()
        if self._thread.is_alive():
            self._thread.join()
        with self._changing:
            self._arrivals.close()
            for headset in self._headsets:
                for run in headset.sessions:
                    self._close_in_background(run, headset.heir)
        for closer in self._closers:
            closer.join()

    def _with_folder(self, settings: Settings) -> Settings:
        """With many wearers, --session names their folder."""
        return Settings(settings.values | self._folder)

    def _watch(self) -> None:
        ends_at = time.monotonic() + (self.options.duration_s or math.inf)
        while not self.done.wait(_ROUND_S):
            try:
                self._round()
                self._notices.pop("round", None)
            except Exception as error:  # the sessions under way go on, and the next round may work
                self._warn("round", f"New headsets cannot be taken up ({error!r}). If this lasts, restart.")
            if time.monotonic() >= ends_at:
                self.done.set()

    def _round(self) -> None:
        self._share_processor()
        self._look_for_common_fault()
        with self._changing:
            if time.monotonic() - self._roster_read_at >= _ROSTER_EVERY_S:  # the command may have changed it
                self._read_roster()
            for headset in self._headsets:
                self._attend(headset)
            for source in self._arrivals.poll([h.source for h in self._headsets if h.sessions]):
                self._join(source)
                self._share_processor()  # a hundred may arrive in one round
                if self.done.is_set():
                    return

    def _join(self, source: LslSource) -> None:
        stream = source.stream
        assert stream
        alike = [headset for headset in self._headsets if headset.stream.headset == stream.headset]
        if ended := next((headset for headset in alike if not headset.sessions), None):
            self._begin(ended, source)
            return
        if len(self._headsets) >= MAX_HEADSETS:
            too_many = f"More than {MAX_HEADSETS} headsets. Watch the others from another computer."
            self._warn(stream.uid, f"{stream.label} is not monitored. {too_many}")
            return
        namesakes = sum(headset.stream.label == stream.label for headset in self._headsets)
        label = f"{stream.label} #{namesakes + 1}" if namesakes else stream.label
        remembered = not alike and not self._arrivals.has_twin(stream)
        wearer = self._rostered(stream) if remembered else None
        keys = tuple(_roster_keys(stream)) if remembered else ()
        station = Station(len(self._headsets) + 1, label, wearer, roster_keys=keys)
        run = self._start(station, source)
        self._headsets += (_Headset(replace(station, wearer=run.options.wearer), run, (run,)),)

    def _begin(self, headset: _Headset, source: LslSource) -> None:
        """Add a session, for the station's wearer."""
        if not headset.sessions:
            taken = self._worn_by(headset.station.wearer)
            wearer = None if taken else headset.station.wearer
            headset.station = replace(headset.station, wearer=wearer, fit_checked=False)
            headset.heir = None
        run = self._start(headset.station, source, headset.next_up)
        headset.station = replace(headset.station, wearer=run.options.wearer)
        headset.latest, headset.next_up = run, None
        headset.sessions += (run,)

    def _start(self, station: Station, source: LslSource, plan: Plan | None = None) -> WearerSession:
        """A profile or folder that cannot be used costs the name or the recording, never the watch."""
        source.name, source.connect_s = station.headset, CONNECT_S
        options = replace(self.options, wearer=station.wearer, duration_s=None)
        try:
            plan = plan or self._plan_for(options)
            options.read_profile()
        except InputError as error:
            self._warn(station.headset, f"{station.name} is watched without their profile. {error}")
            options, plan = replace(options, wearer=None), self.plan
        try:
            run = WearerSession(source, plan, options, BATCH_POLL_S)
        except InputError as error:
            self._warn(station.headset, f"{station.name} is watched, but not recorded. {error}")
            run = WearerSession(source, plan, replace(options, record=False), BATCH_POLL_S)
        self._all_sessions.append(run)
        self.on_join(run)
        run.start()
        return run

    def _plan_for(self, options: Options) -> Plan:
        """Everyone without a model of their own shares one copy of the usual one."""
        profile = options.read_profile()
        if profile is None or options.model_path:
            return self.plan
        if profile.model_path:
            return self._shared(make_plan(options))
        return replace(self.plan, thresholds=profile.thresholds or self.plan.thresholds)

    def _attend(self, headset: _Headset) -> None:
        if headset.sessions[1:]:
            old, new = headset.sessions
            if can_hand_over(old.snapshot(), new.snapshot()):
                self._retire(headset, old)
        elif headset.sessions and headset.next_up and is_worn(headset.latest.snapshot()):
            self._begin(headset, self._arrivals.reopen(headset.stream))
        if (
            headset.sessions
            and not headset.station.fit_checked
            and (reading := headset.latest.snapshot().reading)
        ):
            if not (advice := fit_advice(reading)):
                self.confirm_fit(headset.station.number)
            elif not headset.advised:
                headset.advised = True
                log.warning("%s: check the fit. %s", headset.station.name, " ".join(advice))

    def _retire(self, headset: _Headset, run: WearerSession) -> None:
        headset.sessions = tuple(other for other in headset.sessions if other is not run)
        self._close_in_background(run, headset.heir)

    def _close_in_background(self, run: WearerSession, heir: str | None) -> None:
        def close() -> None:
            run.close()
            if heir and run.session_path and not run.options.wearer:
                try:
                    attribute_session(run.session_path, heir)
                except InputError as error:
                    self._warn(str(run.session_path), str(error))

        self._closers.append(threading.Thread(target=close, name="closing"))
        self._closers[-1].start()

    def _leave_ended_stations(self, name: str) -> None:
        for headset in self._headsets:
            if not headset.sessions and headset.station.wearer == name:
                headset.station = replace(headset.station, wearer=None)

    def _worn_by(self, name: str | None) -> _Headset | None:
        return next((h for h in self._headsets if name and h.sessions and h.station.wearer == name), None)

    def _rostered(self, stream: Stream) -> str | None:
        self._read_roster()
        name = next((self._roster[key] for key in _roster_keys(stream) if key in self._roster), None)
        return None if self._worn_by(name) else name

    def _read_roster(self) -> None:
        self._roster_read_at = time.monotonic()
        try:
            self._roster = roster.read_roster()
            self._notices.pop("roster", None)
        except InputError as error:
            self._roster = {}
            self._warn("roster", f"Headsets are watched without names. {error}")

    def _remember(self, station: Station, name: str) -> None:
        try:
            key, *others = station.roster_keys
            roster.assign(key, name, also_called=others)
            self._notices.pop("remembering", None)
        except InputError as error:
            self._warn("remembering", f"The name is used for this shift, but is not remembered. {error}")

    def _warn(self, about: str, warning: str) -> None:
        if self._notices.get(about) != warning:
            self._notices[about] = warning
            log.warning("%s", warning)

    def _shared(self, plan: Plan) -> Plan:
        return replace(plan, threads=1, forest_queue=self._forest_queue, turns=self._turns)

    def _share_processor(self) -> None:
        before = self._budget.stride
        runs = [run for headset in self._headsets for run in headset.sessions]
        for run in runs:
            run.batch_for(len(runs))
        self._budget.share_out(time.monotonic(), [run.engine for run in runs])
        if self._budget.stride != before:
            log.warning("%s", self._pace() if self._budget.stride > 1 else "No longer overloaded.")

    def _look_for_common_fault(self) -> None:
        """Each alarm blames its own headset, which misleads when they all come together."""
        sources = [h.source for h in self._headsets if h.sessions and h.source.rate_hz]
        silent = sum(source.silence_s() >= SILENCE_S for source in sources)
        fault = _COMMON_FAULT if silent >= _TOGETHER and 2 * silent > len(sources) else ""
        if fault and not self._common_fault:
            log.warning("%s", fault)
        self._common_fault = fault

    def _pace(self) -> str:
        return (
            f"Overloaded: the fatigue score is updated every {self.hop_s:g} s, and sooner for anyone who "
            f"shows a sign. The eyes and all other signs are still watched every {self.plan.hop_s:g} s."
        )


def _roster_keys(stream: Stream) -> list[str]:
    """What the roster may call this headset, the most exact first."""
    if not stream.unique:
        return [f"{stream.label} on {stream.host}", stream.label, *filter(None, [stream.source_id])]
    # BlueMuse gives every headset the same source id, and muselsl the same name.
    return [stream.label, stream.source_id if replace(stream, name="").unique else stream.name]
