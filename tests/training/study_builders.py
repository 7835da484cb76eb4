import edfio
import numpy as np

from monitor.montage import CHANNELS
from monitor.sources.wearer import WearerState, simulate_eeg


def write_edf(path, samples, rate_hz=256, channels=CHANNELS, annotations=()):
    """`samples` is (n, channels); an annotation is (onset, duration or None, text)."""
    signals = [
        edfio.EdfSignal(column, rate_hz, label=name, physical_dimension="uV", physical_range=(-1000, 1000))
        for name, column in zip(channels, np.asarray(samples, float).T, strict=True)
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*each) for each in annotations]).write(path)
    return path


def write_study(folder, people=4, seconds=16, levels=(("rested", 0.0), ("drowsy", 1.0)), channels=CHANNELS):
    """One file for each simulated person and level; a level is a label and a drowsiness."""
    folder.mkdir(exist_ok=True)
    lines = ["file,person,label"]
    for person in range(people):
        for level, (label, drowsiness) in enumerate(levels):
            samples = simulate_eeg(seconds, WearerState(drowsiness), seed=10 * person + level)
            write_edf(folder / f"p{person}_{level}.edf", samples, channels=channels)
            lines.append(f"p{person}_{level}.edf,p{person},{label}")
    (folder / "study.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "study.csv"
