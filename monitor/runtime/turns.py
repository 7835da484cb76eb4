"""Lets a crew's threads run Python one at a time, in the order in which they asked.

Left to compete, hundreds of threads pass the interpreter round at every NumPy call, and spend more time
switching than working.
"""

import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_TURN_S = 0.5  # then the next in line takes over, so that a thread that hangs blocks no alarm
# Each NumPy call can lose the interpreter to the window for this long. Python's own 5 ms add up to seconds.
_SWITCH_INTERVAL_S = 0.0003


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._line: deque[tuple[int, threading.Event]] = deque()
        self._holder: int | None = None
        self._taken_at = 0.0
        sys.setswitchinterval(min(sys.getswitchinterval(), _SWITCH_INTERVAL_S))

    @contextmanager
    def taken(self, first: bool = False) -> Iterator[None]:
        """With `first`, it joins the front of the line."""
        self._take(first)
        try:
            yield
        finally:
            self._give_up()

    @contextmanager
    def lent(self) -> Iterator[None]:
        """Others go on while this thread waits for something."""
        had_it = self._give_up()
        try:
            yield
        finally:
            if had_it:
                self._take(first=True)

    def _take(self, first: bool) -> None:
        called = threading.Event()
        with self._lock:
            (self._line.appendleft if first else self._line.append)((threading.get_ident(), called))
            self._move_on()
        while not called.wait(_LONGEST_TURN_S):
            with self._lock:
                self._move_on()

    def _give_up(self) -> bool:
        with self._lock:
            if self._holder != threading.get_ident():
                return False
            self._holder = None
            self._move_on()
            return True

    def _move_on(self) -> None:
        now = time.monotonic()
        if self._line and (self._holder is None or now - self._taken_at >= _LONGEST_TURN_S):
            self._holder, called = self._line.popleft()
            self._taken_at = now
            called.set()
