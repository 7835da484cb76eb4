"""Drops samples that a live sender delivers twice."""

import math
from collections import OrderedDict, deque

import numpy as np

_REMEMBERED = 2048
_LONGEST_ECHO = 64
_SHORTEST_ECHO = 3  # four electrodes can repeat a reading or two by chance


class StampedRepeats:
    """A repeat has the stamp and the values of an earlier sample."""

    def __init__(self) -> None:
        self._seen: OrderedDict[tuple[float, bytes], None] = OrderedDict()
        self._last = (math.nan, b"")
        self._values_before = b""  # at the stamp before the last one
        self._stamps_are_rounded = False
        self._newest = -math.inf
        self._unread: deque[tuple[np.ndarray, np.ndarray]] = deque()
        self._unread_count = 0

    def keep(self, samples: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        newest, self._newest = self._newest, float(np.fmax.reduce(stamps, initial=self._newest))
        if len(stamps) and stamps[0] > newest and (stamps[1:] > stamps[:-1]).all():
            self._put_aside(samples, stamps)
            return samples, stamps
        while self._unread:
            self._sift(*self._unread.popleft())
        self._unread_count = 0
        return self._sift(samples, stamps)

    def _put_aside(self, samples: np.ndarray, stamps: np.ndarray) -> None:
        """Stamps that only rise hold no repeat. They are read only if later ones do not."""
        self._unread.append((samples.copy(), stamps.copy()))
        self._unread_count += len(stamps)
        while self._unread_count - len(self._unread[0][1]) >= _REMEMBERED:
            self._unread_count -= len(self._unread.popleft()[1])

    def _sift(self, samples: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        keys = list(zip(stamps.tolist(), map(np.ndarray.tobytes, samples), strict=True))
        if keys and not self._seen and keys[0][1] == keys[-1][1]:
            self._values_before = keys[0][1]
        new = np.array([self._is_new(key) for key in keys], dtype=bool)
        return samples[new], stamps[new]

    def _is_new(self, key: tuple[float, bytes]) -> bool:
        (stamp, values), last = key, self._last
        if key == last:
            # A flat signal under rounded stamps looks just like each sample sent twice.
            return self._stamps_are_rounded or values == self._values_before
        if key in self._seen:
            self._last = (math.nan, last[1])
            return False
        if stamp == last[0]:
            self._stamps_are_rounded = True
        else:
            self._values_before = last[1] or self._values_before
        self._last, self._seen[key] = key, None
        if len(self._seen) > _REMEMBERED:
            self._seen.popitem(last=False)
        return True


class UnstampedRepeats:
    """With only arrival times to go by, a repeat is a stretch that copies one just before it, once.

    A flat or periodic signal goes on copying itself, and is kept.
    """

    def __init__(self) -> None:
        self._count = 0
        self._last_seen: OrderedDict[bytes, int] = OrderedDict()
        self._distance = self._run = 0  # the last `_run` samples each equal the one `_distance` before
        self._doubled_at = -math.inf
        self._suspects: list[tuple[np.ndarray, float]] = []

    def keep(self, samples: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kept = []
        for sample, stamp in zip(samples, stamps.tolist(), strict=True):
            distance = self._distance_to_twin(sample.tobytes())
            if distance != self._distance:
                kept += self._end_run()
                self._distance, self._run = distance, 0
            self._run += 1
            self._suspects.append((sample, stamp))
            if self._run > distance:
                kept += self._suspects
                self._suspects = []
        rows = np.array([sample for sample, _ in kept]).reshape(-1, samples.shape[1])
        return rows, np.array([stamp for _, stamp in kept])

    def _distance_to_twin(self, values: bytes) -> int:
        """0 without one."""
        self._count += 1
        distance = self._count - self._last_seen.pop(values, self._count)
        self._last_seen[values] = self._count
        if len(self._last_seen) > _LONGEST_ECHO:
            self._last_seen.popitem(last=False)
        return distance if distance <= _LONGEST_ECHO else 0

    def _end_run(self) -> list[tuple[np.ndarray, float]]:
        suspects, self._suspects = self._suspects, []
        if self._distance == 1 and suspects:  # one sample twice is chance, unless the one before was too
            again, self._doubled_at = self._count - self._doubled_at == 2, self._count
            return [] if again else suspects
        return [] if len(suspects) >= _SHORTEST_ECHO else suspects
