"""Views for a terminal: JSON lines for programs, and a live table for people."""
