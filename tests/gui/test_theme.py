import pytest
from PySide6.QtGui import QColor

from reviewer.gui.theme import DARK, LIGHT

INKS = "text muted accent left right midline other_signal expert detection added note warning"


def luminance(colour):
    parts = QColor(colour).getRgbF()[:3]
    linear = (p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in parts)
    return sum(part * weight for part, weight in zip(linear, (0.2126, 0.7152, 0.0722), strict=True))


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
def test_every_ink_has_the_contrast_that_wcag_asks_of_text(theme):
    for name in INKS.split():
        darker, lighter = sorted(map(luminance, (theme.paper, getattr(theme, name))))
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, name
