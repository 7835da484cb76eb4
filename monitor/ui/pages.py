"""Holds the screen that is up."""

from typing import Any

from PyQt5.QtCore import QEvent, Qt
from PyQt5.QtWidgets import QApplication, QWidget

from monitor.ui import theme
from monitor.ui.dashboard import Dashboard
from monitor.ui.dialogs import Question
from monitor.ui.layout_memory import LayoutMemory


class Pages(QWidget):
    def __init__(self, memory: LayoutMemory) -> None:
        super().__init__()
        self.page: Any = QWidget()
        self._memory = memory
        self.setLayout(theme.bare(theme.column(self.page)))

    def show_page(self, page: QWidget) -> None:
        self.remember_layout()
        for question in self.window().findChildren(Question):
            question.reject()  # it was about the screen that is going
        self.layout().replaceWidget(self.page, page)
        self.page.hide()
        self.page.deleteLater()
        self.page = page
        if isinstance(page, Dashboard):
            for name, splitter in page.splitters().items():
                self._memory.restore_splitter(name, splitter)
        # Qt would show it and lay it out some events later. Until then, a click on the timeline would be
        # turned into a time by the wrong width.
        page.show()
        self.window().centralWidget().layout().activate()
        self.layout().activate()
        QApplication.sendPostedEvents(None, QEvent.LayoutRequest)
        page.setFocus(Qt.OtherFocusReason)

    def show_waiting(self, message: str) -> None:
        waiting = theme.label(message, "heading")
        waiting.setAlignment(Qt.AlignCenter)
        self.show_page(waiting)

    def remember_layout(self) -> None:
        if isinstance(self.page, Dashboard):
            for name, splitter in self.page.splitters().items():
                self._memory.put(name, splitter.saveState())
