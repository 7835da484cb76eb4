"""The operator's keys without a window: a letter and Enter on standard input."""

import os
import sys
import threading
from collections.abc import Callable, Sequence

from monitor.runtime.commands import Commands

HELP = (
    "Type a letter and Enter: r answer a check, a acknowledge, s snooze, t tired, f fine, "
    "p pause for a break, g go on, c calibrate. Ctrl+C stops."
)
_ACTIONS: dict[bytes, Callable[[Commands], None]] = {
    b"r": lambda wearer: wearer.answer(),
    b"a": lambda wearer: wearer.acknowledge(),
    b"s": lambda wearer: wearer.snooze(),
    b"t": lambda wearer: wearer.mark("tired"),
    b"f": lambda wearer: wearer.mark("fine"),
    b"p": lambda wearer: wearer.pause(),
    b"g": lambda wearer: wearer.resume(),
    b"c": lambda wearer: wearer.recalibrate(),
}
_FOR_EVERYONE = (b"a", b"s")


def obey(line: bytes, wearers: Sequence[Commands]) -> None:
    """With several wearers, `r 2` answers for the second: one person's key never answers for another."""
    letter, _, number = line.strip().lower().partition(b" ")
    if letter == b"r" and number.strip().isdigit():
        for wearer in wearers[int(number) - 1 : int(number)]:
            wearer.answer("supervisor")
    elif letter in _ACTIONS and not number and (len(wearers) == 1 or letter in _FOR_EVERYONE):
        for wearer in wearers:
            _ACTIONS[letter](wearer)


def listen(runs: Callable[[], Sequence[Commands]]) -> None:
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
                obey(line, runs())

    threading.Thread(target=read, name="keys", daemon=True).start()
