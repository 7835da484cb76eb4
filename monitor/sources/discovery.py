"""Finds EEG streams on LSL, and tells a live one from one that is only announced."""

import re
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from monitor.montage import CHANNELS, find_electrodes
from monitor.sources import liblsl

_OPEN_TIMEOUT_S = 2.0
_BUFFER_S = 30
_PULL_SAMPLES = 1024
_MICROVOLTS_PER = {"v": 1e6, "volt": 1e6, "volts": 1e6, "mv": 1e3, "millivolts": 1e3}
_MAX_UNLABELLED_CHANNELS = 8
_OTHER_ELECTRODE = re.compile(r"[FCPOT][3-8z]|O[12]", re.IGNORECASE)


class StreamError(Exception):
    """The stream cannot be opened, or is gone."""


class NotAMuseError(StreamError):
    pass


@dataclass(frozen=True)
class Stream:
    name: str
    source_id: str
    host: str
    uid: str  # new each time the sender starts
    rate_hz: float
    channel_count: int
    info: Any = field(compare=False, repr=False)

    @property
    def headset(self) -> tuple[str, str, str]:
        """What stays the same when the sender restarts."""
        return self.name, self.source_id, self.host

    @property
    def label(self) -> str:
        return f"{self.name} ({self.source_id})" if self.source_id else self.name


class Discovery:
    """Keeps looking in the background."""

    def __init__(self) -> None:
        self._resolver = liblsl.load().ContinuousResolver(forget_after=3.0)

    def streams(self) -> list[Stream]:
        found = [
            Stream(i.name(), i.source_id(), i.hostname(), i.uid(), i.nominal_srate(), i.channel_count(), i)
            for i in self._resolver.results()
            if i.type().lower() == "eeg"
        ]
        return sorted(found, key=lambda stream: (stream.headset, stream.uid))


class Inlet:
    """An open stream, cut down to the four electrodes in µV."""

    def __init__(self, stream: Stream) -> None:
        pylsl = liblsl.load()
        if stream.channel_count < len(CHANNELS) or stream.info.channel_format() == pylsl.cf_string:
            raise NotAMuseError(f"{stream.label} lacks four channels of numbers. Stream a Muse's raw EEG.")
        self.stream = stream
        try:
            # liblsl's own recovery hides an outage, and may move to another headset.
            self._inlet = pylsl.StreamInlet(stream.info, max_buflen=_BUFFER_S, recover=False)
            labels, units = _channel_descriptions(self._inlet.info(_OPEN_TIMEOUT_S), stream.channel_count)
            self._columns = _columns_of(stream, labels)
            self._scale = np.array(
                [_MICROVOLTS_PER.get(units[column].lower(), 1.0) for column in self._columns]
            )
            self._inlet.open_stream(_OPEN_TIMEOUT_S)
        except RuntimeError as error:
            raise StreamError(
                f"{stream.label} was found, but does not answer. Restart its program."
            ) from error

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """Everything waiting: (n, 4) samples and (n,) timestamps."""
        pulls: list[tuple[np.ndarray, np.ndarray]] = []
        try:
            while not pulls or len(pulls[-1][1]) == _PULL_SAMPLES:
                pulls.append(self._inlet.pull_chunk(0.0, _PULL_SAMPLES, as_numpy=True))
        except RuntimeError as error:
            if not pulls:
                raise StreamError(f"{self.stream.label} has gone.") from error
        samples, stamps = pulls[0] if len(pulls) == 1 else map(np.concatenate, zip(*pulls, strict=True))
        return samples[:, self._columns] * self._scale, stamps


def _channel_descriptions(info: Any, count: int) -> tuple[list[str], list[str]]:
    labels, units = [], []
    channel = info.desc().child("channels").child("channel")
    for _ in range(count):
        labels.append(channel.child_value("label"))
        units.append(channel.child_value("unit"))
        channel = channel.next_sibling()
    return labels, units


def _columns_of(stream: Stream, labels: list[str]) -> list[int]:
    if columns := find_electrodes(labels):
        return columns
    if stream.channel_count > _MAX_UNLABELLED_CHANNELS or any(map(_OTHER_ELECTRODE.fullmatch, labels)):
        raise NotAMuseError(
            f"{stream.label} is not a Muse: its {stream.channel_count} channels are not "
            f"{', '.join(CHANNELS)}. Choose another stream."
        )
    return list(range(len(CHANNELS)))


def survey(wait_s: float = 2.0) -> list[tuple[Stream, str]]:
    """Each EEG stream with its state: "live", "found, no data", or why it is unusable."""
    discovery = Discovery()
    time.sleep(wait_s / 2)
    states: dict[Stream, str] = {}
    silent = []
    for stream in discovery.streams():
        states[stream] = "found, no data"
        try:
            silent.append(Inlet(stream))
        except NotAMuseError:
            states[stream] = "not a Muse"
        except StreamError:
            continue
    deadline = time.monotonic() + wait_s
    while silent and time.monotonic() < deadline:
        time.sleep(0.05)
        for inlet in list(silent):
            try:
                if len(inlet.pull()[1]):
                    states[inlet.stream] = "live"
                    silent.remove(inlet)
            except StreamError:
                silent.remove(inlet)
    return list(states.items())
