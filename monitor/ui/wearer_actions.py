"""What can be done for the wearer on show: marks, ratings, breaks and calibration."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QWidget

from monitor.ui.blink_practice import BlinkPracticeDialog
from monitor.ui.dialogs import Question
from monitor.ui.eyes_guide import EyesGuide
from monitor.ui.fit_screen import replacing_words
from monitor.ui.rating_dialog import RatingDialog
from monitor.ui.scene import Scene
from monitor.ui.sound import Sound, Tone
from monitor.ui.state_panel import Words


class WearerActions:
    def __init__(self, window: QWidget, sound: Sound) -> None:
        self.rating = RatingDialog()
        self.rating.rated.connect(self.mark)
        self.guidance: Words | None = None
        self._window, self._sound = window, sound
        self._scene = Scene()
        self._guide: EyesGuide | None = None
        self._guide_wanted = False
        self._rated_s = 0.0

    @property
    def present(self) -> bool:
        return self._scene.shown is not None and not self._scene.replay

    @property
    def paused(self) -> bool:
        snapshot = self._scene.snapshot
        return snapshot is not None and snapshot.paused_until_s is not None

    @property
    def audible(self) -> bool:
        return self._sound.problem is None and bool(self._scene.settings["alarms.sound"])

    def refresh(self, scene: Scene, undisturbed: bool = False) -> None:
        if scene.shown is not self._scene.shown:
            self.rating.hide()
            self._rated_s = 0.0
        self._scene = scene
        self._follow_guide()
        if not (self.present and (snapshot := scene.snapshot)):
            return
        for dialog in self._window.findChildren(BlinkPracticeDialog, options=Qt.FindDirectChildrenOnly):
            dialog.practice.refresh(snapshot)
        every_s = 60 * scene.settings["session.rating_every_min"]
        free = not (undisturbed or scene.crew or self.paused or self._guide)
        if free and 0 < every_s <= snapshot.time_s - self._rated_s:
            self._rated_s = snapshot.time_s
            self.rating.show()

    def mark(self, label: str) -> None:
        if self._scene.shown:
            self._scene.shown.mark(label)

    def rate(self) -> None:
        self.rating.show()
        self.rating.activateWindow()

    def toggle_pause(self) -> None:
        if wearer := self._scene.shown:
            wearer.resume() if self.paused else wearer.pause()

    def recalibrate(self) -> None:
        if (wearer := self._scene.shown) and (snapshot := self._scene.snapshot):
            Question(
                self._window, "Calibrate again?", replacing_words(snapshot), "Calibrate", wearer.recalibrate
            )

    def play_check_tone(self) -> None:
        self._sound.play(Tone.CHECK)

    def practise_blink(self) -> None:
        BlinkPracticeDialog(self._window)

    def test_closed_eyes(self) -> None:
        self._guide_wanted = True

    def _follow_guide(self) -> None:
        scene = self._scene
        if self._guide_wanted and scene.shown:
            self._guide_wanted = False
            self._guide = self._guide or EyesGuide(scene.shown, self._sound.play)
        guide, self.guidance = self._guide, None
        if guide and guide.wearer in scene.snapshots and not guide.finished:
            words = guide.follow(scene.snapshots[guide.wearer])
            self.guidance = words if guide.wearer is scene.shown else None
        else:
            self._guide = None
