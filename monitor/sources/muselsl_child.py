"""muselsl's own command line, made to end when its parent does, however the parent dies."""

import os
import runpy
import signal
import sys
import threading
import time


def end_with_parent() -> None:
    """The parent holds our standard input open for as long as it lives."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        signal.raise_signal(signal.SIGINT)  # muselsl lets go of the headset on Ctrl+C
        time.sleep(2)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    end_with_parent()
    runpy.run_module("muselsl", run_name="__main__")
