"""Which causes of alarm hold. Only evidence ends one: a sign that is unavailable ends nothing."""

import math
from dataclasses import dataclass

from monitor.alarm_event import Kind, Level
from monitor.alarms.delays import Coverage, DelayedFlag
from monitor.reading import CLOSED_EYES, FOREST, Alertness, Reading, SignLevel, State, Thresholds
from monitor.wording import sentence

SILENCE_S = 3.0  # without a sample for this long, the wearer is not being monitored
BATTERY_LOW = 15.0  # per cent
_BATTERY_CHARGED = 20.0
_AWAKE_AGAIN_S = 3.0
_WINDOW_S = 4.0  # the signal behind one reading

Cause = tuple[Level, str]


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


class Conditions:
    def __init__(self, thresholds: Thresholds, rules: AlarmRules, start_s: float) -> None:
        self.thresholds = thresholds
        self.rules = rules
        self.on_task_since_s = start_s
        self.announce_caution = True  # False while response checks ask about it instead
        self.break_advice = ""
        self.drowsy_now = False  # by the latest reading; the cause itself outlasts that
        self._caution, self._alarm, self._other_caution = DelayedFlag(), DelayedFlag(), DelayedFlag()
        self._eyes, self._drowsy = DelayedFlag(), DelayedFlag()
        self._drowsy_signs: set[str] = set()
        self._caution_signs: set[str] = set()
        self._drowsy_reason = self._caution_reason = self._poor_reason = self._fault = ""
        self._coverage = Coverage()
        self._battery: float | None = None  # while it is low
        self._last_reading_s: float | None = None
        self._hop_s = math.inf  # the shortest step between two readings

    @property
    def break_due_s(self) -> float | None:
        minutes = self.rules.break_after_min
        return self.on_task_since_s + 60 * minutes if minutes else None

    def observe(self, reading: Reading) -> None:
        step_s = 0.0 if self._last_reading_s is None else reading.time_s - self._last_reading_s
        self._last_reading_s, self._hop_s = reading.time_s, min(self._hop_s, step_s or math.inf)
        worth_s = min(step_s, max(_WINDOW_S, self._hop_s))
        self._follow_signal(reading, step_s, worth_s)
        self._follow_score(reading, worth_s)
        self._follow_signs(reading, worth_s)
        closed = _eyes_closed(reading, self._eyes.on)
        self._eyes.update(closed, worth_s, self.rules.eyes_closed_s, _AWAKE_AGAIN_S)

    def fail(self, reason: str) -> None:
        """Readings have stopped. It takes a usable one to end this."""
        self._fault, self._last_reading_s, self.drowsy_now = reason, None, False

    def battery(self, percent: float) -> None:
        limit = BATTERY_LOW if self._battery is None else _BATTERY_CHARGED
        self._battery = percent if percent <= limit else None

    def holding(self, time_s: float) -> dict[Kind, Cause]:
        found: dict[Kind, Cause] = {}
        if self._drowsy.on:
            found[Kind.DROWSY] = Level.ALARM, self._drowsy_reason
        if self._eyes.on:
            found[Kind.EYES_CLOSED] = Level.ALARM, "The wearer's eyes seem to have stayed closed."
        if self._alarm.on or (self.announce_caution and self._caution.on):
            level = Level.ALARM if self._alarm.on else Level.CAUTION
            found[Kind.FATIGUE] = level, f"The score stayed above the {level} threshold."
        elif self.announce_caution and self._other_caution.on:
            found[Kind.FATIGUE] = Level.CAUTION, self._caution_reason
        if self._fault or self._coverage.poor:
            found[Kind.NOT_MONITORING] = Level.ALARM, self._fault or self._poor_reason
        if self._battery is not None:
            reason = f"The headset's battery is at {self._battery:.0f}%. Charge it, or change headsets."
            found[Kind.BATTERY_LOW] = Level.CAUTION, reason
        if self.break_advice:
            found[Kind.BREAK_DUE] = Level.CAUTION, self.break_advice
        elif self.break_due_s is not None and time_s >= self.break_due_s:
            found[Kind.BREAK_DUE] = Level.CAUTION, f"{self.rules.break_after_min:g} min on task."
        return found

    def _follow_signal(self, reading: Reading, step_s: float, worth_s: float) -> None:
        usable = reading.state is not State.POOR_SIGNAL
        self._coverage.update(reading.time_s, step_s, worth_s * usable, self.rules.poor_signal_s)
        if not usable:
            forest = reading.signs.get(FOREST)
            why = forest.reason if forest else "too few electrodes have contact: refit the headset"
            self._poor_reason = sentence(why)
        elif step_s > worth_s:
            self._poor_reason = "The signal keeps breaking off. Move closer to the computer."
        self._fault = self._poor_reason if self._fault and not usable else ""

    def _follow_score(self, reading: Reading, worth_s: float) -> None:
        rules, score = self.rules, reading.fatigue
        for flag, limit in ((self._caution, self.thresholds.caution), (self._alarm, self.thresholds.alarm)):
            above = None if score is None else score >= limit - (rules.hysteresis if flag.on else 0)
            flag.update(above, worth_s, rules.on_delay_s, rules.off_delay_s)

    def _follow_signs(self, reading: Reading, worth_s: float) -> None:
        shown = {name for name, sign in reading.signs.items() if sign.shows}
        self.drowsy_now = reading.alertness is Alertness.DROWSY
        if self.drowsy_now:
            self._drowsy_signs = shown | self._drowsy_signs if self._drowsy.on else shown
            self._drowsy_reason = sentence(reading.reason)
        drowsy = self.drowsy_now or _ruled_out(self._drowsy_signs, reading)
        self._drowsy.update(drowsy, worth_s, 0, _AWAKE_AGAIN_S)

        # The score and a lasting closure have alarms of their own.
        others = shown - {FOREST} - ({CLOSED_EYES} if _eyes_closed(reading, already=False) else set())
        doubtful = bool(others) and reading.alertness is Alertness.CAUTION
        if doubtful:
            self._caution_signs, self._caution_reason = others, sentence(reading.reason)
        caution = doubtful or (None if self.drowsy_now else _ruled_out(self._caution_signs, reading))
        self._other_caution.update(caution, worth_s, self.rules.on_delay_s, self.rules.off_delay_s)


def _ruled_out(names: set[str], reading: Reading) -> bool | None:
    """False if the reading could have shown these signs again; None, for no evidence, if it could not."""
    seen = all(name in reading.signs and reading.signs[name].available for name in names)
    return False if seen and reading.alertness is not Alertness.UNKNOWN else None


def _eyes_closed(reading: Reading, already: bool) -> bool | None:
    if sign := reading.signs.get(CLOSED_EYES):
        return (sign.shows if already else sign.level is SignLevel.ALARM) if sign.available else None
    # A reading that a program made without signs.
    ears_lost = reading.quality[::3] == ("bad", "bad")
    return None if ears_lost or reading.state is State.POOR_SIGNAL else reading.eyes_closed
