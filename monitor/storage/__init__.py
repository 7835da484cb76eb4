"""What the app keeps: sessions, profiles and settings, in versioned formats."""
