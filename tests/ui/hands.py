"""What a user does with the mouse, and what they can read."""

from PyQt5.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt5.QtGui import QDropEvent, QMouseEvent
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication, QLabel


def place_of(plot, point):
    return plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(*point)))


def drag(plot, start, end):
    """Between two points of the plot's own coordinates."""
    points = [place_of(plot, point) for point in (start, end)]
    left, none = Qt.LeftButton, Qt.NoButton
    for kind, point, button, held in (
        (QEvent.MouseMove, points[0], none, none),
        (QEvent.MouseButtonPress, points[0], left, left),
        (QEvent.MouseMove, points[1], none, left),
        (QEvent.MouseButtonRelease, points[1], left, none),
    ):
        spot = plot.viewport().mapToGlobal(point)
        QApplication.sendEvent(plot.viewport(), QMouseEvent(kind, point, spot, button, held, Qt.NoModifier))
        QTest.qWait(15)  # pyqtgraph drops moves that come faster than 100 a second


def drop(window, path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(QDropEvent(QPoint(9, 9), Qt.CopyAction, mime, Qt.LeftButton, Qt.NoModifier))


def words(widget):
    labels = (label.text() for label in widget.findChildren(QLabel) if label.isVisibleTo(widget))
    return " ".join(labels).replace("\N{NO-BREAK SPACE}", " ")


def opened(window, kind):
    """The dialog of this kind that is up, if any."""
    return next((dialog for dialog in window.findChildren(kind) if dialog.isVisible()), None)


def press(window, key, modifier=Qt.NoModifier):
    QApplication.setActiveWindow(window)  # at once: tests beside this one may hold the display's focus
    QTest.keyClick(window, key, modifier)
