import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.montage import CHANNELS
from tests.training.study_builders import write_edf

TABLE_1 = "T8 D6 T6 D6 T9 D D9 T7 D5 T4"


def evoked_epochs(people=4, each=20, channels=4, effect=12.0, classes="ab", seed=0):
    """Noise; class k has a bump of k × `effect` µV near 300 ms, on the last two channels."""
    random = np.random.default_rng(seed)
    targets = np.arange(people * each) % len(classes)
    data = random.normal(0, 3, (len(targets), channels, 60))
    data[:, -2:] += effect * targets[:, None, None] * np.exp(-(((np.arange(60) - 26) / 6) ** 2))
    names = np.repeat([f"p{person}" for person in range(people)], each)
    montage = tuple(f"E{number}" for number in range(channels))
    return Epochs(data, np.array(list(classes))[targets], names, 59 / 1.2, montage, start_s=-0.2)


def write_evoked(path, labels, seed=0, channels=CHANNELS, responds=lambda index, label: label == "target"):
    """An event every 1.5 s from 1 s on; those that `responds` picks have a 20 µV bump 300 ms later."""
    times_s = np.arange(256 * int(1.5 * len(labels) + 3)) / 256
    samples = np.random.default_rng(seed).normal(0, 5, (len(times_s), len(channels)))
    onsets_s = 1 + 1.5 * np.arange(len(labels))
    for index, (onset_s, label) in enumerate(zip(onsets_s, labels, strict=True)):
        if responds(index, label):
            samples[:, 0] += 20 * np.exp(-(((times_s - onset_s - 0.3) / 0.08) ** 2))
    marks = [(onset_s, None, label) for onset_s, label in zip(onsets_s, labels, strict=True)]
    return write_edf(path, samples, channels=channels, annotations=marks)


def write_evoked_study(folder, people=3, labels=("target", "other") * 10, **options):
    for person in range(people):
        write_evoked(folder / f"p{person}.edf", labels, seed=person, **options)
    (folder / "study.csv").write_text("file,person\n" + "".join(f"p{n}.edf,p{n}\n" for n in range(people)))
    return folder / "study.csv"
