"""Features of one window: persistence, conventional measures and eye signs."""
