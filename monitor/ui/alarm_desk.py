"""Puts alarms and checks before the user, and sends each response to the wearer that it was meant for."""

import time
from collections.abc import Callable

from PyQt5.QtCore import QObject, pyqtSignal
from PyQt5.QtWidgets import QSystemTrayIcon, QWidget

from monitor.alarm_event import ABOUT_THE_WEARER, Kind
from monitor.alarms.episodes import Episode
from monitor.alarms.machine import Alarm
from monitor.runtime.commands import Commands
from monitor.ui.annunciator import Annunciator
from monitor.ui.banner import Banner
from monitor.ui.check_prompt import CheckPrompt
from monitor.ui.dialogs import NoteDialog, Notice
from monitor.ui.phrases import moment
from monitor.ui.scene import Scene

_READING_S = 1.0  # a name must have been on show this long before an answer counts for it


class AlarmDesk(QObject):
    responded = pyqtSignal()
    announced = pyqtSignal()

    def __init__(
        self, window: QWidget, tray: QSystemTrayIcon, clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__(window)
        self.banner, self.prompt = Banner(), CheckPrompt()
        self.annunciator = Annunciator(window, tray, clock)
        self.urgent: tuple[Commands, Alarm] | None = None  # the alarm in the banner
        self.asked: Commands | None = None  # the wearer whom an answer is for
        self._window, self._clock = window, clock
        self._scene = Scene()
        self._asked_since = 0.0
        self.banner.acknowledged.connect(self.acknowledge)
        self.banner.all_acknowledged.connect(self.acknowledge_all)
        self.banner.snoozed.connect(self.snooze)
        self.banner.noted.connect(self.add_note)
        self.banner.answered.connect(lambda: self.answer("click"))
        self.prompt.clicked.connect(lambda: self.answer("click"))

    @property
    def key_answers(self) -> bool:
        """On one wearer's dashboard, the key is theirs alone."""
        return self.asked is not None and self._scene.shown in (None, self.asked)

    @property
    def can_note(self) -> bool:
        topic = self._note_topic()
        return not self._scene.replay and topic is not None and topic[0] in self._scene.local

    def refresh(self, scene: Scene) -> None:
        self._scene = scene
        snapshots = scene.snapshots
        unanswered = sorted(
            ((who, alarm) for who, s in snapshots.items() for alarm in s.alarms if not alarm.acknowledged),
            key=lambda pair: pair[1].urgency,
        )
        self.urgent = next(iter(unanswered), None)
        named = [(snapshots[who].about.name, alarm) for who, alarm in unanswered]
        asked = [] if scene.replay else [snapshots[wearer] for wearer in scene.local]
        is_new = self.annunciator.announce(named, asked, scene.settings["alarms.sound"], not scene.replay)
        for wearer in scene.local:
            wearer.set_audible(self.annunciator.sound.problem is None)
        self._show_alarm(len(unanswered) - 1)
        self._show_check()
        if is_new:
            self.announced.emit()

    def acknowledge(self) -> None:
        for wearer, kind in self._in_hand():
            wearer.acknowledge(kind)
        self.responded.emit()

    def acknowledge_all(self) -> None:
        for wearer in self._scene.snapshots:
            wearer.acknowledge()
        self.responded.emit()

    def snooze(self) -> None:
        for wearer, kind in self._in_hand():
            wearer.snooze(kind)
        self.responded.emit()

    def answer(self, how: str) -> None:
        crew = self._scene.crew
        unread = crew and self._clock() - self._asked_since < _READING_S
        if self.asked and not unread and (how != "key" or self.key_answers):
            self.asked.answer("supervisor" if crew else how)
            self.responded.emit()

    def explain(self) -> None:
        """The banner has room for one line of the site's instructions."""
        if self.urgent:
            alarm = self.urgent[1]
            Notice(
                self._window,
                alarm.title,
                f"{alarm.reason}\n\n{self._scene.settings.instructions(alarm.kind)}",
            )

    def add_note(self) -> None:
        if topic := self._note_topic():
            wearer, episode = topic
            kind = episode.raised.kind if episode else None
            about = self._describe(wearer, episode) if episode else self._scene.snapshots[wearer].about.name
            instructions = self._scene.settings.instructions(kind) if kind else ""
            NoteDialog(self._window, about, instructions, lambda text: wearer.add_note(text, kind))

    def _in_hand(self) -> list[tuple[Commands, Kind]]:
        """Nodding off once raises several alarms. One response serves those on show, for that wearer."""
        if self.urgent is None:
            return []
        wearer, first = self.urgent
        alike = ABOUT_THE_WEARER if first.kind in ABOUT_THE_WEARER else (first.kind,)
        alarms = self._scene.snapshots[wearer].alarms
        return [(wearer, alarm.kind) for alarm in alarms if alarm.kind in alike and not alarm.acknowledged]

    def _note_topic(self) -> tuple[Commands, Episode | None] | None:
        """The alarm in the banner, else the latest one, else the wearer on show."""
        if self.urgent:
            wearer, alarm = self.urgent
            episodes = self._scene.snapshots[wearer].history.episodes
            return wearer, next((e for e in reversed(episodes) if e.raised.kind is alarm.kind), None)
        shown = self._scene.shown
        return self._latest_episode() or ((shown, None) if shown else None)

    def _latest_episode(self) -> tuple[Commands, Episode] | None:
        latest = [
            (s.time_s - episode.raised.time_s, wearer, episode)
            for wearer, s in self._scene.snapshots.items()
            if self._scene.shown in (None, wearer)
            for episode in s.history.episodes[-1:]
        ]
        return min(latest, key=lambda entry: entry[0])[1:] if latest else None

    def _describe(self, wearer: Commands, episode: Episode) -> str:
        about = self._scene.snapshots[wearer].about
        who = f", {about.name}," if self._scene.crew else ""
        return f"{episode.raised.title}{who} at {moment(about.started, episode.raised.time_s)}"

    def _show_alarm(self, others: int) -> None:
        scene = self._scene
        self.banner.note_button.setVisible(self.can_note)
        if self.urgent:
            wearer, alarm = self.urgent
            snapshot = scene.snapshots[wearer]
            who = snapshot.about.name if scene.crew else ""
            self.banner.show_alarm(alarm, snapshot, who, others, scene.settings.instructions(alarm.kind))
            return
        standing = dict.fromkeys(alarm.title for s in scene.snapshots.values() for alarm in s.alarms)
        latest = self._latest_episode()
        self.banner.show_calm(
            f"Acknowledged, but not over: {', '.join(standing)}" if standing else "No open alarm",
            f"The last one: {self._describe(*latest)}" if latest else "",
        )

    def _show_check(self) -> None:
        scene = self._scene
        waiting = [wearer for wearer in scene.local if scene.snapshots[wearer].check and not scene.replay]
        if scene.lone_wearer:  # a late answer still tells that the wearer is awake
            waiting += [wearer for wearer, s in scene.snapshots.items() if _has_missed(s.alarms)]
        # Whoever is named stays named until they answer, so that the name does not change under a finger.
        asked = next((wearer for wearer in (scene.shown, self.asked, *waiting) if wearer in waiting), None)
        if asked is not self.asked:
            self.asked, self._asked_since = asked, self._clock()
        who = scene.snapshots[asked].about.name if asked and scene.crew else ""
        self.banner.offer_answer(who, self.key_answers)
        if asked and not (scene.crew and self._window.isActiveWindow()):
            self.prompt.ask(scene.snapshots[asked], who, scene.settings["checks.blink_answer"])
        else:
            self.prompt.hide()


def _has_missed(alarms: tuple[Alarm, ...]) -> bool:
    return any(a.kind is Kind.UNRESPONSIVE and a.active and not a.acknowledged for a in alarms)
