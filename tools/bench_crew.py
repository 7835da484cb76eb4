"""Many wearers on one screen: headsets under `live --all`, and other computers' monitors under `follow`.
The senders run in processes of their own, on loopback.

    python -m tools.bench_crew [--data FOLDER] [--quick] [--motion] [--headsets N | --followed N]
"""

import argparse
import itertools
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tools.bench_live import measure
from tools.fake_muse import PACKET, FakeMuse, confine_to_loopback

_RATE_HZ = 256
_MONITORS = 4
_SPAWN = multiprocessing.get_context("spawn")


def send_headsets(count: int, data: Path | None, motion: bool, silence_first: Any) -> None:
    """Each plays another stretch of real EEG, so that their costs and signs differ."""
    from monitor import read_recording
    from monitor.sources.wearer import simulate_eeg

    files = sorted((data / "awake" / "cueing").glob("*.edf"))[:16] if data else []
    signals = [read_recording(path).load() for path in files] or [simulate_eeg(300)]
    muses = [FakeMuse(source_id=f"Muse00:55:DA:00:01:{number:02X}") for number in range(count)]
    sides = [side_outlets(muse) if motion else [] for muse in muses]
    began = time.monotonic()
    for start in itertools.count(0, PACKET):
        time.sleep(max(began + (start + PACKET) / _RATE_HZ - time.monotonic(), 0))
        for number, muse in list(enumerate(muses))[silence_first.is_set() :]:
            signal = signals[number % len(signals)]
            at = (start + 997 * number) % (len(signal) - PACKET)
            muse.push(signal[at : at + PACKET])
            for outlet, rows in sides[number] if (start // PACKET + number) % 5 == 0 else ():
                outlet.push_chunk(rows, muse.stamp)


def side_outlets(muse: FakeMuse) -> list[tuple[Any, np.ndarray]]:
    """A still head and a charged battery, each with what it sends in the time of five packets."""
    import pylsl

    sensors = ("ACC", 52, [[0, 0, 1]] * 12), ("GYRO", 52, [[0, 0, 0]] * 12), ("Battery", 0, [[80]])
    return [
        (
            pylsl.StreamOutlet(pylsl.StreamInfo("Muse", kind, len(rows[0]), hz, "float32", muse.source_id)),
            np.array(rows, dtype=np.float32),
        )
        for kind, hz, rows in sensors
    ]


def send_monitor(first: int, count: int) -> None:
    """Publishes one simulated wearer's real snapshots under many names, so that nothing need be scored."""
    from monitor.runtime.options import Options
    from monitor.runtime.status_outlet import STATUS_OUTLET
    from monitor.runtime.wearer_session import demo_run

    run = demo_run(Options(record=False, duration_s=3600))
    run.start()

    def renamed(name: str) -> Callable[[], Any]:
        return lambda: replace(now := run.snapshot(), about=replace(now.about, name=name))

    for number in range(first, first + count):
        STATUS_OUTLET.add(renamed(f"Wearer {number + 1}"))
    run.done.wait()


@contextmanager
def running(*jobs: tuple[Any, ...]) -> Iterator[list[Any]]:
    children = [_SPAWN.Process(target=target, args=arguments) for target, *arguments in jobs]
    for child in children:
        child.start()
    try:
        yield children
    finally:
        for child in children:
            child.kill()


@contextmanager
def on_screen(subject: Any) -> Iterator[None]:
    from monitor.ui.app import make_app
    from monitor.ui.window import MainWindow

    _app, window = make_app(), MainWindow(subject.options)
    window.watch(subject)
    window.resize(1280, 720)
    window.show()
    try:
        yield
    finally:
        subject.close()


def seconds_until(condition: Callable[[], Any], limit_s: float) -> float:
    began = time.monotonic()
    while not condition() and time.monotonic() - began < limit_s:
        measure(0.05)
    return time.monotonic() - began


def many_headsets(count: int, data: Path | None, motion: bool, seconds: float) -> None:
    from monitor.alarm_event import AlarmEvent
    from monitor.reading import Reading
    from monitor.runtime.options import Options
    from monitor.runtime.supervisor import Supervisor
    from monitor.storage.settings import Settings

    supervisor, silence_first = Supervisor(Options(Settings({"session.baseline_s": 15}))), _SPAWN.Event()
    readings: dict[Any, list[tuple[float, bool, float]]] = {}  # time, with the forest, and its delay
    outages: list[str] = []

    def follow(run: Any) -> None:
        def on_item(item: Any) -> None:
            if isinstance(item, Reading):
                row = item.time_s, not item.score_held, time.monotonic() - item.time_s
                readings.setdefault(run, []).append(row)
            elif isinstance(item, AlarmEvent) and (item.kind, item.status) == ("not_monitoring", "raised"):
                outages.extend([run.name] * (run.engine.snapshot().reading is None))  # not poor contact

        run.subscribe(on_item)

    supervisor.on_join = follow
    with running((send_headsets, count, data, motion, silence_first)), on_screen(supervisor):
        seconds_until(lambda: len(readings) == count, 120)
        measure(20)
        readings.clear(), outages.clear()
        share, megabytes = measure(seconds)
        tables, false_outages = [np.array(rows) for rows in readings.values()], len(outages)
        silence_first.set()
        alarm_s = seconds_until(lambda: any("01:00" in name for name in outages), 30)
    forest_steps = np.concatenate([np.diff(table[table[:, 1] > 0, 0]) for table in tables])
    delays = np.concatenate([table[:, 2] - table[:, 2].min() for table in tables])
    print(
        f"{len(tables)} of {count} headsets: {share:.2f} cores, {megabytes:.0f} MB",
        f"{len(delays) / count / seconds:.1%} of readings made",
        f"the forest every {forest_steps.mean():.1f} s, and {np.mean(forest_steps <= 4.01):.1%} within 4 s",
        f"a reading's delay beyond its wearer's least, 99th percentile: {np.percentile(delays, 99):.2f} s",
        f"{false_outages} false outages; a real one alarmed in {alarm_s:.1f} s",
        sep="\n  ",
    )


def many_followed(count: int, seconds: float) -> None:
    from monitor.runtime.follower import Follower
    from monitor.runtime.options import Options

    follower, each, heard = Follower(Options()), count // _MONITORS, []
    follower.on_join = lambda wearer: wearer.subscribe(lambda item: heard.append(getattr(item, "reason", "")))
    jobs = [(send_monitor, number * each, each) for number in range(_MONITORS)]
    with running(*jobs) as children, on_screen(follower):
        seconds_until(lambda: len(follower.runs) == each * _MONITORS, 120)
        measure(8)
        heard.clear()
        share, megabytes = measure(seconds)
        false_alarms = sum("gone silent" in reason for reason in heard)
        children[0].kill()
        alarm_s = seconds_until(lambda: sum(wearer.silent for wearer in follower.runs) >= each, 30)
    print(
        f"{len(follower.runs)} wearers on {_MONITORS} monitors: {share:.2f} cores, {megabytes:.0f} MB",
        f"{false_alarms} false silences; a killed monitor alarmed in {alarm_s:.1f} s",
        sep="\n  ",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, help="the data folder; default: simulated signal")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--motion", action="store_true", help="each headset sends motion and battery too")
    parser.add_argument("--headsets", type=int, metavar="N")
    parser.add_argument("--followed", type=int, metavar="N")
    arguments = parser.parse_args()
    if not (arguments.headsets or arguments.followed):  # a fresh process each, so that memory does not add up
        for case in (("--headsets", "64"), ("--headsets", "100"), ("--followed", "400")):
            subprocess.run([sys.executable, "-m", "tools.bench_crew", *sys.argv[1:], *case], check=True)
        return
    confine_to_loopback()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    seconds = 15 if arguments.quick else 60
    with tempfile.TemporaryDirectory() as home:
        os.environ["FATIGUE_MONITOR_HOME"] = home
        if arguments.headsets:
            many_headsets(arguments.headsets, arguments.data, arguments.motion, seconds)
        else:
            many_followed(arguments.followed, seconds)


if __name__ == "__main__":
    main()
