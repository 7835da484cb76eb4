"""The response check: a doubtful sign asks the wearer, and only silence raises an alarm."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from monitor.alarm_event import AlarmEvent, CheckEvent, CheckStatus
from monitor.reading import Alertness, Reading, SignLevel

LOUDER_AFTER_S = 4.0
ANSWER_WITHIN_S = 8.0
BLIND_REASON = "the signs cannot be read"
_QUIET_AFTER_A_MISS_S = 30.0  # once someone has seen to it
_OFTEN, _OFTEN_WITHIN_S = 3, 900.0
_SLOWER_BY_S = 1.5  # over three answers
_RANK = {SignLevel.CAUTION: 1, SignLevel.ALARM: 2}


@dataclass(frozen=True)
class CheckRules:
    enabled: bool = True
    blink_answer: bool = True
    quiet_s: float = 180.0
    blind_every_min: float = 10.0  # while the signs are unavailable; 0: never
    escalate_s: float = 30.0  # of the `unresponsive` alarm


@dataclass(frozen=True)
class Check:
    """One that is waiting for its answer."""

    asked_s: float
    reason: str

    @property
    def louder_s(self) -> float:
        return self.asked_s + LOUDER_AFTER_S

    @property
    def deadline_s(self) -> float:
        return self.asked_s + ANSWER_WITHIN_S


class ResponseChecks:
    """Decides when to ask. Like the alarm machine that holds it, it owns no clock."""

    def __init__(self, rules: CheckRules, start_s: float = 0.0) -> None:
        self.rules = rules
        self.pending: Check | None = None
        self.missed = False  # and nobody has responded since
        self.break_advice = ""  # for the machine to take
        self._reason = ""  # of the caution, while there is one
        self._levels: dict[str, int] = {}  # of the signs that show
        self._answered_for: dict[str, int] = {}
        self._quiet_until_s = -math.inf
        self._known_s = start_s  # when the wearer was last judged or heard from
        self._asked_at: deque[float] = deque(maxlen=_OFTEN)
        self._latencies: deque[float] = deque(maxlen=3)

    def observe(self, reading: Reading, now_s: float) -> list[CheckEvent]:
        self._levels = {name: _RANK[sign.level] for name, sign in reading.signs.items() if sign.shows}
        self._reason = (reading.reason or "a sign") if reading.alertness is Alertness.CAUTION else ""
        if reading.alertness is not Alertness.UNKNOWN:
            self._known_s = now_s
        blink_s = reading.double_blink_s
        if (
            self.pending
            and self.rules.blink_answer
            and blink_s is not None
            and blink_s >= self.pending.asked_s
        ):
            return self.answer(now_s, "blink", blink_s)
        if self.pending:
            self._include_signs()
        return []

    def lose_signal(self) -> None:
        self._reason, self._levels = "", {}

    def tick(self, now_s: float) -> list[CheckEvent]:
        if not self.rules.enabled:
            self.pending, self._known_s = None, now_s
        elif self.pending:
            if now_s >= self.pending.deadline_s - 1e-6:
                return [self._close(CheckEvent(now_s, CheckStatus.MISSED, self.pending.reason))]
        elif not self.missed and (reason := self._reason_to_ask(now_s)):
            return [self._open(CheckEvent(now_s, CheckStatus.ASKED, reason))]
        return []

    def answer(self, now_s: float, how: str, made_s: float | None = None) -> list[CheckEvent]:
        """A late answer ends `missed` too. An answer to no question buys nothing."""
        if self.pending is None:
            if self.missed:
                self.settle(now_s, self.rules.quiet_s)
            return []
        latency_s = (now_s if made_s is None else made_s) - self.pending.asked_s
        return [self._close(CheckEvent(now_s, CheckStatus.ANSWERED, self.pending.reason, latency_s, how))]

    def settle(self, now_s: float, quiet_s: float = _QUIET_AFTER_A_MISS_S) -> None:
        """Someone has responded: stop asking for a while, unless the signs get worse."""
        self.pending, self.missed = None, False
        self._quiet_until_s, self._known_s = now_s + quiet_s, now_s
        self._include_signs()

    def start_afresh(self, now_s: float) -> None:
        """After a break."""
        self.lose_signal()
        self.settle(now_s, 0.0)
        self._asked_at.clear()
        self._latencies.clear()

    def _reason_to_ask(self, now_s: float) -> str:
        worse = any(rank > self._answered_for.get(name, 0) for name, rank in self._levels.items())
        if self._reason and (worse or now_s >= self._quiet_until_s):
            return self._reason
        return BLIND_REASON if 0 < 60 * self.rules.blind_every_min <= now_s - self._known_s else ""

    def _include_signs(self) -> None:
        for name, rank in self._levels.items():
            self._answered_for[name] = max(rank, self._answered_for.get(name, 0))

    def _open(self, asked: CheckEvent) -> CheckEvent:
        self.pending, self.missed = Check(asked.time_s, asked.reason), False
        if asked.time_s >= self._quiet_until_s:
            self._answered_for = {}
        self._include_signs()
        if asked.reason != BLIND_REASON:
            self._asked_at.append(asked.time_s)
        return asked

    def _close(self, outcome: CheckEvent) -> CheckEvent:
        if outcome.status is CheckStatus.MISSED:
            self.pending, self.missed = None, True
            return outcome
        self.settle(outcome.time_s, self.rules.quiet_s)
        if outcome.latency_s is not None and outcome.how != "supervisor":
            self._latencies.append(outcome.latency_s)
        self._advise()
        return outcome

    def _advise(self) -> None:
        times, delays = self._asked_at, list(self._latencies)
        if len(times) == _OFTEN and times[-1] - times[0] <= _OFTEN_WITHIN_S:
            self.break_advice = (
                f"{_OFTEN} checks were needed in {_OFTEN_WITHIN_S / 60:g} minutes. Take a break."
            )
        elif len(delays) == 3 and delays == sorted(delays) and delays[-1] - delays[0] >= _SLOWER_BY_S:
            self.break_advice = "Answers to the checks are getting slower. Take a break."
        else:
            return
        times.clear()
        self._latencies.clear()


class AssumedChecks(ResponseChecks):
    """For a recording with nobody to ask: it reports each question, and goes on as if it were answered."""

    def tick(self, now_s: float) -> list[CheckEvent]:
        asked = super().tick(now_s)
        if asked:
            self._close(CheckEvent(now_s, CheckStatus.ANSWERED))
        return asked


class RecordedChecks(ResponseChecks):
    """For a session: it shows what happened. `events` are its checks, and the ends of `unresponsive`."""

    def __init__(self, rules: CheckRules, start_s: float, events: Iterable[CheckEvent | AlarmEvent]) -> None:
        super().__init__(rules, start_s)
        self._ahead = deque(sorted((e for e in events if e.time_s >= start_s), key=lambda e: e.time_s))

    def answer(self, now_s: float, how: str, made_s: float | None = None) -> list[CheckEvent]:
        return []

    def tick(self, now_s: float) -> list[CheckEvent]:
        events = []
        while self._ahead and self._ahead[0].time_s <= now_s + 1e-6:
            event = self._ahead.popleft()
            if isinstance(event, AlarmEvent):
                self.missed = False
                continue
            events.append(self._open(event) if event.status is CheckStatus.ASKED else self._close(event))
            if self.missed:
                break  # so that its alarm is raised, however soon that ended
        return events
