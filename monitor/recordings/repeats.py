"""Finds samples that arrived twice."""

import numpy as np

_REMEMBERED_ROWS = 2048
_SHORTEST_PACKET = 4
_SAMPLE_STEP_S = 0.006  # timestamps that are closer than this belong to single samples, not to packets


class RepeatFinder:
    """A repeat has both the timestamp and the values of a recent sample.

    That alone is not enough where samples share a stamp: a flat line, or chance, gives equal values too.
    So it must also be part of a repeated packet, or of a stream in which repeats are the rule.
    """

    def __init__(self) -> None:
        self.count = 0
        self._recent: np.ndarray | None = None

    def find(self, times_s: np.ndarray, samples: np.ndarray) -> np.ndarray:
        """Which of the next samples to drop."""
        rows = np.column_stack([times_s, samples[:, :4]])
        rows = rows if self._recent is None else np.concatenate([self._recent, rows])
        self._recent = rows[-_REMEMBERED_ROWS:].copy()
        if not np.any(rows[1:, 0] <= rows[:-1, 0]):
            return np.zeros(len(times_s), bool)
        repeats = _repeats(rows)[len(rows) - len(times_s) :]
        self.count += int(repeats.sum())
        return repeats

    def notes(self) -> list[str]:
        return [f"Repeated samples are dropped: {self.count:,}."] if self.count else []


def _repeats(rows: np.ndarray) -> np.ndarray:
    keys = rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel()
    _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    original = firsts[kinds]
    seen = (original < np.arange(len(rows))) & np.isfinite(rows[:, 0])
    if not seen.any():
        return seen

    run = np.cumsum(~seen)
    advances = seen & (np.diff(original, prepend=-1) > 0)
    in_packet = seen & (np.bincount(run, advances)[run] >= _SHORTEST_PACKET)

    firsts.sort()
    values = np.nan_to_num(rows[firsts, 1:])
    unchanged = (values[1:] == values[:-1]).all(axis=1)
    flat = np.zeros(len(rows), bool)
    flat[firsts] = np.append(unchanged, False) | np.append(False, unchanged)
    lone = seen & ~flat[original]
    steps_s = np.abs(np.diff(rows[firsts, 0]))
    own_stamps = len(steps_s) > 8 and np.mean((steps_s > 0) & (steps_s < _SAMPLE_STEP_S)) > 0.95
    usual = len(np.unique(original[lone])) > max(8, 0.2 * len(firsts))
    return in_packet | lone if own_stamps or usual else in_packet
