"""The demo's story: what happens to the simulated wearer, and when. The score is left to the pipeline."""

from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from monitor.recording import Chunk
from monitor.sources.player import Player
from monitor.sources.wearer import Wearer, WearerState

BASELINE_S = 15.0  # shorter than a real one, so that there is soon something to see
THRESHOLDS = (0.5, 0.62)  # the default model's alarm is out of reach of any plausible simulated drowsiness
_USUAL_LENGTH_S = 600
_STORY_S = 200
_DROWSINESS = ((17, 24, 120, 150), (0, 1, 1, 0))  # seconds, and how drowsy
_LOOSE_AF8 = range(21, 29)
_DROPOUT = range(85, 92)
_EYES_CLOSED = range(105, 120)


def demo_chunks(wearer: Wearer, seconds: Iterable[int]) -> Iterator[Chunk]:
    lost_s = 0.0
    for second in seconds:
        moment = second % _STORY_S
        if moment in _DROPOUT:
            lost_s += 1
            continue
        condition = WearerState(
            drowsiness=float(np.interp(moment, *_DROWSINESS)),
            eyes_closed=moment in _EYES_CLOSED,
            loose=(2,) if moment in _LOOSE_AF8 else (),
        )
        yield Chunk(wearer.next_second(condition), lost_s)
        lost_s = 0.0


def demo_source(speed: float = 1.0, endless: bool = False) -> Player:
    wearer = Wearer()
    chunks = demo_chunks(wearer, count() if endless else range(_USUAL_LENGTH_S))
    return Player("demo", "Simulated wearer", wearer.rate_hz, chunks, speed)
