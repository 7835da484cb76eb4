"""The attention score of Turkeš et al. 2025, section 2.3: 0 is attentive, 1 is not."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

INCONCLUSIVE = -1.0


@dataclass(frozen=True)
class Stimulus:
    is_target: bool
    digit: str  # "" for an empty circle


def attention_scores(sequence: Sequence[Stimulus], answer: str) -> list[float]:
    """One score a stimulus, in order, given the digits that were recalled as the targets."""
    targets = [stimulus.digit for stimulus in sequence if stimulus.is_target]
    shown = Counter(stimulus.digit for stimulus in sequence)
    by_target = {digit: iter(_target_scores(digit, targets, answer)) for digit in targets}
    return [
        next(by_target[stimulus.digit])
        if stimulus.is_target
        else _distractor_score(stimulus.digit, targets, shown, answer)
        for stimulus in sequence
    ]


def _target_scores(digit: str, targets: list[str], answer: str) -> list[float]:
    """Equation 1, for each time that `digit` was a target."""
    due = [place for place, target in enumerate(targets) if target == digit]
    given = [place for place, recalled in enumerate(answer) if recalled == digit]
    if not given:
        return [1.0] * len(due)
    if len(given) < len(due):
        return [INCONCLUSIVE] * len(due)
    # Each recalled digit answers for one target. The root makes exact places win over shared-out errors.
    errors = np.abs(np.subtract.outer(due, given))
    return [min(int(error), 4) / 5 for error in errors[linear_sum_assignment(np.sqrt(errors))]]


def _distractor_score(digit: str, targets: list[str], shown: Counter[str], answer: str) -> float:
    """Equation 2."""
    if not digit:
        return INCONCLUSIVE
    if answer.count(digit) <= targets.count(digit):
        return 0.0
    return 1.0 if answer.count(digit) >= shown[digit] else INCONCLUSIVE
