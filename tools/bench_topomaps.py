"""How much faster one precomputed interpolation makes topomaps than MNE does, and how far the two differ.

Run: python -m tools.bench_topomaps
"""

import time

import numpy as np

from monitor.montage import CHANNELS
from monitor.research.electrodes import electrode_info
from monitor.research.load.topomaps import interpolation_matrix, mne_topomap, topomaps

TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"
MNE_MAPS = 20
BATCH = 96  # 32 composites
STUDY_MAPS = 15_000  # the default study's 5,000 composites


def measure(channels: list[str], size: int) -> str:
    values = np.random.default_rng(0).uniform(-1, 1, (BATCH, len(channels))).astype(np.float32)
    info = electrode_info(channels)
    mne_topomap(values[0], info, size)  # imports and caches

    started = time.process_time()
    expected = np.array([mne_topomap(row, info, size) for row in values[:MNE_MAPS]])
    mne_s = (time.process_time() - started) / MNE_MAPS

    started = time.process_time()
    interpolation = interpolation_matrix(channels, size)
    set_up_s = time.process_time() - started

    started = time.process_time()
    for _ in range(STUDY_MAPS // BATCH):
        maps = topomaps(values, interpolation)
    ours_s = (time.process_time() - started) / (STUDY_MAPS // BATCH * BATCH)

    with_set_up = mne_s / (ours_s + set_up_s / STUDY_MAPS)
    difference = np.abs(maps[:MNE_MAPS] - expected).max()
    return f"| {len(channels)} | {size} | {mne_s / ours_s:,.0f}× | {with_set_up:,.0f}× | {difference:.0e} |"


def main() -> None:
    print(
        f"| Channels | Pixels | Faster, each | With set-up, over {STUDY_MAPS:,} maps | Largest difference |"
    )
    print("|---|---|---|---|---|")
    for channels in (list(CHANNELS), TEN_TWENTY.split()):
        for size in (16, 224):
            print(measure(channels, size))


if __name__ == "__main__":
    main()
