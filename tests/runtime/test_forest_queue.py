import threading
from dataclasses import replace

from monitor.alarms.conditions import AlarmRules
from monitor.features.measurement import Meter
from monitor.reading import Reading
from monitor.recording import Chunk
from monitor.runtime.engine import Engine
from monitor.runtime.forest_queue import ForestQueue
from monitor.runtime.turns import Turns
from monitor.sources.wearer import simulate_eeg
from tests.helpers import wait_for

SIGNAL = simulate_eeg(22)


def readings_of(plan, seconds):
    engine, items = Engine(plan, AlarmRules(), live=False), []
    engine.listeners.append(items.append)
    engine.receive(Chunk(SIGNAL[: seconds * 256]), 256)
    engine.score()
    return [item for item in items if isinstance(item, Reading)], engine.scorer


def test_a_queued_forest_gives_the_same_scores_and_counts_its_cost(plan):
    queued, scorer = readings_of(replace(plan, forest_queue=ForestQueue(2, Turns())), 22)
    assert [reading.fatigue for reading in queued] == [
        reading.fatigue for reading in readings_of(plan, 22)[0]
    ]
    assert queued[-1].fatigue is not None
    assert scorer.cost_s > 0


def test_while_the_queue_is_stuck_readings_go_on_without_the_forest(plan, monkeypatch):
    queue, freed, measure = ForestQueue(1, Turns()), threading.Event(), Meter.measure
    monkeypatch.setattr(Meter, "measure", lambda *given: freed.wait() and measure(*given))
    crew_plan = replace(plan, forest_queue=queue)
    others = [threading.Thread(target=readings_of, args=[crew_plan, 4]) for _ in range(2)]
    try:
        for thread in others:
            thread.start()
        wait_for(lambda: queue.is_slow)
        readings, scorer = readings_of(crew_plan, 10)
    finally:
        freed.set()
        for thread in others:
            thread.join()
    assert [reading.score_held for reading in readings] == [True] * 7
    assert scorer.missed
