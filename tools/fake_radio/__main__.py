"""Runs a command with a fake Bluetooth radio, on which one Muse plays a recording once.

    python -m tools.fake_radio [RECORDING] [options] -- fatigue-monitor live --bluetooth

The exit status is the command's.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from monitor import read_recording
from monitor.errors import InputError
from monitor.sources.wearer import simulate_eeg
from tools.fake_radio import FakeRadio
from tools.fake_radio.packets import MODELS, RATE_HZ


def _samples_of(path: Path | None, seconds: float | None) -> np.ndarray:
    if path is None:
        return simulate_eeg(round(seconds or 600))
    recording = read_recording(path)
    samples = recording.load()
    if abs(np.nanmedian(samples)) > 500:  # some programs add an offset, which the radio does not have
        samples = samples - np.nanmedian(samples)
    if round(recording.rate_hz) != RATE_HZ:
        samples = resample_poly(np.nan_to_num(samples), RATE_HZ, round(recording.rate_hz), padtype="line")
    return samples[: round(seconds * RATE_HZ) if seconds else None]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    option = parser.add_argument
    option("recording", nargs="?", type=Path, help="default: a simulated wearer")
    option("--model", choices=MODELS, default="muse2")
    option("--seconds", type=float, help="play only so much of it")
    option("--dropout", type=float, nargs=2, metavar=("AT", "SECONDS"), help="go out of range once")
    option("--lose", type=int, metavar="N", help="lose 1 packet in N")
    option("--battery", type=float, default=80.0, metavar="PER_CENT")
    option("--scan", type=float, default=10.5, metavar="SECONDS", help="how long a scan takes")
    option("--sent", type=Path, metavar="FILE.npy", help="save the samples as the headset rounds them")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    arguments, command = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1 :]
    if not command:
        parser.error("give the command to run after --")
    try:
        samples = _samples_of(arguments.recording, arguments.seconds)
    except InputError as error:
        parser.error(str(error))
    with tempfile.TemporaryDirectory() as folder:
        radio = FakeRadio(
            Path(folder),
            samples,
            arguments.model,
            battery=arguments.battery,
            dropout=arguments.dropout,
            copies=lambda packet: int(not arguments.lose or (packet + 1) % arguments.lose > 0),
            scan_s=arguments.scan,
        )
        if arguments.sent:
            np.save(arguments.sent, radio.sent)
        with subprocess.Popen(command, env=os.environ | radio.environment) as child:
            signal.signal(signal.SIGTERM, lambda *_: child.terminate())
            try:
                return child.wait()
            except KeyboardInterrupt:  # the command has had it too
                return child.wait()


if __name__ == "__main__":
    sys.exit(main())
