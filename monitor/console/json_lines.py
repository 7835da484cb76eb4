"""`--headless`: one JSON object a line."""

import json
import queue
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from monitor.alarm_event import AlarmEvent, CheckEvent, Status
from monitor.console.watched import Watched
from monitor.reading import Reading
from monitor.runtime.engine import Item

# Programs see three statuses. Repeats and escalations go to the log and the session file.
_PUBLIC_STATUS = {
    Status.RAISED: "raised",
    Status.ACKNOWLEDGED: "acknowledged",
    Status.SNOOZED: "acknowledged",
    Status.CLEARED: "cleared",
}


class JsonLines:
    def __init__(self, many: bool, number_of: Callable[[Watched], int | None] = lambda run: None) -> None:
        self._many, self._number_of = many, number_of
        # Lines are made and printed by the reader of this queue, so a frozen terminal stalls no alarm.
        self._items: queue.SimpleQueue[tuple[Watched, Item]] = queue.SimpleQueue()

    def follow(self, run: Watched) -> None:
        def keep(item: Item) -> None:
            if isinstance(item, Reading) and not run.options.load_model_path:
                item = replace(item, detail=None)
            self._items.put((run, item))

        run.subscribe(keep)

    def show_until(self, done: threading.Event) -> None:
        while not (done.is_set() and self._items.empty()):
            try:
                run, item = self._items.get(timeout=0.1)
            except queue.Empty:
                continue
            if line := _line(run, item):
                print(json.dumps(line | self._whose(run)), flush=True)

    def _whose(self, run: Watched) -> dict[str, Any]:
        if not self._many:
            return {}
        now = run.snapshot()
        who = {"stream": now.about.source_name, "name": now.about.name, "number": self._number_of(run)}
        return who | {"hop_s": now.hop_s, "forest_hop_s": now.forest_hop_s}


def _line(run: Watched, item: Item) -> dict[str, Any] | None:
    if isinstance(item, Reading):
        load = {}
        if run.options.load_model_path:
            load = {"load": replace(run.snapshot(), reading=item).load_estimate()}
        link = {"link_loss": round(item.link_loss, 3)}
        return {"type": "reading", **item.as_row(), **item.signs_as_json(), **link, **load}
    if isinstance(item, AlarmEvent) and item.status in _PUBLIC_STATUS:
        return {"type": "alarm", **item.as_row(), "status": _PUBLIC_STATUS[item.status]}
    if isinstance(item, CheckEvent):
        return {"type": "check", **item.as_row()}
    return None
