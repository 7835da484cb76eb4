"""From labelled sessions to the examples that a forest is fitted on, and those that only set thresholds."""

from collections.abc import Sequence

from monitor.datasets.labels import FATIGUED, RESTED
from monitor.datasets.sessions import Session
from monitor.errors import InputError
from monitor.training.examples import Examples, build_examples
from monitor.training.measure import measure_sessions

_LEAST_S = 32.0  # of each label


def rested_examples(sessions: Sequence[Session], *, jobs: int, scheduler: str | None) -> Examples | None:
    if not sessions:
        return None
    measured = measure_sessions(sessions, jobs=jobs, scheduler=scheduler)
    examples = build_examples(sessions, measured)
    if not examples.labelled.any():
        raise InputError(
            "No window of the rested study gets a score. Give longer recordings with good contact."
        )
    return examples


def caveat_for(sessions: Sequence[Session]) -> str:
    """What the figures from these sessions leave out."""
    if all(session.day is None for session in sessions):
        return ""
    return (
        "Those people felt tired in a six-minute game, and none fell asleep. "
        "The score is built to rise as the rhythms slow, which was tested only on altered recordings."
    )


def require_both_labels(examples: Examples) -> None:
    labels = examples.labels[examples.labelled]
    rested_s, fatigued_s = (examples.hop_s * int((labels == label).sum()) for label in (RESTED, FATIGUED))
    if min(rested_s, fatigued_s) < _LEAST_S:
        raise InputError(
            f"There is too little data: {rested_s:.0f} s rested and {fatigued_s:.0f} s "
            f"fatigued are left after calibration and poor signal, and each needs at least "
            f"{_LEAST_S:.0f} s. Add sessions that have both states, with good contact."
        )
