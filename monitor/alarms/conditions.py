"""Which alarm conditions hold, with the delays and hysteresis that keep them from chattering."""

from dataclasses import dataclass

from monitor.alarm_event import Kind, Level
from monitor.reading import Reading, State, Thresholds

SILENCE_S = 3.0  # without a sample for this long, the wearer is not being monitored
_EYES_OPEN_S = 3.0
_RECOVERY_RATE = 5.0  # one usable second makes up for this many poor ones

Condition = tuple[Level, str]


@dataclass(frozen=True)
class AlarmRules:
    on_delay_s: float = 10.0
    off_delay_s: float = 10.0
    hysteresis: float = 0.05
    eyes_closed_s: float = 1.0
    poor_signal_s: float = 30.0
    break_after_min: float = 120.0  # 0: never
    repeat_s: float = 30.0
    escalate_s: float = 120.0
    snooze_s: float = 300.0


class _Debounce:
    """Follows a flag once it has held its new value for long enough."""

    def __init__(self) -> None:
        self.on = False
        self._differs_since: float | None = None

    def update(self, value: bool, time_s: float, on_delay_s: float, off_delay_s: float) -> None:
        if value == self.on:
            self._differs_since = None
            return
        if self._differs_since is None:
            self._differs_since = time_s
        if time_s - self._differs_since >= (on_delay_s if value else off_delay_s) - 1e-6:
            self.on, self._differs_since = value, None

    def interrupt(self) -> None:
        """No evidence either way: a delay that was running starts again."""
        self._differs_since = None


class Conditions:
    def __init__(self, thresholds: Thresholds, rules: AlarmRules, start_s: float) -> None:
        self.thresholds = thresholds
        self.rules = rules
        self.on_task_since_s = start_s
        self._caution, self._alarm, self._eyes = _Debounce(), _Debounce(), _Debounce()
        self._fault = ""
        self._poor_for_s = 0.0
        self._poor = False
        self._last_reading_s: float | None = None

    def observe(self, reading: Reading) -> None:
        rules, time_s = self.rules, reading.time_s
        self._track_signal(reading)
        for flag, threshold in (
            (self._caution, self.thresholds.caution),
            (self._alarm, self.thresholds.alarm),
        ):
            if reading.fatigue is None:
                flag.interrupt()
            else:
                above = reading.fatigue >= threshold - (rules.hysteresis if flag.on else 0)
                flag.update(above, time_s, rules.on_delay_s, rules.off_delay_s)
        if reading.state is State.POOR_SIGNAL:
            self._eyes.interrupt()
        else:
            self._eyes.update(reading.eyes_closed, time_s, rules.eyes_closed_s, _EYES_OPEN_S)

    def fail(self, reason: str) -> None:
        """Readings have stopped. It takes a usable one to end this."""
        self._fault, self._last_reading_s = reason, None
        for flag in (self._caution, self._alarm, self._eyes):
            flag.interrupt()

    def holding(self, time_s: float) -> dict[Kind, Condition]:
        found: dict[Kind, Condition] = {}
        if self._eyes.on:
            found[Kind.EYES_CLOSED] = Level.ALARM, "The wearer's eyes seem to have stayed closed."
        if self._alarm.on or self._caution.on:
            level = Level.ALARM if self._alarm.on else Level.CAUTION
            found[Kind.FATIGUE] = level, f"The score stayed above the {level} threshold."
        if self._fault or self._poor:
            reason = self._fault or "Too few electrodes have contact. Refit the headset."
            found[Kind.NOT_MONITORING] = Level.ALARM, reason
        if 0 < self.rules.break_after_min * 60 <= time_s - self.on_task_since_s:
            found[Kind.BREAK_DUE] = Level.CAUTION, f"{self.rules.break_after_min:g} min on task."
        return found

    def _track_signal(self, reading: Reading) -> None:
        elapsed_s = 0 if self._last_reading_s is None else reading.time_s - self._last_reading_s
        self._last_reading_s = reading.time_s
        limit_s = self.rules.poor_signal_s
        if reading.state is State.POOR_SIGNAL:
            self._poor_for_s = min(self._poor_for_s + elapsed_s, limit_s)
            self._poor = self._poor or self._poor_for_s >= limit_s or bool(self._fault)
        else:
            self._poor_for_s = max(self._poor_for_s - _RECOVERY_RATE * elapsed_s, 0)
            self._poor = self._poor and self._poor_for_s > 0
        self._fault = ""
