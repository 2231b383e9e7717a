"""A sheet of A4, measured in millimetres from its top left. Text on it is only ever text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from reviewer.review.rows import Status
from reviewer.support.text import printable

WIDTH, HEIGHT = 297.0, 210.0  # lying down, as all pages but the text do
LEFT, RIGHT, TOP, BOTTOM = 14.0, 283.0, 12.0, 196.0
UPRIGHT_RIGHT, UPRIGHT_BOTTOM = HEIGHT - LEFT, WIDTH - LEFT
BODY_TOP = TOP + 8.5  # below the heading
TEXT_PT, LINE_MM = 8.5, 4.3
INK, MUTED, RULE, WARNING = "#1b1f24", "#5d6674", "#c5cad2", "#a85500"
LEFT_SIDE, RIGHT_SIDE, DETECTION = "#123f9e", "#a3161c", "#178040"
STATUS_COLOURS = {
    Status.ACCEPTED: "#6b2fb0",
    Status.UNSURE: WARNING,
    Status.UNDECIDED: DETECTION,
    Status.REJECTED: "#8b93a0",
}

_MM_PER_INCH, _PT_PER_INCH = 25.4, 72
_MOST_LETTERS = 400  # more never fit a line, and measuring them is slow
# For the scripts that matplotlib's own font lacks, on Linux, Windows and macOS.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Microsoft YaHei"),
    *("Yu Gothic", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS"),
)


def drawing_style() -> dict[str, Any]:
    return {
        "font.family": list(_families()),
        "font.size": 7,
        "pdf.fonttype": 42,  # so that the text can be searched and copied
        "text.parse_math": False,  # a comment with two dollar signs is no formula
        "axes.edgecolor": RULE,
        "axes.linewidth": 0.5,
        "hatch.linewidth": 0.5,
        **{f"{axis}tick.color": MUTED for axis in "xy"},
        **{f"{axis}tick.major.size": 2 for axis in "xy"},
        **{f"{axis}tick.major.width": 0.4 for axis in "xy"},
        **{f"{axis}tick.major.pad": 1.5 for axis in "xy"},
    }


class Sheet:
    def __init__(self, upright: bool = False) -> None:
        self._width, self._height = (HEIGHT, WIDTH) if upright else (WIDTH, HEIGHT)
        self.right, self.bottom = (UPRIGHT_RIGHT, UPRIGHT_BOTTOM) if upright else (RIGHT, BOTTOM)
        self.figure = Figure((self._width / _MM_PER_INCH, self._height / _MM_PER_INCH))
        self.missing_letters: set[str] = set()

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = TEXT_PT,
        colour: str = INK,
        bold: bool = False,
        width: float | None = None,
        align: str = "left",
    ) -> None:
        """One line, whose middle is at `y`. What exceeds `width` is replaced by an ellipsis."""
        self.missing_letters |= {letter for letter in printable(text) if not _drawable(letter)}
        text = _spelled(text)
        if width and (count := _fitting(text, width, size, bold)) < len(text):
            text = text[: count - 1].rstrip() + "…"
        font = {"size": size, "color": colour, "weight": "bold" if bold else "normal"}
        baseline = y + 0.36 * size * _MM_PER_INCH / _PT_PER_INCH
        self.figure.text(*self._place(x, baseline), text, font, ha=align)

    def heading(self, title: str, patient: str) -> None:
        """A long `patient` is printed smaller, on two lines, since its end must not be lost."""
        self.text(LEFT, TOP + 2, title, 15, bold=True)
        room = self.right - LEFT - 45
        size = 10 if _fitting(patient, room, 10, bold=False) == len(patient) else 7.5
        first, *rest = wrapped(patient, room, size)
        lines = [first, " ".join(rest)] if rest else [first]
        for place, line in enumerate(reversed(lines)):
            self.text(self.right, TOP + 2.8 - 3.4 * place, line, size, width=room, align="right")
        self.line(LEFT, TOP + 7, self.right, TOP + 7, INK)

    def line(self, x0: float, y0: float, x1: float, y1: float, colour: str = RULE) -> None:
        xs, ys = zip(self._place(x0, y0), self._place(x1, y1), strict=True)
        self.figure.add_artist(Line2D(xs, ys, color=colour, linewidth=0.6))

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        box = *self._place(x, y + height), width / self._width, height / self._height
        return self.figure.add_axes(box, xticks=[], yticks=[])

    def _place(self, x: float, y: float) -> tuple[float, float]:
        return x / self._width, 1 - y / self._height


@dataclass(frozen=True, slots=True)
class Page:
    """A page that is yet to be drawn, since its foot needs the count of all pages."""

    title: str
    draw: Callable[[Sheet], None]
    upright: bool = False


def wrapped(text: str, width: float, size: float = TEXT_PT) -> Iterator[str]:
    """Lines of at most `width`, broken between words where they can be."""
    text = printable(text).strip()
    while text:
        count = _fitting(text, width, size, bold=False)
        if count < len(text) and " " in text[: count + 1]:
            count = text.rindex(" ", 0, count + 1)
        yield text[:count]
        text = text[count:].lstrip()


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    """How many letters fit; at least one."""
    room_em = width / _MM_PER_INCH * _PT_PER_INCH / size
    for count, letter in enumerate(text[:_MOST_LETTERS]):
        room_em -= _width_em(letter, bold)
        if room_em < 0:
            return max(count, 1)
    return min(len(text), _MOST_LETTERS)


@cache
def _width_em(letter: str, bold: bool) -> float:
    font = FontProperties(family=list(_families()), weight="bold" if bold else "normal", size=100)
    # Between two bars, since only ink is measured and a space has none.
    widths = [
        text_to_path.get_text_width_height_descent(f"|{middle}|", font, ismath=False)[0]
        for middle in (_spelled(letter), "")
    ]
    return float(widths[0] - widths[1]) / 100


def _spelled(text: str) -> str:
    """An empty box would lose the letter; its number does not."""
    return "".join(
        letter if _drawable(letter) else f"<U+{ord(letter):04X}>" for letter in printable(text)
    )


@cache
def _drawable(letter: str) -> bool:
    fonts = (get_font(findfont(FontProperties(family=[family]))) for family in _families())
    return any(font.get_char_index(ord(letter)) for font in fonts)


@cache
def _families() -> tuple[str, ...]:
    installed = set(fontManager.get_font_names())
    return "DejaVu Sans", *(family for family in _FALLBACK_FONTS if family in installed)
