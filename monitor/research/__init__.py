"""Offline studies. They need the `research` extra."""
