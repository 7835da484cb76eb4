"""The user's settings: one table of keys drives the TOML file, its checks and the dialog."""

import difflib
import tomllib
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import tomli_w

from monitor.alarm_event import ABOUT_THE_WEARER, Kind
from monitor.alarms.checks import CheckRules
from monitor.alarms.conditions import AlarmRules
from monitor.alarms.escalation import parse_address
from monitor.atomic import replace_file
from monitor.errors import InputError
from monitor.paths import config_dir
from monitor.storage.small_files import read_small_file

VERSION = 2  # 1 had fewer keys, with the same meanings
_RULES, _CHECKS = AlarmRules(), CheckRules()
_MAX_ADDRESSES = 20


@dataclass(frozen=True)
class Key:
    name: str
    label: str
    default: Any
    low: float = 0
    high: float = 0


_KEYS = (
    Key("alarms.on_delay_s", "Score above a threshold for (s)", _RULES.on_delay_s, 0, 600),
    Key("alarms.off_delay_s", "Score back below it for (s)", _RULES.off_delay_s, 0, 600),
    Key("alarms.hysteresis", "Margin below the threshold", _RULES.hysteresis, 0, 0.5),
    Key("alarms.eyes_closed_s", "Eyes seen closed for (s)", _RULES.eyes_closed_s, 0, 60),
    Key("alarms.poor_signal_s", "Poor signal for (s)", _RULES.poor_signal_s, 1, 3600),
    Key("alarms.break_after_min", "Break due after (min, 0: never)", _RULES.break_after_min, 0, 1440),
    Key("alarms.repeat_s", "Repeat an ignored alarm every (s)", _RULES.repeat_s, 1, 3600),
    Key("alarms.escalate_s", "Escalate it after (s)", _RULES.escalate_s, 0, 86_400),
    Key("alarms.snooze_s", "A snooze lasts (s)", _RULES.snooze_s, 1, 86_400),
    Key("alarms.sound", "Play a sound", True),
    Key(
        "alarms.instructions",
        "What to do on a drowsiness alarm",
        "Stop work safely. Stand up, move about, and take a break. Tell your supervisor.",
    ),
    Key(
        "alarms.unresponsive_instructions",
        "What to do when a check is missed",
        "Go to the wearer or call them now. Do not let them go on until they are fully awake.",
    ),
    Key("checks.enabled", "Ask the wearer before alarming", _CHECKS.enabled),
    Key("checks.blink_answer", "A double blink answers", _CHECKS.blink_answer),
    Key("checks.quiet_s", "An answer buys quiet for (s)", _CHECKS.quiet_s, 10, 1800),
    Key(
        "checks.blind_every_min", "Without signs, ask every (min, 0: never)", _CHECKS.blind_every_min, 0, 240
    ),
    Key("checks.escalate_s", "Escalate a missed check after (s)", _CHECKS.escalate_s, 0, 3600),
    Key("notify.urls", "Webhooks or apprise addresses, one a line", []),
    Key("notify.timeout_s", "Time-out (s)", 10.0, 0.1, 120),
    Key("notify.retries", "Retries", 3, 0, 10),
    Key("session.folder", "Folder for sessions (empty: the usual)", ""),
    Key("session.baseline_s", "Calibration (s)", 60.0, 15, 600),
    Key("session.rating_every_min", "Ask for sleepiness every (min, 0: never)", 0.0, 0, 1440),
    Key("session.pause_min", "A break lasts at most (min)", 15.0, 1, 120),
    Key("session.show_load", "Estimate cognitive load (no better than chance)", False),
    Key("lsl.publish", "Publish score and alarms on LSL", False),
)
KEYS = {key.name: key for key in _KEYS}


@dataclass(frozen=True)
class Settings:
    values: dict[str, Any] = field(default_factory=dict, repr=False)  # only the keys that were set

    def __post_init__(self) -> None:
        for name, value in self.values.items():
            _check(name, value)

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name, KEYS[name].default)

    @property
    def rules(self) -> AlarmRules:
        return AlarmRules(**{rule.name: self[f"alarms.{rule.name}"] for rule in fields(AlarmRules)})

    @property
    def checks(self) -> CheckRules:
        return CheckRules(**{rule.name: self[f"checks.{rule.name}"] for rule in fields(CheckRules)})

    def with_values(self, values: dict[str, Any]) -> "Settings":
        return Settings(self.values | values)

    def instructions(self, kind: Kind) -> str:
        """What to do about an alarm. Empty for the kinds whose reason says it already."""
        if kind is Kind.UNRESPONSIVE:
            return str(self["alarms.unresponsive_instructions"])
        return str(self["alarms.instructions"]) if kind in ABOUT_THE_WEARER else ""

    def without_secrets(self) -> dict[str, Any]:
        return {name: self[name] for name in KEYS if name != "notify.urls"}


def settings_path() -> Path:
    return config_dir() / "settings.toml"


def load_settings(path: Path | None = None) -> Settings:
    """From `path`, or else from the usual file, which need not exist."""
    if path is None and not settings_path().exists():
        return Settings()
    path = path or settings_path()
    text = read_small_file(path)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML ({error}). Correct it, or delete the file.") from None
    if (version := document.pop("version", VERSION)) not in range(1, VERSION + 1):
        raise InputError(
            f"{path}: `version` is {version!r}, but this app reads 1 to {VERSION}. Update fatigue-monitor."
        )
    values: dict[str, Any] = {}
    for section, table in document.items():
        values |= (
            {f"{section}.{k}": v for k, v in table.items()} if isinstance(table, dict) else {section: table}
        )
    try:
        return Settings(values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save_settings(settings: Settings, path: Path | None = None) -> None:
    document: dict[str, Any] = {"version": VERSION}
    for name in KEYS:
        section, _, key = name.partition(".")
        document.setdefault(section, {})[key] = settings[name]
    replace_file(path or settings_path(), tomli_w.dumps(document))


def _check(name: str, value: Any) -> None:
    if name not in KEYS:
        close = difflib.get_close_matches(name, KEYS, 1)
        remedy = f"Did you mean `{close[0]}`?" if close else "Remove it."
        raise InputError(f"`{name[:80]}` is not a setting. {remedy}")
    key = KEYS[name]
    if isinstance(key.default, bool):
        valid, wanted = isinstance(value, bool), "true or false"
    elif isinstance(key.default, str):
        valid, wanted = isinstance(value, str) and "\0" not in value, "text in quotes"
    elif isinstance(key.default, list):
        valid = isinstance(value, list) and len(value) <= _MAX_ADDRESSES
        wanted = f"a list of up to {_MAX_ADDRESSES} addresses"
        for number, url in enumerate(value if valid else [], 1):
            if not isinstance(url, str) or parse_address(url) is None:  # never quoted: it may hold a token
                raise InputError(
                    f"`{name}`: address {number} is neither a web address nor one of apprise. Correct it."
                )
    else:
        valid = type(value) in (int, type(key.default)) and key.low <= value <= key.high
        wanted = (
            f"a {'whole ' if isinstance(key.default, int) else ''}number from {key.low:g} to {key.high:g}"
        )
    if not valid:
        raise InputError(f"`{name}` has a bad value. Set it to {wanted}.")
