"""Markers from an LSL stream of the user's choice, added to any live source."""

import math
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.recording import Chunk
from monitor.sources import liblsl
from monitor.sources.discovery import OPEN_TIMEOUT_S, Discovery, Stream
from monitor.sources.side_inlets import SideInlet
from monitor.sources.source import Source, arrival_clock

_SEARCH_EVERY_S = 0.5
_WARN_AFTER_S = 5.0
_OLDEST_STAMP_S = 5.0  # a stamp further than this from every known clock is on some other one
_MOST_WAITING = 10_000
_LONGEST_TEXT = 1000


def marker_streams(wait_s: float = 1.5, discovery: Discovery | None = None) -> list[Stream]:
    """The streams that look like markers: by their type, or by having text or no regular rate."""
    discovery = discovery or Discovery()
    time.sleep(wait_s)
    eeg, text = discovery.streams(), liblsl.load().cf_string
    return [
        stream
        for stream in discovery.everything()
        if "marker" in stream.type.lower()
        or stream.info.channel_format() == text
        or (not stream.rate_hz and stream.channel_count == 1 and stream not in eeg)
    ]


class _MarkerInlet(SideInlet):
    def _opened(self, inlet: Any) -> None:
        with suppress(RuntimeError):
            self.clock_offset_s = inlet.time_correction(OPEN_TIMEOUT_S)


class WithMarkers:
    """A Source. `stream_name` is a name, source id or label; the stream may start late, and come and go."""

    def __init__(self, source: Source, stream_name: str) -> None:
        self._source, self._wanted = source, stream_name
        self._discovery = Discovery()
        self._lsl_clock = liblsl.load().local_clock
        self._inlet: SideInlet | None = None
        self._waiting: deque[tuple[float, str]] = deque(maxlen=_MOST_WAITING)  # on the arrival clock
        self._open_at, self._searched_at = time.monotonic(), -math.inf

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)

    @property
    def warning(self) -> str:
        if time.monotonic() - self._open_at < _WARN_AFTER_S or (self._inlet and self._inlet.is_open):
            return getattr(self._source, "warning", "")
        return (
            f"No marker stream named “{self._wanted}” was found, so no markers are recorded. "
            "Start its program; `fatigue-monitor streams` lists the choices."
        )

    def read(self) -> list[Chunk]:
        chunks = list(self._source.read())
        now = arrival_clock()
        self._search()
        self._pull(now)
        if chunks and self._waiting and self._source.rate_hz:
            last = chunks[-1]
            start = now - self._age_of_first_sample(last, self._source.rate_hz)
            markers = tuple((moment - start, text) for moment, text in self._waiting)
            chunks[-1] = replace(last, markers=last.markers + markers)
            self._waiting.clear()
        return chunks

    def silence_s(self) -> float:
        return self._source.silence_s()

    def close(self) -> None:
        self._inlet = None
        self._source.close()

    def _search(self) -> None:
        if self._inlet and self._inlet.is_open:
            self._open_at = time.monotonic()
        elif time.monotonic() - self._searched_at >= _SEARCH_EVERY_S and (
            self._inlet is None or self._inlet.worth_retrying
        ):
            self._searched_at = time.monotonic()
            named = [stream for stream in self._discovery.everything() if stream.is_called(self._wanted)]
            # A stream with a regular rate is a signal: it would flood the session.
            usable = [s for s in named if not s.rate_hz or "marker" in s.type.lower()]
            self._inlet = _MarkerInlet(usable[0]) if usable else None

    def _pull(self, now: float) -> None:
        if self._inlet:
            for values, stamp in zip(*self._inlet.pull(), strict=True):
                if text := _text_of(values, regular=self._inlet.stream.rate_hz > 0):
                    age_s = self._age_s(float(stamp), self._inlet.clock_offset_s)
                    self._waiting.append((now - (age_s or 0.0), text))

    def _age_of_first_sample(self, chunk: Chunk, rate_hz: float) -> float:
        stamped = chunk.timestamps is not None
        age_s = self._age_s(float(chunk.timestamps[-1])) if stamped else None  # type: ignore[index]
        return (age_s or 0.0) + (len(chunk.samples) - 1) / rate_hz

    def _age_s(self, stamp: float, lsl_offset_s: float = 0.0) -> float | None:
        """Senders stamp with the LSL clock or with Unix time, and do not say which."""
        ages = (self._lsl_clock() - lsl_offset_s - stamp, time.time() - stamp, arrival_clock() - stamp)
        return next((age for age in ages if abs(age) < _OLDEST_STAMP_S), None)


def _text_of(values: np.ndarray, regular: bool) -> str:
    """Empty for the zeros that a marker stream with a regular rate sends between its markers."""
    if values.dtype == object:
        return " ".join(value.decode(errors="replace") for value in values).strip()[:_LONGEST_TEXT]
    if regular and not values.any():
        return ""
    return " ".join(
        f"{value:.15g}" if values.itemsize > 4 else str(value).removesuffix(".0") for value in values
    )
