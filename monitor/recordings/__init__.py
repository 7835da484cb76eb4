"""One reader per file format, the session file and export."""
