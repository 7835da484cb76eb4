"""`--headless`: one JSON object a line."""

import json
import queue
import threading
from typing import Any

from monitor.alarm_event import AlarmEvent, Status
from monitor.reading import Reading
from monitor.runtime.engine import Item
from monitor.runtime.wearer_session import WearerSession

# Programs see three statuses. Repeats and escalations go to the log and the session file.
_PUBLIC_STATUS = {
    Status.RAISED: "raised",
    Status.ACKNOWLEDGED: "acknowledged",
    Status.SNOOZED: "acknowledged",
    Status.CLEARED: "cleared",
}


class JsonLines:
    def __init__(self, many: bool) -> None:
        self._many = many
        self._lines: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()  # a slow reader stalls no alarm

    def follow(self, run: WearerSession) -> None:
        def on_item(item: Item) -> None:
            whose = {"stream": run.source.name, "hop_s": run.engine.hop_s} if self._many else {}
            if isinstance(item, Reading):
                load = {"load": run.load_estimate(item)} if run.options.load_model_path else {}
                self._lines.put({"type": "reading", **item.as_row(), **load, **whose})
            elif isinstance(item, AlarmEvent) and item.status in _PUBLIC_STATUS:
                self._lines.put(
                    {"type": "alarm", **item.as_row(), "status": _PUBLIC_STATUS[item.status], **whose}
                )

        run.engine.listeners.append(on_item)

    def show_until(self, done: threading.Event) -> None:
        while not (done.is_set() and self._lines.empty()):
            try:
                print(json.dumps(self._lines.get(timeout=0.1)), flush=True)
            except queue.Empty:
                continue
