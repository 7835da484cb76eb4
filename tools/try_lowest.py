"""Installs the lowest versions that pyproject.toml allows in a temporary environment, and runs the app.

Run `python -m tools.try_lowest` on Python 3.11: later ones have no wheels for some floors.
It needs uv (the `lint` extra). The libraries' own dependencies come at their newest.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
UV = (sys.executable, "-m", "uv")
SCORED = '"fatigue": 0.'
GOOD_SIGNAL = '"quality_AF7": "good"'
# The arguments, what the output must hold, and any headset to put on the fake radio.
# Later trials read the files that earlier ones write.
TRIALS = (
    ("--help", "replay"),
    ("live --help", "--bluetooth"),
    ("demo --headless --speed max --duration 25 --session demo.sqlite", SCORED),
    ("demo --speed 10 --duration 25 --session window.sqlite", "Session saved"),
    ("report demo.sqlite --out report.html", "report.html"),
    ("export demo.sqlite demo.edf", "demo.edf"),
    ("info demo.edf", "256"),
    ("score demo.edf", "calibrating"),
    ("launcher --help", "--remove"),
    ("live --bluetooth --headless --duration 20 --no-record", GOOD_SIGNAL, "muse2"),
    ("live --bluetooth --headless --duration 20 --no-record", GOOD_SIGNAL, "athena"),
)
FAULTS = ("Traceback", "Going on in the terminal")


def install(folder: Path) -> Path:
    """Gives the environment's Python."""
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    subprocess.run([*UV, "venv", "--quiet", "--python", sys.executable, folder], check=True)
    lowest = ["--resolution", "lowest-direct", "--only-binary", ":all:", "-r", ROOT / "pyproject.toml"]
    subprocess.run([*UV, "pip", "install", "--python", python, *lowest], check=True)
    return python


def passes(python: Path, folder: Path, arguments: str, expected: str, headset: str = "") -> bool:
    radio = [python, "-m", "tools.fake_radio", "--model", headset, "--scan", "0", "--"] if headset else []
    environment = os.environ | {
        "PYTHONPATH": str(ROOT),
        "FATIGUE_MONITOR_HOME": str(folder),
        "LSLAPICFG": str(ROOT / "tools" / "lsl_api.cfg"),
        "NUMBA_CACHE_DIR": str(folder / "kernel"),
        "QT_QPA_PLATFORM": "offscreen",
    }
    result = subprocess.run(
        [*radio, python, "-m", "monitor", *arguments.split()],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    output = result.stdout + result.stderr
    passed = result.returncode == 0 and expected in output and not any(fault in output for fault in FAULTS)
    trial = f"{arguments} ({headset})" if headset else arguments
    print(f"ok      {trial}" if passed else f"FAILED  {trial}\n{output[-2000:]}", flush=True)
    return passed


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        python = install(Path(scratch, "venv"))
        results = [passes(python, Path(scratch), *trial) for trial in TRIALS]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
