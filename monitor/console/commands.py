"""The operator's keys without a window: a letter and Enter on standard input."""

import os
import sys
import threading
from collections.abc import Callable, Sequence

from monitor.runtime.engine import Engine
from monitor.runtime.wearer_session import WearerSession

HELP = "Type a letter and Enter: a acknowledge, s snooze, t tired, f fine, c calibrate. Ctrl+C stops."
_ACTIONS: dict[bytes, Callable[[Engine], None]] = {
    b"a": Engine.acknowledge,
    b"s": Engine.snooze,
    b"t": lambda engine: engine.mark("tired"),
    b"f": lambda engine: engine.mark("fine"),
    b"c": Engine.recalibrate,
}
_FOR_EVERYONE = (b"a", b"s")


def listen(runs: Callable[[], Sequence[WearerSession]]) -> None:
    try:
        descriptor = sys.stdin.fileno()
        if sys.platform != "win32" and os.isatty(descriptor) and os.tcgetpgrp(descriptor) != os.getpgrp():
            return  # reading from the background would suspend the whole program
    except (AttributeError, OSError, ValueError):
        return

    def read() -> None:
        # Unbuffered, because Python cannot shut down while a thread holds sys.stdin's lock.
        with open(descriptor, "rb", buffering=0, closefd=False) as keys:
            while line := keys.readline(80):
                letter, watched = line.strip().lower(), runs()
                if letter in _ACTIONS and (len(watched) == 1 or letter in _FOR_EVERYONE):
                    for run in watched:
                        _ACTIONS[letter](run.engine)

    threading.Thread(target=read, name="keys", daemon=True).start()
