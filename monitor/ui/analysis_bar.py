"""What a researcher may change: the hop, the model and the scale of the traces."""

from pathlib import Path

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QComboBox, QFileDialog, QWidget

from monitor.errors import InputError
from monitor.model.fatigue_model import read_fatigue_model
from monitor.runtime.snapshot import Snapshot
from monitor.ui import theme
from monitor.ui.traces import SCALES_UV, USUAL_SCALE_UV

_HOPS_S = (0.25, 0.5, 1.0, 2.0, 4.0)
MODEL_FILES = "Models (*.npz);;All (*)"


class AnalysisBar(QWidget):
    chosen = pyqtSignal(dict)  # fields of Options
    scaled = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.hop = QComboBox(accessibleName="Seconds between readings")
        self.hop.activated.connect(lambda: self._choose("hop", hop_s=self.hop.currentData()))
        self.model = QComboBox(accessibleName="Model")
        self.model.addItems(["Model: as now", "Model: the usual", "Model: from a file…"])
        self.model.activated.connect(self._pick_model)
        self.scale = QComboBox(accessibleName="Scale of the traces")
        for scale_uv in SCALES_UV:
            self.scale.addItem(f"Traces: ±{scale_uv} µV", scale_uv)
        self.scale.setCurrentIndex(SCALES_UV.index(USUAL_SCALE_UV))
        self.scale.currentIndexChanged.connect(lambda: self.scaled.emit(self.scale.currentData()))
        self.message = theme.clipped_label("muted")
        self.setLayout(theme.bare(theme.row(self.hop, self.model, self.scale, (self.message, 1))))

    def refresh(self, snapshot: Snapshot) -> None:
        if not self.hop.count():
            for hop_s in sorted({*_HOPS_S, snapshot.hop_s}):
                self.hop.addItem(f"Hop: {hop_s:g} s", hop_s)
            self.hop.setCurrentIndex(self.hop.findData(snapshot.hop_s))
            self.message.setText(snapshot.about.model.identity if snapshot.about.model else "")

    def use_model(self, path: Path | None) -> None:
        try:
            read_fatigue_model(path)
        except InputError as error:
            self.message.setText(str(error))
        else:
            self._choose("model", model_path=path)

    def _pick_model(self, index: int) -> None:
        if index == 1:
            self.use_model(None)
        elif index == 2:
            dialog = QFileDialog(self, "A model made by `train`", "", MODEL_FILES)
            dialog.setAttribute(Qt.WA_DeleteOnClose)
            dialog.setFileMode(QFileDialog.ExistingFile)
            dialog.fileSelected.connect(lambda name: self.use_model(Path(name)))
            dialog.show()

    def _choose(self, what: str, **fields: object) -> None:
        self.message.setText(f"The next session uses this {what}.")  # a replay opens anew instead
        self.chosen.emit(fields)
