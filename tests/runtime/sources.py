from collections import deque

from monitor.recording import Chunk
from tests.helpers import wait_for


class HandFed:
    """A live source that gives whatever the test puts in."""

    kind, name, rate_hz, problem, finished = "live", "Test headset", 256, "It has gone.", False

    def __init__(self):
        self.waiting, self.silent_s = deque(), 0.0

    def read(self):
        if self.waiting and isinstance(self.waiting[0], Exception):
            raise self.waiting.popleft()
        return [self.waiting.popleft()] if self.waiting else []

    def silence_s(self):
        return self.silent_s

    def close(self):
        pass


def feed(run, samples, gap_s=0.0):
    """A second at a time, waiting for the worker, so that no window is skipped."""
    for start in range(0, len(samples), 256):
        piece = samples[start : start + 256]
        total = run.engine.ring.written + len(piece)
        run.source.waiting.append(Chunk(piece, 0.0 if start else gap_s))
        wait_for(lambda end=total: run.engine.scorer and run.engine.scorer.cursor == end)
