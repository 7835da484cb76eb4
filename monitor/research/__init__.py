"""Offline studies. They need the  extra."""
