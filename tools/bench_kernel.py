"""The persistence kernel beside ripser and GUDHI, and its worst cases. One thread each, by CPU time.

Run: python -m tools.bench_kernel [--data FOLDER] [--quick] [--gudhi-only]
"""

import argparse
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from monitor.dsp.filters import StreamFilter
from monitor.dsp.spectrum import RATE_HZ, WINDOW_SAMPLES
from monitor.features.persistence import delay_embedding, total_persistence, warm_up
from monitor.libraries import install_command
from monitor.recordings.cogbeacon import is_cogbeacon, read_cogbeacon
from monitor.sources.wearer import WearerState, simulate_eeg

TOLERANCE = 1e-5
REPEATS = 5
QUICK_SAMPLES = 400  # the peers need many seconds for one whole window

Totals = Callable[[np.ndarray], tuple[float, float]]


def by_ripser(signal: np.ndarray) -> tuple[float, float]:
    return total_persistence(signal, backend="ripser")


def by_gudhi(signal: np.ndarray) -> tuple[float, float]:
    from gudhi.sklearn.rips_persistence import RipsPersistence

    rips = RipsPersistence(homology_dimensions=(0, 1), num_collapses=1, homology_coeff_field=2, n_jobs=1)
    lengths = [np.diff(bars) for bars in rips.fit_transform([np.array(delay_embedding(signal, 70, 1))])[0]]
    tp0, tp1 = (each[np.isfinite(each)].sum() for each in lengths)
    return tp0, tp1


def timed(totals: Totals, signal: np.ndarray) -> tuple[float, np.ndarray]:
    started = time.process_time()
    values = totals(signal)
    return time.process_time() - started, np.array(values)


def kernel_ms(signal: np.ndarray, repeats: int = REPEATS) -> float:
    return 1e3 * float(np.median([timed(total_persistence, signal)[0] for _ in range(repeats)]))


def compare_with_peers(signals: np.ndarray, with_ripser: bool = True) -> float:
    """Prints the table, and gives the largest relative difference in TP0 or TP1."""
    peers: dict[str, Totals] = {"ripser": by_ripser} if with_ripser else {}
    if find_spec("gudhi"):
        peers["GUDHI, one edge collapse"] = by_gudhi
    else:
        print(f"GUDHI is left out. To include it, run: {install_command('bench')}", file=sys.stderr)
    for peer in peers.values():
        peer(signals[0, :100])  # imports
    ours_ms, theirs_ms, differences = [], {name: [] for name in peers}, dict.fromkeys(peers, 0.0)
    for number, signal in enumerate(signals, 1):
        print(f"Comparing: {number}/{len(signals)}", file=sys.stderr)
        for name, peer in peers.items():  # in turns, so that all meet the same load
            ours_ms.append(kernel_ms(signal))
            seconds, expected = timed(peer, signal)
            theirs_ms[name].append(1e3 * seconds)
            difference = np.abs(total_persistence(signal) / expected - 1).max()
            differences[name] = np.max([differences[name], difference])
    print("| | Mean ms a channel | Slowest | Times the kernel's mean | Largest relative difference |")
    print("|---|---|---|---|---|")
    print(f"| kernel | {np.mean(ours_ms):.1f} | {max(ours_ms):.1f} | 1 | |")
    for name, times in theirs_ms.items():
        ratio = np.mean(times) / np.mean(ours_ms)
        print(
            f"| {name} | {np.mean(times):,.0f} | {max(times):,.0f} | {ratio:,.0f} | {differences[name]:.0e} |"
        )
    return np.max(list(differences.values()))


