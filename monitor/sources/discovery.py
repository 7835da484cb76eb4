"""Finds EEG streams on LSL, and tells a live one from one that is only announced."""

import math
import re
import threading
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from monitor.errands import background_log
from monitor.montage import CHANNELS, find_electrodes
from monitor.sources import liblsl

log = background_log(__name__)

OPEN_TIMEOUT_S = 2.0
FORGET_AFTER_S = 3.0
_BUFFER_S = 30
_PULL_SAMPLES = 1024
_MICROVOLTS_PER = {"v": 1e6, "volt": 1e6, "volts": 1e6, "mv": 1e3, "millivolts": 1e3}
_MAX_UNLABELLED_CHANNELS = 8
_OTHER_ELECTRODE = re.compile(r"[FCPOT][3-8z]|O[12]", re.IGNORECASE)
# A Bluetooth address, the UUID that macOS gives instead, a serial number, or a name such as Muse-41D2.
_DEVICE = re.compile(
    r"([0-9a-f]{2}[:-]){5}[0-9a-f]{2}|(?=[a-f]*\d)[0-9a-f]{8}|MuseS?-[0-9a-f]{4}\b", re.IGNORECASE
)
_EEG_TYPES = ("eeg", "raweeg", "eegraw")
_LOWEST_EEG_RATE_HZ = 100
_LIST_EVERY_S = 0.2
_RENEW_EVERY_S = 5.0
_WARM_UP_S = 1.5  # until then a new resolver has not heard from everyone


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
    type: str = "EEG"

    @property
    def unique(self) -> bool:
        """Whether the stream names its device. If not, two headsets can look the same."""
        return bool(_DEVICE.search(f"{self.name} {self.source_id}"))

    @property
    def headset(self) -> tuple[str, str, str]:
        """What stays the same when the sender restarts. The host counts only if nothing else would tell."""
        return self.name, self.source_id, "" if self.unique else self.host

    @property
    def label(self) -> str:
        return f"{self.name} ({self.source_id})" if self.source_id else self.name

    def is_called(self, wanted: str) -> bool:
        return wanted in (self.name, self.source_id, self.label)


class Discovery:
    """Keeps looking in the background, and starts afresh when that fails. Any thread may ask."""

    def __init__(self) -> None:
        self.problem = ""
        self._pylsl = liblsl.load()
        self._lock = threading.Lock()
        self._resolver: Any = None
        self._found: list[Stream] = []
        self._described: dict[str, Stream] = {}  # by uid, as the present resolver found them
        self._has_muse_labels: dict[str, bool] = {}  # by uid, for streams whose type does not say EEG
        self._listed_at = self._renewed_at = -math.inf
        self._doubted = False
        self.everything()

    def streams(self) -> list[Stream]:
        """Those that carry EEG."""
        return [stream for stream in self.everything() if self._is_eeg(stream)]

    def everything(self) -> list[Stream]:
        with self._lock:
            now = time.monotonic()
            if now - self._listed_at >= _LIST_EVERY_S:
                self._listed_at = now
                try:
                    self._list(now)
                except Exception as error:  # whatever liblsl throws, the headsets already found must go on
                    problem = (
                        f"The search for LSL streams has failed ({error}), so no new or returning headset "
                        "is found. It is being restarted; if this lasts, restart the app."
                    )
                    if problem != self.problem:
                        log.warning("%s", problem)
                    self.problem, self._resolver, self._found = problem, None, []
            return self._found

    def doubt(self) -> None:
        """A listed stream did not answer. A resolver keeps a sender's first address, even once it moves."""
        self._doubted = True

    def _list(self, now: float) -> None:
        # A resolver that has died without a word looks like an empty network.
        if (self._doubted or not self._found) and now - self._renewed_at >= _RENEW_EVERY_S:
            self._renewed_at, self._doubted, self._described = now, False, {}
            self._resolver = self._pylsl.ContinuousResolver(forget_after=FORGET_AFTER_S)
        if self._resolver is None:
            return
        found = {stream.uid: stream for stream in self._found if now - self._renewed_at < _WARM_UP_S}
        # Describing a stream takes nine calls into liblsl, which adds up in a large crew.
        listed = {info.uid(): info for info in self._resolver.results()}
        self._described = {uid: self._described.get(uid) or _stream_of(info) for uid, info in listed.items()}
        self._found = sorted(
            (found | self._described).values(), key=lambda stream: (stream.headset, stream.uid)
        )
        self.problem = ""

    def _is_eeg(self, stream: Stream) -> bool:
        if re.sub(r"[\W_]", "", stream.type.lower()) in _EEG_TYPES:
            return True
        if stream.channel_count < len(CHANNELS) or 0 < stream.rate_hz < _LOWEST_EEG_RATE_HZ:
            return False
        if stream.uid not in self._has_muse_labels:
            self._has_muse_labels[stream.uid] = False
            threading.Thread(target=self._read_labels, args=[stream], name="labels", daemon=True).start()
        return self._has_muse_labels.get(stream.uid, False)

    def _read_labels(self, stream: Stream) -> None:
        try:
            info = self._pylsl.StreamInlet(stream.info, max_buflen=1, recover=False).info(OPEN_TIMEOUT_S)
        except RuntimeError:
            time.sleep(_RENEW_EVERY_S)
            self._has_muse_labels.pop(stream.uid, None)  # so that it is asked again
            return
        labels, _ = _channel_descriptions(info, stream.channel_count)
        columns = find_electrodes(labels)
        # Channels that are merely numbered could be anything.
        self._has_muse_labels[stream.uid] = columns is not None and "TP9" in labels[columns[0]].upper()


def _stream_of(info: Any) -> Stream:
    names = info.name(), info.source_id(), info.hostname(), info.uid()
    return Stream(*names, info.nominal_srate(), info.channel_count(), info, info.type())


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
            labels, units = _channel_descriptions(self._inlet.info(OPEN_TIMEOUT_S), stream.channel_count)
            self._columns = _columns_of(stream, labels)
            self._scale = np.array(
                [_MICROVOLTS_PER.get(units[column].lower(), 1.0) for column in self._columns]
            )
            self._inlet.open_stream(OPEN_TIMEOUT_S)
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
    for _ in range(4):  # each look starts to read the labels of streams that are new
        time.sleep(wait_s / 8)
        discovery.streams()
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
