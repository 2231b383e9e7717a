"""The look that all figures share, and their way to SVG."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure as Canvas

from reviewer.support.text import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
CLASS_COLOURS = "#0072b2", "#d55e00"  # other, seizure
INK, FAINT = "#1b1f24", "#b4bac2"
WIDTH_IN = 10.0
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "study",  # equal figures give equal files
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.hspace": 0.1,
    "figure.constrained_layout.wspace": 0.04,
    "legend.frameon": False,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Every figure is built and saved inside this, whatever the user's matplotlibrc says."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has its own fonts
        yield


def panels(rows: int, columns: int, height_in: float, **options: Any) -> tuple[Canvas, list[Axes]]:
    """A page-wide figure and its panels, row by row."""
    canvas = Canvas((WIDTH_IN, height_in), layout="constrained")
    return canvas, list(canvas.subplots(rows, columns, squeeze=False, **options).flat)


def colour_map(name: str) -> Colormap:
    """Grey where there is no value, as white is taken by zero."""
    return mpl.colormaps[name].with_extremes(bad=FAINT)


def legend(canvas: Canvas, entries: Sequence[tuple[Artist, str]], columns: int = 4) -> None:
    handles, names = zip(*entries, strict=True)
    canvas.legend(handles, map(label, names), loc="outside lower center", ncols=columns)


def label(name: str, longest: int = 52) -> str:
    """A name from the user's files, fit to stand in a figure."""
    name = printable(name)
    if len(name) > longest:
        name = f"{name[: longest // 2]}…{name[-longest // 2 + 1 :]}"
    return f" {name}" if name.startswith("_") else name  # else a legend may leave it out


def short_labels(names: Sequence[str]) -> list[str]:
    return [label(name) for name in names]


def wrapped(name: str, width: int) -> str:
    """A long feature name on several lines, broken after its underscores."""
    lines = textwrap.wrap(label(name).replace("_", "_ "), width)
    return "\n".join(lines).replace("_ ", "_")


def to_svg(canvas: Canvas) -> str:
    canvas.savefig(text := io.StringIO(), format="svg", dpi=150, metadata={"Date": None})
    return text.getvalue()
