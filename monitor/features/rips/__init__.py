"""The compiled stages behind `monitor.features.persistence`. docs/kernel.md says why they are exact."""
