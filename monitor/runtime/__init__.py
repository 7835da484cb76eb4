"""Threads and settings: wires a source to the pipeline, the alarms and the session file."""
