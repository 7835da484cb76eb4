"""Where the app keeps things. FATIGUE_MONITOR_HOME moves all of them under one folder."""

import os
from pathlib import Path

import platformdirs

_APP = "fatigue-monitor"


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("FATIGUE_MONITOR_HOME")
    return Path(home) / name if home else usual


def config_dir() -> Path:
    return _folder("config", platformdirs.user_config_path(_APP, appauthor=False))


def data_dir() -> Path:
    return _folder("data", platformdirs.user_data_path(_APP, appauthor=False))


def cache_dir() -> Path:
    return _folder("cache", platformdirs.user_cache_path(_APP, appauthor=False))
