"""The LSL streams that go with a headset's EEG: motion and battery level."""

import math
import re
import threading
import time
from functools import lru_cache
from typing import Any

import numpy as np

from monitor.sources import liblsl
from monitor.sources.discovery import OPEN_TIMEOUT_S, Stream
from monitor.sources.side_signals import SideSignals

_BUFFER_S = 30
_RETRY_S = 2.0
_SENSOR_WORDS = re.compile(
    r"[ _-]?(?<![a-z0-9])"
    r"((raw.?)?eeg|acc(elerometer|eleration|.?gyro)?|gyro(scope)?|motion|battery|telemetry)(?![a-z0-9])",
    re.IGNORECASE,
)
# In the stream's type, or else its name; and the channels that the sensor needs.
_SENSORS = (
    ("motion", r"motion|acc.?gyro", 6),
    ("acc", r"acc(el\w*)?$", 3),
    ("gyro", r"gyro(scope)?$", 3),
    ("battery", r"(battery|telemetry)$", 1),
)


class SideInlet:
    """Opens in the background, so that a stream which does not answer never holds up the EEG."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.clock_offset_s = 0.0  # from the sender's LSL clock to ours
        self._inlet: Any = None
        self._lost_at = math.inf
        threading.Thread(target=self._open, name="side inlet", daemon=True).start()

    @property
    def is_open(self) -> bool:
        return self._inlet is not None

    @property
    def worth_retrying(self) -> bool:
        return time.monotonic() - self._lost_at > _RETRY_S

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """(n, channels) values, which are bytes on a stream of text, and (n,) stamps."""
        try:
            if self._inlet:
                return self._inlet.pull_chunk(0.0, 256, as_numpy=True)
        except RuntimeError:
            self._inlet, self._lost_at = None, time.monotonic()
        return np.empty((0, self.stream.channel_count)), np.empty(0)

    def _open(self) -> None:
        try:
            inlet = liblsl.load().StreamInlet(self.stream.info, max_buflen=_BUFFER_S, recover=False)
            inlet.open_stream(OPEN_TIMEOUT_S)
        except RuntimeError:
            self._lost_at = time.monotonic()
            return
        self._inlet = inlet
        self._opened(inlet)

    def _opened(self, inlet: Any) -> None:
        """Still in the background."""


class SideInlets:
    def __init__(self) -> None:
        self._inlets: dict[str, tuple[str, SideInlet]] = {}  # by uid, with the sensor

    def follow(self, eeg: Stream | None, streams: list[Stream]) -> None:
        """Keeps open those of `streams` that come from the same headset as `eeg`."""
        found = companions_of(eeg, streams) if eeg else {}
        self._inlets = {
            uid: (sensor, inlet)
            for uid, (sensor, inlet) in self._inlets.items()
            if eeg and _family(inlet.stream) == _family(eeg) and not inlet.worth_retrying
        }
        for stream, sensor in found.items():
            if stream.uid not in self._inlets:
                self._inlets[stream.uid] = sensor, SideInlet(stream)

    def pull_into(self, side_signals: SideSignals) -> None:
        for sensor, inlet in self._inlets.values():
            values, stamps = inlet.pull()
            if len(stamps) and values.dtype != object:
                side_signals.add(sensor, values, stamps)


def companions_of(eeg: Stream, streams: list[Stream]) -> dict[Stream, str]:
    """A headset's streams are named alike, but for the sensor. None are taken if two headsets look alike."""
    family = _family(eeg)
    if not eeg.unique and any(s.headset == eeg.headset and s.uid != eeg.uid for s in streams):
        return {}
    return {s: sensor for s in streams if _family(s) == family and (sensor := _sensor_of(s))}


def _family(stream: Stream) -> tuple[str, str, str]:
    return _without_sensor(stream.name), _without_sensor(stream.source_id), stream.host


@lru_cache(maxsize=4096)  # each of a hundred headsets asks about every stream, several times a second
def _without_sensor(name: str) -> str:
    return _SENSOR_WORDS.sub("", name)


def _sensor_of(stream: Stream) -> str | None:
    if stream.type.upper() == "EEG":
        return None
    for text in (stream.type, stream.name):
        for sensor, pattern, channels in _SENSORS:
            if stream.channel_count >= channels and re.search(pattern, text, re.IGNORECASE):
                return sensor
    return None
