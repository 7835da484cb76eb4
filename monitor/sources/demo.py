"""The demo's story: what the simulated wearer does, and when. Every judgement is left to the pipeline."""

from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from monitor.recording import Chunk
from monitor.sources.player import Player
from monitor.sources.wearer import Wearer, WearerState

BASELINE_S = 15.0  # shorter than a real one, so that there is soon something to see
_USUAL_LENGTH_S = 600
_STORY_S = 240
_SLOW_BLINKS = (18, 21, 24)  # enough for a caution, and so for a check
_DOUBLE_BLINK = 29  # which the wearer answers
_LOOSE_AF8 = range(34, 42)
_DROWSINESS = ((68, 76, 132, 138), (0, 1, 1, 0))  # seconds, and how drowsy. The next check goes unanswered
_DROPOUT = range(85, 92)
_EYES_CLOSED = range(110, 132)
_NODS = (116, 127)
_BATTERY_EVERY_S = 10
_BATTERY_PERCENT = ((0, 8 * 3600), (90, 40))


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
            slow_blink=moment in _SLOW_BLINKS,
            double_blink=moment == _DOUBLE_BLINK,
        )
        battery = None if second % _BATTERY_EVERY_S else round(float(np.interp(second, *_BATTERY_PERCENT)), 1)
        motion = wearer.next_motion(nod=moment in _NODS)
        yield Chunk(wearer.next_second(condition), lost_s, motion=motion, battery=battery)
        lost_s = 0.0


def demo_source(speed: float = 1.0, endless: bool = False) -> Player:
    wearer = Wearer()
    chunks = demo_chunks(wearer, count() if endless else range(_USUAL_LENGTH_S))
    return Player("demo", "Simulated wearer", wearer.rate_hz, chunks, speed)
