"""Each sign's course through a session, for whatever signs its readings carry."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from monitor.reading import Reading, Sign, SignLevel
from monitor.storage.session_summary import NO_READING, Stretch, spans_of

_ABSENT = Sign(None, SignLevel.UNAVAILABLE, "it was not measured")


@dataclass(frozen=True, eq=False)
class SignRecord:
    title: str
    unit: str
    times: np.ndarray
    spans: np.ndarray  # the seconds that each reading stands for
    values: np.ndarray  # NaN where there is none
    stretches: list[Stretch]  # whose status is the sign's level

    @property
    def available_s(self) -> float:
        return self.seconds(SignLevel.NONE, SignLevel.CAUTION, SignLevel.ALARM)

    def seconds(self, *levels: SignLevel) -> float:
        return sum(stretch.length_s for stretch in self.stretches if stretch.status in levels)


def sign_records(readings: Sequence[Reading]) -> list[SignRecord]:
    times = np.array([reading.time_s for reading in readings])
    spans = spans_of(times.tolist())
    steps = np.diff(times, prepend=0)
    after_outage = steps > spans + 0.01
    silences = np.c_[times - steps, times - spans][after_outage].tolist()
    outages = np.cumsum(after_outage).tolist()
    records = []
    for name, latest in {name: sign for reading in readings for name, sign in reading.signs.items()}.items():
        signs = [reading.signs.get(name, _ABSENT) for reading in readings]
        keys = [(s.level, "" if s.available else s.reason, n) for s, n in zip(signs, outages, strict=True)]
        stretches = [
            Stretch(start_s, end_s, SignLevel.UNAVAILABLE, NO_READING) for start_s, end_s in silences
        ]
        for (level, reason, _), group in groupby(range(len(keys)), keys.__getitem__):
            run = list(group)
            stretches.append(Stretch(times[run[0]] - spans[run[0]], times[run[-1]], level, reason))
        values = np.array([sign.value for sign in signs], dtype=float)
        values[np.isinf(values)] = np.nan
        records.append(SignRecord(latest.title or name, latest.unit, times, spans, values, stretches))
    return records
