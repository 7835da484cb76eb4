"""Publishes the score and the alarms as LSL streams, for users who ask for it."""

import json
import math

from monitor.alarm_event import AlarmEvent
from monitor.reading import Reading
from monitor.sources import liblsl


class Outlets:
    def __init__(self, name: str, hop_s: float) -> None:
        pylsl = liblsl.load()
        score = pylsl.StreamInfo(f"{name} fatigue", "Fatigue", 2, 1 / hop_s, "float32", f"fatigue:{name}")
        score.set_channel_labels(["fatigue", "eyes_closed"])
        alarms = pylsl.StreamInfo(f"{name} alarms", "Markers", 1, 0, "string", f"fatigue-alarms:{name}")
        self._score, self._alarms = pylsl.StreamOutlet(score), pylsl.StreamOutlet(alarms)

    def __call__(self, item: Reading | AlarmEvent) -> None:
        if isinstance(item, Reading):
            self._score.push_sample([math.nan if item.fatigue is None else item.fatigue, item.eyes_closed])
        else:
            self._alarms.push_sample([json.dumps(item.as_row())])
