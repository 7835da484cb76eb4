"""The alarm state machine and the notifiers that carry its events."""
