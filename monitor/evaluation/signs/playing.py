"""Plays recordings through the real pipeline, at the default settings."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from monitor.model.fatigue_model import FatigueModel
from monitor.pipeline import Pipeline, feed
from monitor.reading import CLOSED_EYES, Alertness, Reading
from monitor.recording import Chunk, Recording
from monitor.training.persistence_cache import cached_meter

HOP_S = 1.0
JOIN_S = 1.0  # of lost signal between two files, so that no window spans the join
# The chart's points: multiples of the evidence at which the closed-eyes sign gives a caution.
EVIDENCE_STEPS = (0.5, 0.6, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0)


def readings_of(chunks: Iterable[Chunk], rate_hz: float, model: FatigueModel) -> list[Reading]:
    with cached_meter() as meter:
        pipeline = Pipeline(rate_hz, model, hop_s=HOP_S, meter=meter)
        fed = (feed(pipeline, chunk.samples, chunk.gap_s, chunk.motion) for chunk in chunks)
        return [replace(reading, detail=None) for readings in fed for reading in readings]


def one_after_another(first: Recording, second: Recording) -> Iterator[Chunk]:
    yield from first.chunks()
    for position, chunk in enumerate(second.chunks()):
        yield chunk if position else replace(chunk, gap_s=chunk.gap_s + JOIN_S)


def is_caution(reading: Reading, evidence: float = 1.0) -> bool:
    """Caution or more. With another `evidence`, as it would be if the closed-eyes sign needed that much."""
    if evidence == 1:
        return reading.alertness in (Alertness.CAUTION, Alertness.DROWSY)
    others = any(sign.shows for name, sign in reading.signs.items() if name != CLOSED_EYES)
    return others or (reading.signs[CLOSED_EYES].value or 0) >= evidence
