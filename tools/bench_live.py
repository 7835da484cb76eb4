"""The whole live path with one headset: latency, frame rate, processor and memory in each view of the real
window. The outlet runs in a process of its own, on loopback.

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


@contextmanager
def headset(recording: Path | None) -> Iterator[None]:
    command = [sys.executable, "-m", "tools.fake_muse", *([str(recording)] if recording else [])]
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
    print(f"Dashboard: {per_second:.1f} frames/s, {share:.1%} of a core, {megabytes:.0f} MB")
    window.compact.toggle()
    share, megabytes = measure(seconds)
    print(f"Compact view: {share:.1%} of a core, {megabytes:.0f} MB")
    window.compact.toggle()
    window.page.toggle_details()
    share, megabytes = measure(seconds / 2)
    print(f"Why this score: {share:.1%} of a core, {megabytes:.0f} MB")
    median, worst = np.percentile(delays_s, (50, 99))
    print(
        f"Latency as a share of the hop: median {median:.0%}, 99th percentile {worst:.0%}, of {len(delays_s)}"
    )
    window.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, help="the data folder; default: simulated signal")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    confine_to_loopback()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    recording = arguments.data.resolve() / "formats" / "muselsl_02.csv" if arguments.data else None
    with tempfile.TemporaryDirectory() as home, headset(recording):
        os.environ["FATIGUE_MONITOR_HOME"] = home
        one_headset(8 if arguments.quick else 36)


if __name__ == "__main__":
    main()
