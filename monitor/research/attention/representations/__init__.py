"""The ten representations of Turkeš et al. 2025, section 2.2, as scikit-learn estimators."""
