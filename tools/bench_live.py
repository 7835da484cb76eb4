"""The whole live path: latency, frame rate, processor and memory with one headset in the real window;
then many headsets under the supervisor. Outlets run in a process of their own, on loopback.

    python -m tools.bench_live [--data FOLDER] [--quick]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from tools.fake_muse import confine_to_loopback

_SETTLE_S = 12


@contextmanager
def headsets(count: int, recording: Path | None) -> Iterator[None]:
    command = [
        sys.executable,
        "-m",
        "tools.fake_muse",
        "--count",
        str(count),
        *map(str, filter(None, [recording])),
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[1]) as child:
        assert child.stdout
        child.stdout.readline()
        try:
            yield
        finally:
            child.kill()


def measure(seconds: float) -> tuple[float, float]:
    """Run the window; give the share of one core used, and the resident memory in MB."""
    from PyQt5.QtCore import QEventLoop, QTimer

    loop, used, began = QEventLoop(), time.process_time(), time.monotonic()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec_()
    return (time.process_time() - used) / (time.monotonic() - began), psutil.Process().memory_info().rss / 1e6


def one_headset(seconds: float) -> None:
    from monitor.reading import Reading
    from monitor.runtime.options import Options
    from monitor.runtime.plan import make_plan
    from monitor.runtime.wearer_session import WearerSession
    from monitor.sources.lsl import LslSource
    from monitor.storage.settings import Settings
    from monitor.ui.app import make_app
    from monitor.ui.window import MainWindow

    _app, options = make_app(), Options(Settings({"session.baseline_s": 15}))
    plan, window = make_plan(options), MainWindow(options)
    run = WearerSession(LslSource(), plan, options)
    first_stamp, delays_s, record = [], [], run.monitor.on_signal

    def on_signal(chunk: Any, rate_hz: float) -> None:
        first_stamp[:] = first_stamp or [chunk.timestamps[0] - 1 / rate_hz]
        record(chunk, rate_hz)

    def on_item(item: object) -> None:
        if isinstance(item, Reading):
            delays_s.append(time.time() - first_stamp[0] - item.time_s)

    run.monitor.on_signal = on_signal
    run.engine.listeners.append(on_item)
    window.watch(run)
    window.resize(1280, 720)
    window.show()
    measure(22)
    frames = window.page.traces.frames
    share, megabytes = measure(seconds)
    per_second = (window.page.traces.frames - frames) / seconds
    print(f"Signal view: {per_second:.1f} frames/s, {share:.0%} of a core, {megabytes:.0f} MB")
    window.page.toggle_details()
    share, megabytes = measure(seconds / 3)
    print(f"Details view: {share:.0%} of a core, {megabytes:.0f} MB")
    median, worst = np.percentile(delays_s, (50, 99))
    print(
        f"Latency as a share of the hop: median {median:.0%}, 99th percentile {worst:.0%}, of {len(delays_s)}"
    )
    window.close()


def many_headsets(count: int, hop_s: float, seconds: float) -> None:
    from monitor.runtime.options import Options
    from monitor.runtime.supervisor import Supervisor
    from monitor.storage.settings import Settings
    from monitor.ui.app import make_app
    from monitor.ui.window import MainWindow

    _app, options = make_app(), Options(Settings({"session.baseline_s": 15}), hop_s=hop_s)
    supervisor, window = Supervisor(options), MainWindow(options)
    window.watch(supervisor)
    window.show()
    measure(_SETTLE_S)
    share, megabytes = measure(seconds)
    window.close()
    # Counted from the signal received, not from the worker's own tally.
    due = sum(int((run.engine.received_s - 4.1) // hop_s) + 1 for run in supervisor.runs)
    made = sum(
        int((run.engine.trend.columns()[0] <= run.engine.received_s - 0.1).sum()) for run in supervisor.runs
    )
    kinds = [episode.raised.kind for run in supervisor.runs for episode in run.engine.episodes()]
    outages = kinds.count("not_monitoring")
    print(
        f"{len(supervisor.runs)} of {count} headsets, {supervisor.hop_s:g} s hop: {made} of {due} windows, "
        f"{outages} outages, {share:.0%} of a core, {megabytes:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, help="the data folder; default: simulated signal")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--only", nargs=2, type=float, metavar=("HEADSETS", "HOP"))
    arguments = parser.parse_args()
    if not arguments.only:  # a fresh process each, so that memory figures do not add up
        for case in (("1", "1"), ("12", "1"), ("40", "4")):
            subprocess.run(
                [sys.executable, "-m", "tools.bench_live", *sys.argv[1:], "--only", *case], check=True
            )
        return
    confine_to_loopback()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    count, hop_s = int(arguments.only[0]), arguments.only[1]
    recording = arguments.data.resolve() / "formats" / "muselsl_02.csv" if arguments.data else None
    with tempfile.TemporaryDirectory() as home, headsets(count, recording):
        os.environ["FATIGUE_MONITOR_HOME"] = home
        if count == 1:
            one_headset(15 if arguments.quick else 70)
        else:
            many_headsets(count, hop_s, 15 if arguments.quick else 90)


if __name__ == "__main__":
    main()
