"""Where the app keeps things. FATIGUE_MONITOR_HOME moves all of them under one folder."""

import os
from pathlib import Path

import platformdirs

APP_ID = "fatigue-monitor"
ICON = Path(__file__).with_name("ui") / "icon.png"


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("FATIGUE_MONITOR_HOME")
    return Path(home) / name if home else usual


def config_dir() -> Path:
    return _folder("config", platformdirs.user_config_path(APP_ID, appauthor=False))


def data_dir() -> Path:
    return _folder("data", platformdirs.user_data_path(APP_ID, appauthor=False))


def cache_dir() -> Path:
    return _folder("cache", platformdirs.user_cache_path(APP_ID, appauthor=False))
