"""Measures how long `score` takes to give its first reading of a short file, once compiled.

    python -m tools.bench_start [--against CHECKOUT] [--data FOLDER] [--quick]

With --against, another checkout of the project takes turns with this one, on the same libraries.
Needs Linux or macOS.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from monitor.sources.wearer import simulate_eeg
from tools.bench_score import as_rows, real_signal, write_recording

SECONDS = 10


def run_once(checkout: Path, recording: Path) -> tuple[float, float, float]:
    """Seconds to the first reading, to the exit, and of CPU time."""
    command = [sys.executable, "-u", "-m", "monitor", "score", str(recording), "--hop", "4"]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=checkout, env=environment, text=True, **pipes) as process:
        _header, reading = process.stdout.readline(), process.stdout.readline()
        first_s = time.perf_counter() - started
        _, complaint = process.communicate()
    exit_s, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    if process.returncode or not reading.startswith("4.0,"):
        sys.exit(f"`score` gave no reading in {checkout}:\n{complaint}")
    return first_s, exit_s, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another version to compare with")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="real recordings to use as the signal")
    parser.add_argument("--quick", action="store_true", help="three runs each instead of nine")
    options = parser.parse_args()
    checkouts = {"this checkout": Path(__file__).parents[1]}
    if options.against:
        if not (options.against / "monitor").is_dir():
            parser.error(f"{options.against} has no monitor/ folder. Give the top folder of a checkout.")
        checkouts["the other"] = options.against.resolve()

    signal = real_signal(options.data) if options.data else simulate_eeg(SECONDS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "short.csv"
        write_recording(path, as_rows(signal), SECONDS)
        turns = range(4 if options.quick else 10)
        _compiling, *rounds = ([run_once(checkout, path) for checkout in checkouts.values()] for _ in turns)

    print(f"`score` of {SECONDS} s of signal, median of {len(rounds)} runs\n")
    print("| | First reading | Exit | CPU time |\n|---|---|---|---|")
    medians = [list(map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]
    for name, figures in zip(checkouts, medians, strict=True):
        print(f"| {name} | {' | '.join(f'{figure:.2f} s' for figure in figures)} |")
    if options.against:
        print(
            f"| ratio | {' | '.join(f'{ours / theirs:.2f}' for ours, theirs in zip(*medians, strict=True))} |"
        )


if __name__ == "__main__":
    main()
