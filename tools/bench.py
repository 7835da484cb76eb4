"""Every benchmark, one after another. Run it on a quiet machine.

python -m tools.bench [--data FOLDER] [--quick]
"""

import argparse
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

# Each benchmark, and the part of the data folder that it reads.
DATA_PARTS = {
    **dict.fromkeys(("bench_kernel", "bench_live", "bench_crew"), ""),
    **dict.fromkeys(("bench_score", "bench_cores", "bench_start"), "oddball"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, help="the data folder; default: simulated signal")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    quick = ["--quick"] if arguments.quick else []
    runs = [
        [name, *quick, *(["--data", str(arguments.data / part)] if arguments.data else [])]
        for name, part in DATA_PARTS.items()
    ]
    if find_spec("mne"):
        runs.append(["bench_topomaps"])
    statuses = []
    for name, *options in runs:
        print(f"\n== {name}", flush=True)
        statuses.append(subprocess.run([sys.executable, "-m", f"tools.{name}", *options]).returncode)
    sys.exit(int(any(statuses)))


if __name__ == "__main__":
    main()
