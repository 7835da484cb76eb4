"""The process that talks to the headset. It ends when its parent does, however the parent dies."""

import argparse
import os
import signal
import sys
import threading
import time


def end_with_parent() -> None:
    """The parent holds our standard input open for as long as it lives.

    On Windows, a read that waits on standard input blocks the loading of DLLs, which look at it. So call this
    after importing; and since bleak loads more later, the pipe is moved out of their way.
    """
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    pipe = os.dup(sys.stdin.fileno())
    with open(os.devnull) as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), sys.stdin.fileno())

    def watch() -> None:
        while os.read(pipe, 1):
            pass
        signal.raise_signal(signal.SIGINT)  # as on Ctrl+C, the headset is told to stop
        time.sleep(2)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    """`list` and `stream` take muselsl's arguments and print its words, so its own command works too."""
    parser = argparse.ArgumentParser()
    parser.add_argument("job", choices=["list", "stream", "check"])
    parser.add_argument("--backend", choices=["bleak"])
    parser.add_argument("--address")
    arguments = parser.parse_args()

    from monitor.sources import muse_bridge, muse_devices

    end_with_parent()
    if arguments.job == "check":
        print(muse_devices.check_decoders())
    elif arguments.job == "list":
        muse_bridge.scan()
    else:
        muse_bridge.stream(arguments.address)
    # muselsl disconnects at exit, which can hang once the link is gone; the parent waits to start us again.
    last_resort = threading.Timer(5, os._exit, [0])
    last_resort.daemon = True
    last_resort.start()


if __name__ == "__main__":
    main()
