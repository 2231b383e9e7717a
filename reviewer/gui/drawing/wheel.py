"""The mouse wheel in clicks."""

from PySide6.QtGui import QWheelEvent

_CLICK = 120  # in Qt's eighths of a degree


def wheel_clicks(event: QWheelEvent) -> float:
    """How far the wheel has turned, along whichever axis it turned most."""
    turn = event.angleDelta()
    return max(turn.x(), turn.y(), key=abs) / _CLICK


class WheelTurns:
    """Adds up a touchpad's many small turns to whole steps."""

    def __init__(self) -> None:
        self._rest = 0.0

    def add(self, event: QWheelEvent) -> tuple[float, int]:
        """The event's clicks, and the whole steps that it completes."""
        clicks = wheel_clicks(event)
        self._rest = round(self._rest + clicks, 6)
        steps = int(self._rest)
        self._rest -= steps
        return clicks, steps
