"""Publishes readings, alarms and checks as LSL streams, for users who ask for it."""

import json
import math
from typing import Any

from monitor.alarm_event import AlarmEvent, CheckEvent
from monitor.errands import Errands, background_log
from monitor.errors import InputError
from monitor.reading import Reading
from monitor.sources import liblsl

log = background_log(__name__)

_PUSHES = Errands("outlets")


class Outlets:
    def __init__(self, name: str, hop_s: float) -> None:
        pylsl = liblsl.load()
        score = pylsl.StreamInfo(f"{name} fatigue", "Fatigue", 2, 1 / hop_s, "float32", f"fatigue:{name}")
        score.set_channel_labels(["fatigue", "eyes_closed"])

        def text_outlet(what: str, kind: str) -> Any:
            info = pylsl.StreamInfo(f"{name} {what}", kind, 1, 0, "string", f"fatigue-{what}:{name}")
            return pylsl.StreamOutlet(info)

        self._score = pylsl.StreamOutlet(score)
        self._signs = text_outlet("signs", "FatigueSigns")
        self._alarms, self._checks = text_outlet("alarms", "Markers"), text_outlet("checks", "Markers")

    def __call__(self, item: Reading | AlarmEvent | CheckEvent) -> None:
        if isinstance(item, Reading):
            self._score.push_sample([math.nan if item.fatigue is None else item.fatigue, item.eyes_closed])
            self._signs.push_sample([json.dumps(item.as_row() | item.signs_as_json())])
        else:
            outlet = self._alarms if isinstance(item, AlarmEvent) else self._checks
            outlet.push_sample([json.dumps(item.as_row())])


class BackgroundOutlets:
    """Opens and feeds Outlets on another thread, because liblsl opens files and sockets."""

    def __init__(self, name: str, hop_s: float) -> None:
        self._outlets: Outlets | None = None
        _PUSHES.add(lambda: self._open(name, hop_s))

    def __call__(self, item: Reading | AlarmEvent | CheckEvent) -> None:
        _PUSHES.add(lambda: self._outlets and self._outlets(item))

    def _open(self, name: str, hop_s: float) -> None:
        try:
            self._outlets = Outlets(name, hop_s)
        except (InputError, RuntimeError) as error:
            log.warning("The score cannot be published: %s", error)
