"""The signs protocol: what each sign sees, and how often it fires on people who are awake."""
