"""Whatever the order of readings, gaps, keys and failures, a lasting cause is announced or acknowledged."""

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from monitor.alarm_event import AlarmEvent, CheckEvent, Kind
from monitor.alarms.checks import ANSWER_WITHIN_S, CheckRules, ResponseChecks
from monitor.alarms.conditions import AlarmRules
from monitor.alarms.machine import AlarmMachine
from tests.helpers import THRESHOLDS, signed

RULES = AlarmRules(on_delay_s=3, off_delay_s=3, poor_signal_s=6, repeat_s=4, escalate_s=9, snooze_s=12)
LEVELS = st.sampled_from(["none", "caution", "alarm", "unavailable"])
KINDS = st.sampled_from([None, *Kind])
SECONDS = st.integers(1, 14)


class Shift(RuleBasedStateMachine):
    """Keeps its own count of each cause, and judges the machine by its events alone."""

    def __init__(self):
        super().__init__()
        checks = ResponseChecks(CheckRules(quiet_s=10, blind_every_min=0.3, escalate_s=5))
        self.machine, self.now = AlarmMachine(THRESHOLDS, RULES, checks=checks), 0
        self.paused_until = 0
        self.lasted = dict.fromkeys(Kind, 0)  # seconds of evidence, with none against
        self.announced, self.acknowledged, self.unescalated, self.open = {}, {}, {}, set()
        self.asked = None

    def see(self, events):
        for event in events:
            assert event.time_s == self.now
            if isinstance(event, CheckEvent):
                assert (self.asked is None) == (event.status == "asked")
                self.asked = self.now if event.status == "asked" else None
                if event.status == "missed":
                    assert any(e.kind == "unresponsive" for e in events if isinstance(e, AlarmEvent))
            else:
                self.see_alarm(event)

    def see_alarm(self, event):
        kind = event.kind
        if event.status in ("raised", "repeated", "escalated"):
            self.announced[kind] = self.now
        if event.status == "raised":
            self.open.add(kind)
            self.acknowledged.pop(kind, None)
            if event.level == "alarm":
                self.unescalated[kind] = self.now
        elif event.status in ("acknowledged", "snoozed"):
            self.acknowledged[kind] = self.now
        elif event.status == "cleared":
            self.open.remove(kind)
        if event.status not in ("raised", "repeated"):
            self.unescalated.pop(kind, None)

    def count(self, kind, evidence):
        if self.now < self.paused_until or evidence is False:
            self.lasted[kind] = 0
        elif evidence:
            self.lasted[kind] += 1

    @rule(seconds=SECONDS, score=st.sampled_from([0.1, 0.6, 0.9, None]), closed=LEVELS, lids=LEVELS)
    def readings(self, seconds, score, closed, lids):
        for _ in range(seconds):
            self.now += 1
            was_paused = self.machine.paused_until_s is not None
            reading = signed(self.now, score, closed_eyes=closed, eyelids=lids)
            self.see(self.machine.observe(reading))
            if not was_paused:
                self.count(Kind.FATIGUE, None if score is None else score == 0.9)
                self.count(Kind.DROWSY, None if closed == "unavailable" else closed == "alarm")
                self.count(Kind.NOT_MONITORING, score is None)
            self.lasting_causes_are_known()

    @rule(seconds=SECONDS)
    def outage(self, seconds):
        for _ in range(seconds):
            self.now += 1
            self.see(self.machine.tick(self.now, "gone"))
            assert self.now < self.paused_until or Kind.NOT_MONITORING in self.open
            self.lasting_causes_are_known()

    @rule(kind=KINDS, snooze=st.booleans())
    def key(self, kind, snooze):
        self.see((self.machine.snooze if snooze else self.machine.acknowledge)(self.now, kind))

    @rule()
    def answer(self):
        before = self.open - {Kind.UNRESPONSIVE}
        self.see(self.machine.answer(self.now))
        assert before <= self.open

    @rule(audible=st.booleans())
    def sound(self, audible):
        self.machine.audible = audible
        self.see(self.machine.tick(self.now))

    @rule(seconds=SECONDS)
    def pause(self, seconds):
        self.see(self.machine.pause(self.now, seconds))
        self.paused_until, self.asked, self.lasted = self.now + seconds, None, dict.fromkeys(Kind, 0)

    @invariant()
    def lasting_causes_are_known(self):
        enough = {
            Kind.FATIGUE: RULES.on_delay_s + 1,
            Kind.DROWSY: 1,
            Kind.NOT_MONITORING: RULES.poor_signal_s + 1,
        }
        assert all(kind in self.open for kind, seconds in enough.items() if self.lasted[kind] >= seconds)
        for kind in self.open:
            speaker = Kind.DROWSY if kind is Kind.EYES_CLOSED else kind  # one voice for the two
            last = max(self.announced[kind], self.announced.get(speaker, 0))
            assert kind in self.acknowledged or self.now - last <= RULES.repeat_s
        if Kind.NOT_MONITORING in self.open & set(self.acknowledged):
            assert self.now - self.acknowledged[Kind.NOT_MONITORING] <= RULES.snooze_s
        waits = [self.now - since for kind, since in self.unescalated.items() if kind is not Kind.EYES_CLOSED]
        assert max(waits, default=0) <= RULES.escalate_s
        assert self.asked is None or self.now - self.asked <= ANSWER_WITHIN_S


TestShift = Shift.TestCase
TestShift.settings = settings(max_examples=100, stateful_step_count=30, phases=[Phase.generate])
