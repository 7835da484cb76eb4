"""Measures `score` of one long file at a 4 s hop against the kernel's own time, shared between the cores.

    python -m tools.bench_cores [--data FOLDER] [--minutes N] [--quick]

`score` is the real command, start-up and reading muselsl CSV included. The kernel alone gets the same
windows, half before that run and half after. Needs Linux or macOS, and idle cores. Exits with 1 if the target
is missed.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from monitor.dsp.windows import Windower
from monitor.features.persistence import total_persistence
from monitor.parallel import core_count
from monitor.pipeline import warm_up
from monitor.recordings.formats import read_recording
from monitor.sources.wearer import simulate_eeg
from tools.bench_score import SIGNAL_S, as_rows, real_signal, run_score, write_recording

HOP_S = 4
MOST_RATIO = 1.3


def usable_channels(path: Path) -> np.ndarray:
    recording = read_recording(path)
    windower = Windower(recording.rate_hz, HOP_S)
    windows = (window for chunk in recording.chunks() for window in windower.push(chunk.samples))
    return np.vstack([window.samples[window.contact.usable] for window in windows])


def kernel_cpu_s(signals: np.ndarray) -> float:
    started = time.thread_time()
    for signal in signals:
        total_persistence(signal)
    return time.thread_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="real recordings to use as the signal")
    parser.add_argument("--minutes", type=int, default=100, metavar="N", help="the file's length")
    parser.add_argument("--quick", action="store_true", help="two minutes; shows figures, judges no target")
    options = parser.parse_args()
    seconds, cores = 60 * (2 if options.quick else options.minutes), core_count(-1)
    rows = as_rows(real_signal(options.data) if options.data else simulate_eeg(SIGNAL_S))

    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.csv"
        write_recording(path, rows, seconds)
        signals = usable_channels(path)
        kernel_s = kernel_cpu_s(signals[: len(signals) // 2])
        run = run_score(path, seconds, HOP_S)
        kernel_s += kernel_cpu_s(signals[len(signals) // 2 :])

    ratio = run.wall_s / (kernel_s / cores)
    print(f"{seconds // 60} min of {'real' if options.data else 'simulated'} signal, {cores} cores\n")
    print(f"The kernel alone, on one thread: {kernel_s:.1f} s for {len(signals):,} channels")
    print(f"`score`: {run.wall_s:.1f} s, {seconds / run.wall_s:.0f} times real time, in {run.peak_mb:.0f} MB")
    print(f"Cores kept busy: {run.cpu_s / run.wall_s:.2f}")
    print(f"CPU time against the kernel's: {run.cpu_s / kernel_s:.2f} times")
    print(f"Wall time against the kernel's, shared: {ratio:.2f} times (target: {MOST_RATIO} or less)")
    if ratio > MOST_RATIO and not options.quick:
        sys.exit("The target was missed.")


if __name__ == "__main__":
    main()
