"""What each epoch is to be classified as: its event, its recording's condition, or its attention score."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.datasets.study import StudyEntry
from monitor.errors import InputError
from monitor.research.attention.answers import ScoredStimulus, read_answers
from monitor.research.attention.settings import Labelling


def label_epochs(epochs: Epochs, study: Sequence[StudyEntry], labelling: Labelling, seed: int = 0) -> Epochs:
    """From epochs labelled by their events, those that take part, with the labels to predict."""
    label = labelling.label or ("file" if any(entry.label for entry in study) else "event")
    if label == "file":
        epochs = replace(epochs, labels=_conditions(study)[epochs.recordings])
    if labelling.answers:
        stimuli = _stimuli_of(epochs, study, labelling.answers, labelling.events)
        scores = np.array([each.score for each in stimuli])
        if labelling.by_score:
            is_target = np.array([each.stimulus.is_target for each in stimuli])
            epochs = replace(epochs, labels=np.where(scores == 0, "attentive", "inattentive"))
            epochs = epochs.select(np.isin(scores, (0, 1)) & (is_target == (label == "target-score")))
        else:
            epochs = epochs.select(scores == 0)  # as in sections 3.2 and 3.3
    epochs = _only_classes(epochs, labelling.classes)
    if labelling.epochs_per_person:
        epochs = _at_most(epochs, labelling.epochs_per_person, seed)
    if len(epochs.classes) < 2:
        found = f"only the class '{epochs.classes[0]}'" if len(epochs) else "no epochs"
        raise InputError(
            f"Labelling by {label} leaves {found}, and a comparison needs two classes or more. "
            "Add recordings of another class, or change --label, --events or --classes."
        )
    return epochs


def _conditions(study: Sequence[StudyEntry]) -> np.ndarray:
    for entry in study:
        if not entry.label:
            raise InputError(f"{entry.path} has no 'label' in the study. Give it one, or use --label event.")
    return np.array([entry.label for entry in study])


def _stimuli_of(
    epochs: Epochs, study: Sequence[StudyEntry], table: Path, events: Sequence[str]
) -> list[ScoredStimulus]:
    """A recording's stimuli in the table are its events, in order; epochs find theirs by time."""
    by_file = defaultdict(list)
    for each in read_answers(table):
        by_file[(table.parent / each.file).resolve()].append(each)
    by_onset: dict[tuple[int, float], ScoredStimulus] = {}
    for position, entry in enumerate(study):
        marked = entry.read("any").events
        onsets_s = sorted(event.time_s for event in marked if not events or event.label in events)
        stimuli = by_file[entry.path.resolve()]
        if len(stimuli) != len(onsets_s):
            raise InputError(
                f"{table} lists {len(stimuli)} stimuli for {entry.path}, which has {len(onsets_s)} events. "
                "Name the recording in each row's 'file' column, relative to the table, "
                "and say with --events which events are stimuli."
            )
        by_onset |= {(position, onset_s): each for onset_s, each in zip(onsets_s, stimuli, strict=True)}
    assert epochs.recordings is not None and epochs.onsets_s is not None
    return [by_onset[key] for key in zip(epochs.recordings, epochs.onsets_s, strict=True)]


def _only_classes(epochs: Epochs, classes: Sequence[str]) -> Epochs:
    if missing := set(classes) - set(epochs.classes):
        raise InputError(
            f"No epoch is of the class {', '.join(sorted(missing))}. "
            f"Choose --classes from: {', '.join(epochs.classes[:20])}."
        )
    return epochs.select(np.isin(epochs.labels, classes)) if classes else epochs


def _at_most(epochs: Epochs, count: int, seed: int) -> Epochs:
    shuffled = np.random.default_rng(seed).permutation(len(epochs))
    kept = np.zeros(len(epochs), dtype=bool)
    for person in np.unique(epochs.people):
        kept[shuffled[epochs.people[shuffled] == person][:count]] = True
    return epochs.select(kept)
