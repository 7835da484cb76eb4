"""What Das et al. report, for printing beside our own figures."""

RESTED_WINDOWS, FATIGUED_WINDOWS, SESSIONS = 3807, 1805, 76
FEATURE_COUNTS = {"TSP": 8, "Con": 80, "Joint": 88, "Joint-FS": 42}
PRUNED_FEATURE_COUNT, PRUNED_ACCURACY = 31, 0.931

# Table I: accuracy, its spread, precision, recall and F1.
TABLE_I = {
    "smote": {
        "TSP": (0.925, 0.001, 0.91, 0.94, 0.93),
        "Con": (0.927, 0.0019, 0.91, 0.95, 0.93),
        "Joint": (0.933, 0.0011, 0.91, 0.96, 0.93),
        "Joint-FS": (0.9383, 0.0011, 0.92, 0.96, 0.94),
    },
    "plain": {
        "TSP": (0.8925, 0.002, 0.85, 0.80, 0.83),
        "Con": (0.8952, 0.0015, 0.85, 0.81, 0.83),
        "Joint": (0.9018, 0.0025, 0.86, 0.83, 0.84),
        "Joint-FS": (0.9096, 0.0022, 0.87, 0.84, 0.86),
    },
}
