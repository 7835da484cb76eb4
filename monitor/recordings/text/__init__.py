"""Recordings saved as text: from bytes to lines, cells, rows and a Recording."""
