"""Measures `score`: its speed, how time grows with length, and its peak memory.

    python -m tools.bench_score [--data FOLDER] [--quick]

Each figure comes from the real command in a process of its own, start-up included, reading muselsl CSV.
The signal is simulated or, with --data, the Muse recordings at 256 Hz in FOLDER laid end to end.
Needs Linux or macOS. Exits with 1 if a target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.batch.files import find_sources
from monitor.errors import InputError
from monitor.recordings.formats import read_recording
from monitor.sources.wearer import simulate_eeg

RATE_HZ = 256
SIGNAL_S = 600  # longer files repeat it
LEAST_SPEED, MOST_TIME_RATIO, MOST_MEMORY_RATIO = 50, 11, 1.1

# On Linux a child's peak memory starts from its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    peak_mb: float


def real_signal(folder: Path) -> np.ndarray:
    pieces: list[np.ndarray] = []
    for source in find_sources([folder]):
        try:
            recording = read_recording(source.path)
        except InputError:
            continue
        if recording.rate_hz == RATE_HZ:
            pieces.append(recording.load())
        if sum(map(len, pieces)) >= SIGNAL_S * RATE_HZ:
            break
    if not pieces:
        sys.exit(f"{folder} holds no Muse recording at {RATE_HZ} Hz.")
    return np.concatenate(pieces)[: SIGNAL_S * RATE_HZ]


def as_rows(signal: np.ndarray) -> list[str]:
    return [",".join(f"{value:.3f}" for value in row) for row in signal.tolist()]


def write_recording(path: Path, rows: list[str], seconds: int) -> None:
    with path.open("w") as file:
        file.write("timestamps,TP9,AF7,AF8,TP10\n")
        file.writelines(
            f"{1.7e9 + n / RATE_HZ:.3f},{rows[n % len(rows)]}\n" for n in range(seconds * RATE_HZ)
        )


def run_score(path: Path, seconds: int, hop_s: int) -> Run:
    command = [sys.executable, "-m", "monitor", "score", str(path), "--hop", str(hop_s)]
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *command], capture_output=True, text=True)
    wall_s = time.perf_counter() - started
    if done.returncode:
        sys.exit(done.stderr)
    _header, *readings, usage = done.stdout.splitlines()
    if len(readings) != (seconds - 4) // hop_s + 1:
        sys.exit(f"{seconds} s at a hop of {hop_s} s gave {len(readings)} readings.")
    cpu_s, peak = map(float, usage.split())
    return Run(wall_s, cpu_s, peak / (2**20 if sys.platform == "darwin" else 2**10))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="real recordings to use as the signal")
    parser.add_argument("--quick", action="store_true", help="short files; shows figures, judges no target")
    options = parser.parse_args()
    signal = real_signal(options.data) if options.data else simulate_eeg(SIGNAL_S)
    rows = as_rows(signal)
    usual_s, hour_s = (30, 180) if options.quick else (600, 3600)

    print(f"{'real' if options.data else 'simulated'} signal, {os.cpu_count()} cores\n")
    print(
        "| Length | Hop | Wall time | CPU time | Times real time | Peak memory |\n|---|---|---|---|---|---|"
    )
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording.csv"
        write_recording(path, rows, 4)
        run_score(path, 4, 4)  # compiles the kernel, if this is its first use
        for seconds, hop_s in ((usual_s, 4), (10 * usual_s, 4), (hour_s, 120), (10 * hour_s, 120)):
            write_recording(path, rows, seconds)
            run = run_score(path, seconds, hop_s)
            runs.append(run)
            times = f"{run.wall_s:.1f} s | {run.cpu_s:.1f} s | {seconds / run.wall_s:.0f}"
            print(f"| {seconds / 60:g} min | {hop_s} s | {times} | {run.peak_mb:.0f} MB |", flush=True)

    speed, slower = usual_s / runs[0].wall_s, runs[1].wall_s / runs[0].wall_s
    larger = runs[3].peak_mb / runs[2].peak_mb
    print(f"\nSpeed at a 4 s hop: {speed:.0f} times real time (target: {LEAST_SPEED} or more)")
    print(f"Time at ten times the length: {slower:.1f} times (target: {MOST_TIME_RATIO} or less)")
    print(f"Memory at ten times the length: {larger:.2f} times (target: {MOST_MEMORY_RATIO} or less)")
    if not options.quick and (speed < LEAST_SPEED or slower > MOST_TIME_RATIO or larger > MOST_MEMORY_RATIO):
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
