"""Labelled data: CogBeacon, `study.csv`, labels, epochs and splits."""
