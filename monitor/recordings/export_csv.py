"""Writes a recording as a table that begins like muselsl's: timestamps, then the channels in µV."""

import csv
from collections import deque
from pathlib import Path

import numpy as np

from monitor.recording import Event, Recording
from monitor.recordings.spreadsheet import to_text_cell
from monitor.recordings.text.layout import OWN_EVENT_COLUMNS


def write_csv(recording: Recording, path: Path) -> None:
    """An event shares its sample's row. One that has none to itself gets a row without EEG."""
    period_s = 1 / recording.rate_hz
    origin_s = recording.started.timestamp() if recording.started else 0.0
    events = deque(sorted((e for e in recording.events if e.label.strip()), key=lambda event: event.time_s))
    no_eeg = [""] * len(recording.channels)

    def own_row(event: Event) -> list[str]:
        return [f"{origin_s + event.time_s:.6f}", *no_eeg, *_event_cells(event)]

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["timestamps", *map(to_text_cell, recording.channels), *OWN_EVENT_COLUMNS])
        count, lost_s = 0, 0.0
        for chunk in recording.chunks():
            lost_s += chunk.gap_s
            times_s = lost_s + (count + np.arange(len(chunk.samples))) * period_s
            count += len(times_s)
            for time_s, values in zip(times_s.tolist(), chunk.samples.tolist(), strict=True):
                marked = ["", ""]
                while events and events[0].time_s <= time_s + period_s / 2:
                    event = events.popleft()
                    shared = events and events[0].time_s <= time_s + period_s / 2
                    if shared or event.time_s < time_s - period_s / 2:
                        writer.writerow(own_row(event))
                    else:
                        marked = _event_cells(event)
                writer.writerow([f"{origin_s + time_s:.6f}", *values, *marked])
        writer.writerows(map(own_row, events))


def _event_cells(event: Event) -> list[str]:
    return [to_text_cell(event.label), f"{event.duration_s:.6f}" if event.duration_s else ""]
