import pytest

from reviewer.gui.panels.head_map import HeadMap
from reviewer.gui.theme import LIGHT
from tests.gui.traces.paper import near, pixels


def glow(qtbot, strengths):
    head = HeadMap()
    qtbot.addWidget(head)
    head.resize(200, 200)
    head.set_strengths(strengths)
    picture = pixels(head)
    assert near(picture, LIGHT.paper).any()
    return head, (picture[..., 1] - picture[..., [0, 2]].max(axis=2) > 25).nonzero()


@pytest.mark.parametrize(
    ("label", "front", "left"), [("Fp1-F7", True, True), ("EEG T6-O2", False, False)]
)
def test_the_head_glows_where_the_event_is_nose_up_and_left_on_the_left(qtbot, label, front, left):
    head, (ys, xs) = glow(qtbot, {label: 1.0, "Fz-Cz": 0.0})
    assert (ys.mean() < 100, xs.mean() < 100) == (front, left)
    assert head.accessibleDescription().startswith(f"Strongest at {label}")


def test_channels_with_no_place_on_the_head_are_not_given_one(qtbot):
    _, (ys, _) = glow(qtbot, {"EEG 12": 1.0, "ECG": 1.0})
    assert not len(ys)
