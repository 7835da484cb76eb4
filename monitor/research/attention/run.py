"""The whole study: from a `study.csv` to results."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from monitor.datasets.epochs import Epochs
from monitor.datasets.study import read_study
from monitor.errors import InputError
from monitor.recordings.formats import NO_HINTS, Hints
from monitor.research.attention.comparison import compare
from monitor.research.attention.labels import label_epochs
from monitor.research.attention.preprocessing import prepare_epochs
from monitor.research.attention.settings import Labelling, Preprocessing, Protocol


def run_study(
    path: Path,
    preprocessing: Preprocessing,
    labelling: Labelling,
    protocol: Protocol,
    *,
    jobs: int = -1,
    work: Path | None = None,
    hints: Hints = NO_HINTS,
) -> tuple[dict[str, Any], Epochs]:
    """The JSON-ready results, and the epochs that they are about."""
    if preprocessing.windows and labelling.answers:
        raise InputError("--answers scores stimuli, and --windows cuts none. Leave one of them out.")
    study = read_study(path, hints)
    epochs, notes = prepare_epochs(study, preprocessing, labelling.events or None)
    epochs = label_epochs(epochs, study, labelling, protocol.seed)
    result = compare(epochs, protocol, jobs=jobs, work=work)
    return result | {
        "study": str(path),
        "preprocessing": asdict(preprocessing),
        "labelling": asdict(labelling) | {"answers": labelling.answers and str(labelling.answers)},
        "notes": notes + result["notes"],
    }, epochs