def report_spread(signals: np.ndarray) -> None:
    times = np.array([kernel_ms(signal, repeats=1) for signal in signals])
    # The longest of thousands of single timings is mostly the machine's noise: time the slowest again.
    worst = max(kernel_ms(signals[index]) for index in np.argsort(times)[-max(5, len(times) // 100) :])
    print("| Channels | Mean ms | Median | 99th percentile | Slowest, timed again |\n|---|---|---|---|---|")
    median, high = np.percentile(times, [50, 99])
    print(f"| {len(times):,} | {times.mean():.1f} | {median:.1f} | {high:.1f} | {worst:.1f} |")


def hostile_signals() -> dict[str, np.ndarray]:
    random = np.random.default_rng(0)
    seconds, noise = np.arange(WINDOW_SAMPLES) / RATE_HZ, random.normal(size=WINDOW_SAMPLES)
    return {
        "white noise": noise,
        "random 0 and 1": random.integers(0, 2, WINDOW_SAMPLES),
        "flat": np.zeros(WINDOW_SAMPLES),
        "clipped drift": np.clip(noise.cumsum(), -3, 3),
        "10 Hz sine": np.sin(2 * np.pi * 10 * seconds),
        "50 Hz mains in noise": np.sin(2 * np.pi * 50 * seconds) + 0.1 * noise,
        "square wave": np.sign(np.sin(2 * np.pi * 3.1 * seconds)),
        "chirp": np.sin(2 * np.pi * 12 * seconds**2),
        "noise with a spike 10,000 times its size": noise + 1e4 * (seconds == 2),
        "noise with a step a million times its size": noise + 1e6 * (seconds > 2),
    }


def channel_windows(samples: np.ndarray) -> np.ndarray:
    filtered = StreamFilter(RATE_HZ).push(samples)
    return filtered[: len(filtered) // WINDOW_SAMPLES * WINDOW_SAMPLES].T.reshape(-1, WINDOW_SAMPLES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="holds persistence_reference.npz, cogbeacon/ or both")
    parser.add_argument("--quick", action="store_true", help="fewer windows, and short ones for the peers")
    parser.add_argument("--gudhi-only", action="store_true", help="only the comparison with GUDHI: 2 minutes")
    options = parser.parse_args()
    if options.gudhi_only and not find_spec("gudhi"):
        parser.error(f"GUDHI is not installed. In the checkout, run: {install_command('bench')}")

    conditions = (
        WearerState(),
        WearerState(drowsiness=1),
        WearerState(eyes_closed=True),
        WearerState(loose=(2,)),
    )
    many = np.vstack([channel_windows(simulate_eeg(60, condition, RATE_HZ)) for condition in conditions])
    few, few_name, many_name = many[7::31], "simulated signal", "simulated signal"
    if options.data:
        reference, cogbeacon = options.data / "persistence_reference.npz", options.data / "cogbeacon"
        if not (reference.is_file() or is_cogbeacon(cogbeacon)):
            parser.error(
                f"{options.data} has neither {reference.name} nor cogbeacon/. Give a folder that does."
            )
        if is_cogbeacon(cogbeacon) and not (options.gudhi_only and reference.is_file()):
            many = np.vstack([channel_windows(each.recording.load()) for each in read_cogbeacon(cogbeacon)])
            few, few_name, many_name = many[7 :: len(many) // 8 + 1], "CogBeacon", "CogBeacon"
        if reference.is_file():
            few, few_name = np.load(reference)["windows"].reshape(-1, WINDOW_SAMPLES), "the reference windows"
    if options.quick:
        few, many = few[:4, :QUICK_SAMPLES], many[:: -(-len(many) // 100)]

    warm_up()
    print(f"Beside its peers, on {few_name} ({len(few)} channels of {few.shape[1]} samples)\n")
    difference = compare_with_peers(few, with_ripser=not options.gudhi_only)
    if not options.gudhi_only:
        print(f"\nOver windows of {many_name}\n")
        report_spread(many)
        print("\n| Hostile signal | ms |\n|---|---|")
        for name, signal in hostile_signals().items():
            print(f"| {name} | {kernel_ms(signal):.1f} |")
    if not difference <= TOLERANCE:
        sys.exit(f"The kernel differs from a peer by {difference:.1e}, more than {TOLERANCE:g}.")


if __name__ == "__main__":
    main()
