"""Fitting a forest and its thresholds."""
