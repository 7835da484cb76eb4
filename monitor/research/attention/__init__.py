"""Ten EEG representations compared (Turkeš et al. 2025)."""
