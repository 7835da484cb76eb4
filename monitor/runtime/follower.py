"""Follows the monitors that other computers publish, so that each scores its own wearers."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from monitor.alarms.escalation import Escalator
from monitor.alarms.messages import Messenger
from monitor.errands import background_log
from monitor.runtime.options import Options
from monitor.runtime.remote_wearer import RemoteWearer
from monitor.runtime.snapshot import Snapshot
from monitor.runtime.status_message import STREAM_TYPE, StatusMessage, decode
from monitor.sources.discovery import Discovery
from monitor.sources.side_inlets import SideInlet
from monitor.sources.source import arrival_clock
from monitor.storage.settings import Settings
from monitor.wording import printable

log = background_log(__name__)

MAX_WEARERS = 2000
NOBODY = (
    "No monitor was found to follow. On each wearer's computer, run `live --publish --network`, "
    "and start this one with --network too."
)
_ROUND_S = 0.25
_REOPEN_AFTER_S = 10.0  # a connection to an address that the sender has left stays open and silent
_PARTING_WAIT_S = 5.0


class Follower:
    def __init__(self, options: Options, clock: Callable[[], float] = arrival_clock) -> None:
        self.options = options
        self.runs: list[RemoteWearer] = []  # in order of arrival
        self.on_join: Callable[[RemoteWearer], None] = lambda wearer: None
        self.done = threading.Event()
        self._clock, self._began = clock, clock()
        self._discovery = Discovery()
        self._inlets: dict[str, tuple[SideInlet, float]] = {}  # by uid, with when each was last heard
        self._by_session: dict[str, RemoteWearer] = {}
        self._messengers: dict[RemoteWearer, Messenger] = {}
        self._escalator = _escalator_for(options.settings)
        self._notices: dict[str, str] = {}
        self._thread = threading.Thread(target=self._run, name="follower", daemon=True)

    @property
    def warnings(self) -> list[str]:
        nobody = "" if self.runs or self._clock() - self._began < 5 else NOBODY
        found = (self._discovery.problem, nobody, *self._notices.copy().values(), *self._escalator.failures)
        return list(filter(None, found))

    def start(self) -> None:
        self._thread.start()

    def snapshots(self) -> dict[RemoteWearer, Snapshot]:
        return {wearer: wearer.snapshot() for wearer in self.runs}

    def apply_settings(self, settings: Settings) -> None:
        self.options = replace(self.options, settings=settings)
        self._escalator.close()
        self._escalator = _escalator_for(settings)
        for wearer, messenger in self._messengers.copy().items():
            wearer.apply_settings(settings)
            messenger.hand_over_to(self._escalator)

    def close(self) -> None:
        self.done.set()
        if self._thread.is_alive():
            self._thread.join()
        self._inlets = {}
        self._escalator.close(_PARTING_WAIT_S)

    def step(self) -> None:
        now_s = self._clock() - self._began
        try:
            self._listen(now_s)
            self._notices.pop("listening", None)
        except Exception as error:  # the wearers then fall silent, which is an alarm
            self._warn(
                "listening", f"The other computers cannot be heard ({error!r}). If this lasts, restart."
            )
        for wearer in self.runs:
            wearer.tick(now_s)

    def _run(self) -> None:
        while not self.done.wait(_ROUND_S):
            self.step()
            if self._clock() - self._began >= (self.options.duration_s or math.inf):
                self.done.set()

    def _listen(self, now_s: float) -> None:
        for stream in self._discovery.everything():
            if stream.type == STREAM_TYPE and stream.uid not in self._inlets:
                self._inlets[stream.uid] = SideInlet(stream), now_s
        for uid, (inlet, heard_s) in list(self._inlets.items()):
            for values in inlet.pull()[0]:
                self._inlets[uid] = inlet, (heard_s := now_s)
                try:
                    self._deliver(decode(values[0], inlet.stream.host), now_s)
                except ValueError as error:
                    name = printable(inlet.stream.name[:80])
                    self._warn(
                        uid, f"{name} cannot be followed: {error}. Use the same version on both computers."
                    )
            if inlet.worth_retrying or now_s - heard_s >= _REOPEN_AFTER_S:
                del self._inlets[uid]
                self._discovery.doubt()

    def _deliver(self, message: StatusMessage, now_s: float) -> None:
        wearer = self._by_session.get(message.session_id)
        renamed = wearer and wearer.name != message.snapshot.about.name  # a guest, once the headset is found
        if renamed and any(other.can_be(message) for other in self.runs if other is not wearer):
            self.runs, wearer = [other for other in self.runs if other is not wearer], None
        if wearer := wearer or self._newcomer(message, now_s):
            wearer.hear(message, now_s)

    def _newcomer(self, message: StatusMessage, now_s: float) -> RemoteWearer | None:
        if wearer := next((known for known in self.runs if known.can_be(message)), None):
            del self._by_session[wearer.session_id]
        elif len(self.runs) >= MAX_WEARERS:
            self._warn("full", f"More than {MAX_WEARERS} wearers. Follow the others from another computer.")
            return None
        else:
            wearer, messenger = RemoteWearer(message, self.options, now_s), Messenger(self._escalator)
            wearer.on_silence_event = lambda event: messenger.on_event(event, wearer.name)
            self._messengers[wearer] = messenger
            self.on_join(wearer)
            self.runs = [*self.runs, wearer]
        self._by_session[message.session_id] = wearer
        return wearer

    def _warn(self, about: str, warning: str) -> None:
        if self._notices.get(about) != warning:
            self._notices[about] = warning
            log.warning("%s", warning)


def _escalator_for(settings: Settings) -> Escalator:
    return Escalator(settings["notify.urls"], settings["notify.timeout_s"], settings["notify.retries"])
