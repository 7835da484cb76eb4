"""Scores one recording on several cores: threads run the kernel on windows ahead of the pipeline."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from monitor.dsp.spectrum import WINDOW_S
from monitor.dsp.windows import Window, Windower
from monitor.errors import InputError
from monitor.features.measurement import Meter
from monitor.features.persistence import total_persistence
from monitor.pipeline import Pipeline
from monitor.reading import Reading
from monitor.recording import Recording

_WINDOWS_A_THREAD = 32  # of about 65 kB each; at a 4 s hop, one in four is work for the kernel

_Totals = dict[bytes, tuple[float, float]]  # TP0 and TP1, by the channel's samples
_Step = tuple[Window | None, Future[_Totals] | None]  # no window stands for a gap


def score_ahead(
    recording: Recording, *, threads: int, hop_s: float = 1.0, **options: Any
) -> Iterator[Reading]:
    """The readings of `score_recording`, in flat memory. `options` are those of Pipeline."""
    ready: _Totals = {}

    def measure(window: Window) -> _Totals:
        signals = window.samples[window.contact.usable]
        return {signal.tobytes(): total_persistence(signal) for signal in signals}

    def look_up(signal: np.ndarray) -> tuple[float, float]:
        return ready.get(signal.tobytes()) or total_persistence(signal)

    # Calibration also measures windows between long hops. Those are not foreseen: share their channels.
    meter = Meter(threads=threads if hop_s > WINDOW_S else 1, persistence=look_up)
    pipeline = Pipeline(recording.rate_hz, hop_s=hop_s, meter=meter, **options)
    pool = ThreadPoolExecutor(threads, thread_name_prefix="look-ahead")
    steps = (
        (window, pool.submit(measure, window) if window and window.on_hop else None)
        for window in _windows(recording, hop_s)
    )
    try:
        for window, totals in _started_early(steps, threads * _WINDOWS_A_THREAD):
            ready = totals.result() if totals else {}
            if window is None:
                pipeline.interrupt()
            elif reading := pipeline.take(window):
                yield reading
    finally:
        pool.shutdown(cancel_futures=True)


def _windows(recording: Recording, hop_s: float) -> Iterator[Window | None]:
    windower = Windower(recording.rate_hz, hop_s, each_second=True)
    for chunk in recording.chunks():
        windower.skip(chunk.gap_s)
        if chunk.gap_s:
            yield None
        yield from windower.push(chunk.samples, motion=chunk.motion)


def _started_early(steps: Iterator[_Step], most: int) -> Iterator[_Step]:
    """The same steps, drawn up to `most` ahead. Working in runs of half that keeps the caches warm."""
    started: deque[_Step] = deque()
    try:
        for step in steps:
            started.append(step)
            if len(started) >= most:
                yield from (started.popleft() for _ in range(most // 2))
    except InputError:
        yield from started  # a file that breaks off still gives every reading up to there
        raise
    yield from started
