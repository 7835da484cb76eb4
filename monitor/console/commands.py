"""The operator's keys without a window: a letter and Enter on standard input."""

import os
import sys
import threading
from collections.abc import Callable, Sequence

from monitor.runtime.commands import AlarmCommands, Commands

HELP = (
    "Type a letter and Enter: r answer a check, a acknowledge, s snooze, t tired, f fine, "
    "p pause for a break, g go on, c calibrate. Ctrl+C stops."
)
CREW_HELP = "Type and Enter: r NUMBER answer that wearer's check, a acknowledge, s snooze. Ctrl+C stops."
_FOR_EVERYONE: dict[bytes, Callable[[AlarmCommands], None]] = {
    b"a": lambda wearer: wearer.acknowledge(),
    b"s": lambda wearer: wearer.snooze(),
}
_FOR_ONE: dict[bytes, Callable[[Commands], None]] = {
    b"r": lambda wearer: wearer.answer(),
    b"t": lambda wearer: wearer.mark("tired"),
    b"f": lambda wearer: wearer.mark("fine"),
    b"p": lambda wearer: wearer.pause(),
    b"g": lambda wearer: wearer.resume(),
    b"c": lambda wearer: wearer.recalibrate(),
}


def obey(line: bytes, wearers: Sequence[AlarmCommands]) -> None:
    """With several wearers, `r 2` answers for the second: one person's key never answers for another."""
    letter, _, number = line.strip().lower().partition(b" ")
    here = [wearer for wearer in wearers if isinstance(wearer, Commands)]  # not on another computer
    if letter == b"r" and number.strip().isdigit():
        for wearer in here[int(number) - 1 : int(number)]:
            wearer.answer("supervisor")
    elif letter in _FOR_ONE and not number and len(here) == 1:
        _FOR_ONE[letter](here[0])
    elif letter in _FOR_EVERYONE and not number:
        for anyone in wearers:
            _FOR_EVERYONE[letter](anyone)


def listen(runs: Callable[[], Sequence[AlarmCommands]]) -> None:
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
