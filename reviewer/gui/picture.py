"""A widget as a picture that can stand alone in a letter or a slide."""

from PySide6.QtCore import QBuffer, QRect, Qt
from PySide6.QtGui import QImageWriter, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from reviewer.support.disk.guard import marked_kind

_SOFTWARE = "Seizure Reviewer"
PICTURE = marked_kind("picture", b"\x89PNG", b"Software\0" + _SOFTWARE.encode())


def captioned_png(widget: QWidget, caption: str) -> bytes:
    """At the screen's own resolution, with one line of text beneath."""
    line = QRect(8, widget.height(), widget.width() - 16, widget.fontMetrics().height() + 8)
    picture = QPixmap(widget.rect().united(line).size() * widget.devicePixelRatioF())
    picture.setDevicePixelRatio(widget.devicePixelRatioF())
    picture.fill(widget.palette().window().color())
    with QPainter(picture) as painter:
        painter.drawPixmap(0, 0, widget.grab())
        painter.setPen(widget.palette().text().color())
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, caption)
    file = QBuffer()
    image = picture.toImage()
    image.setText("Software", _SOFTWARE)
    QImageWriter(file, b"png").write(image)
    return bytes(file.data().data())
