"""A fixed-size buffer with one writer and any number of readers, each keeping its own place."""

import threading

import numpy as np


class RingBuffer:
    def __init__(self, capacity: int, columns: int) -> None:
        self._rows = np.empty((capacity, columns))
        self._lock = threading.Lock()
        self.written = 0  # rows ever written

    def write(self, rows: np.ndarray) -> None:
        capacity = len(self._rows)
        kept = rows[-capacity:]
        with self._lock:
            start = (self.written + len(rows) - len(kept)) % capacity
            until_wrap = min(len(kept), capacity - start)
            self._rows[start : start + until_wrap] = kept[:until_wrap]
            self._rows[: len(kept) - until_wrap] = kept[until_wrap:]
            self.written += len(rows)

    def read(self, since: int) -> tuple[np.ndarray, int]:
        """A copy of the rows from number `since` on that are still held, and the number to ask for next."""
        with self._lock:
            first = max(since, self.written - len(self._rows), 0)
            return self._rows[np.arange(first, self.written) % len(self._rows)], self.written
