"""Data sets, splits, metrics and fitting."""
