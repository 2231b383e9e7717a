"""How each row of the trend strip is drawn."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from reviewer.detection.scores import Scores, unjudged_spans
from reviewer.features.trend_columns import (
    SPECTRUM_RANGE_DB,
    TOP_HZ,
    aeeg_height,
    covered_columns,
    heart_columns,
    runs,
    trend_columns,
)
from reviewer.features.trends import Trends
from reviewer.gui.drawing.axis import RIGHT, TimeAxis, hatch, write
from reviewer.gui.drawing.marks import MarkKind, MarkStatus, as_array, colour_of
from reviewer.gui.theme import Theme, translucent
from reviewer.gui.trends.rows import (
    LANES,
    TREND_ROWS,
    Content,
    TrendRow,
    peak_probability,
)
from reviewer.support.arrays import Bools, Floats

_SPECTRUM_COLOURS = (0x0A0A32, 0x1C2F9E, 0x1583D6, 0x1FC2A7, 0x9BDB3C, 0xFBC52A, 0xEF4E17, 0xFFF0E6)
_SCALES = {
    TrendRow.AMPLITUDE: "0–300 µV",
    TrendRow.ASYMMETRY: "R ↑  L ↓",
}
_USUAL_BPM = (60, 100)  # always on the scale, so that a steady rate is not magnified
_FULL_POOR_SHARE = 0.5
MARK_PX = 3  # the least width of a mark, however long the recording
# A mark's share of its lane's height, so that colour is not the only cue to its status.
_SHARES = {
    MarkStatus.REJECTED: 0.2,
    MarkStatus.UNSURE: 0.55,
    MarkStatus.UNDECIDED: 0.55,
    MarkStatus.ACCEPTED: 0.95,
}


def _palette() -> NDArray[np.uint32]:
    anchors = np.array(_SPECTRUM_COLOURS)
    places = np.linspace(0, len(anchors) - 1, 256)
    parts = (
        np.interp(places, range(len(anchors)), anchors >> shift & 255).astype(np.uint32) << shift
        for shift in (0, 8, 16)
    )
    return sum(parts, np.full(256, 0xFF000000, np.uint32))


_PALETTE = _palette()


class RowPlot:
    """Draws one row on a painter whose origin is the row's top left corner."""

    def __init__(
        self, painter: QPainter, axis: TimeAxis, height: int, theme: Theme, content: Content
    ) -> None:
        self.painter, self.axis, self.theme, self.content = painter, axis, theme, content
        self.box = QRectF(axis.left, 0, axis.width, height - 1)
        self.ratio = painter.device().devicePixelRatioF()
        self.edges_s = np.linspace(axis.start_s, axis.end_s, round(axis.width * self.ratio) + 1)

    def draw(self, row: TrendRow) -> None:
        theme, content = self.theme, self.content
        self.painter.fillRect(self.box, QColor(theme.paper))
        if row in TREND_ROWS:
            self._trend(row, content.trends)
        elif row is TrendRow.PROBABILITY:
            self._probability(content.scores, theme.detection, content.threshold)
        elif row is TrendRow.RISK:
            self._probability(content.risk, theme.added, None)
        elif row is TrendRow.HEART and content.heart:
            self._heart(*content.heart)
        elif row is TrendRow.QUALITY and content.quality:
            share = content.quality.poor_share(self.edges_s)
            # Never under a quarter of the row, so that one electrode of many still shows.
            height = np.where(share > 0, np.maximum(share / _FULL_POOR_SHARE, 0.25), np.nan)
            self._band(0, height, QColor(theme.warning))
            self._scale(f"0–{_FULL_POOR_SHARE:.0%}")
        elif row is TrendRow.SEEN:
            seen = self._covered(as_array(content.seen))
            self._band(0.35, np.where(seen, 0.6, np.nan), QColor(theme.accent))
        else:
            self._lane(row)
        rule = QRectF(self.box.left(), self.box.bottom(), self.box.width(), 1)
        self.painter.fillRect(rule, QColor(theme.border))
        ink = {TrendRow.LEFT_SPECTRUM: theme.left, TrendRow.RIGHT_SPECTRUM: theme.right}.get(
            row, theme.text
        )
        write(
            self.painter,
            QRectF(0, 0, self.axis.left - 7, self.box.height()),
            row.caption,
            ink,
            RIGHT,
        )

    def _trend(self, row: TrendRow, trends: Trends | None) -> None:
        columns = trends and trend_columns(trends, self.edges_s)
        if not columns:
            shown = np.full(len(self.edges_s) - 1, np.nan)
        elif row is TrendRow.AMPLITUDE:
            shown = self._amplitude(*np.moveaxis(columns.amplitude_uv, 2, 0))
        elif row is TrendRow.ASYMMETRY:
            shown = self._asymmetry(*columns.asymmetry.T)
        else:
            shown = self._spectrogram(columns.side_spectrum_db(int(row is TrendRow.RIGHT_SPECTRUM)))
        self._hatch(np.isnan(shown), "", insist=False)  # each segment ends in a part of a step
        self._scale(_SCALES.get(row, f"0–{TOP_HZ} Hz"))

    def _amplitude(self, low_uv: Floats, high_uv: Floats) -> Floats:
        """Like the other trends, returns a series that is NaN where nothing is known."""
        for level in aeeg_height(np.array([10.0, 100.0])).tolist():
            self._level(level, self.theme.border, Qt.PenStyle.DotLine)
        for side, colour in enumerate((self.theme.left, self.theme.right)):
            low, high = aeeg_height(low_uv[:, side]), aeeg_height(high_uv[:, side])
            self._band(low, high, translucent(colour, 0.55))
        return np.fmax(high_uv[:, 0], high_uv[:, 1])

    def _asymmetry(self, least: Floats, most: Floats) -> Floats:
        self._level(0.5, self.theme.border)
        self._band(0.5, np.where(most > 0, 0.5 + most / 2, np.nan), QColor(self.theme.right))
        self._band(np.where(least < 0, 0.5 + least / 2, np.nan), 0.5, QColor(self.theme.left))
        return most

    def _spectrogram(self, power_db: Floats) -> Floats:
        low_db, high_db = SPECTRUM_RANGE_DB
        level = np.fmin(np.fmax((power_db - low_db) * (255 / (high_db - low_db)), 0), 255)
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self._image(_PALETTE[level.astype(np.uint8).T])
        return power_db[:, 0]

    def _probability(self, scores: Scores | None, colour: str, threshold: float | None) -> None:
        self._unjudged(scores, "Not judged" if scores else "Not analysed")
        if scores is None:
            return
        peak = peak_probability(scores, self.edges_s)
        if threshold is None:
            self._band(0, peak, QColor(colour))
            self._scale("0–1")
            return
        self._band(0, peak, translucent(self.theme.muted, 0.75))
        self._band(0, np.where(peak >= threshold, peak, np.nan), QColor(colour))
        self._level(threshold, self.theme.text, Qt.PenStyle.DashLine)
        self._scale(f"flag at {threshold:.2f}")

    def _heart(self, centre_s: Floats, bpm: Floats) -> None:
        low, high = heart_columns(centre_s, bpm, self.edges_s)
        # Each column reaches for the one before, so that the steps join up as a line.
        before_low, before_high = np.r_[np.nan, low[:-1]], np.r_[np.nan, high[:-1]]
        low, high = np.fmin(low, before_high + 0 * low), np.fmax(high, before_low + 0 * high)
        least, most = (how.reduce(np.r_[bpm, _USUAL_BPM]) for how in (np.fmin, np.fmax))
        scale = 10 * math.floor(least / 10), 10 * math.ceil(most / 10)
        self._level(float(np.interp(100, scale, (0, 1))), self.theme.border, Qt.PenStyle.DotLine)
        low, high = (np.interp(edge, scale, (0, 1)) for edge in (low, high))
        self._band(low, high, QColor(self.theme.other_signal))
        pauses_s = as_array([(pause.onset_s, pause.end_s) for pause in self.content.pauses])
        paused = self._covered(pauses_s, MARK_PX)
        self._band(0, np.where(paused, 1, np.nan), QColor(self.theme.warning))
        self._scale("{}–{}/min".format(*scale))

    def _lane(self, row: TrendRow) -> None:
        kind, alike = LANES[row], self.content.index(row).alike
        if kind is MarkKind.DETECTION:
            self._unjudged(self.content.scores, "")
        least_px = 1 if kind is MarkKind.NOTE else MARK_PX
        for status, share in _SHARES.items():
            if (spans := alike.get((kind, status))) is not None:
                top = np.where(self._covered(spans, least_px), (1 + share) / 2, np.nan)
                self._band((1 - share) / 2, top, QColor(colour_of(kind, status, self.theme)))

    def _covered(self, spans_s: Floats, least_px: float = 0) -> Bools:
        from_s, to_s = spans_s.T
        spare_s = np.maximum(least_px / self.axis.px_per_s - (to_s - from_s), 0) / 2
        return covered_columns(from_s - spare_s, to_s + spare_s, self.edges_s)

    def _unjudged(self, scores: Scores | None, caption: str) -> None:
        """However brief: a blind spot must not vanish in a long recording."""
        duration_s = self.content.recording.duration_s if self.content.recording else 0.0
        spans_s = unjudged_spans(scores, duration_s) if scores else [(0.0, duration_s)]
        self._hatch(self._covered(as_array(spans_s)), caption, insist=True)

    def _hatch(self, columns: Bools, caption: str, insist: bool) -> None:
        for first, stop in runs(columns):
            left, width = self.box.left() + first / self.ratio, (stop - first) / self.ratio
            box = QRectF(left, 0, width, self.box.height())
            hatch(self.painter, box, self.theme, caption, insist)

    def _band(self, low: Floats | float, high: Floats | float, colour: QColor) -> None:
        """Fill each column between two heights from 0 to 1, by a pixel at least; NaN is blank."""
        height = max(round(self.box.height() * self.ratio), 1)
        low, high = (np.clip(np.floor(edge * height), 0, height - 1) for edge in (low, high))
        low = np.minimum(low, high - round(self.ratio) + 1)
        levels = np.arange(height, dtype=np.float32)[:, None]
        self._image(
            ((levels >= np.float32(low)) & (levels <= np.float32(high))) * np.uint32(colour.rgba())
        )

    def _image(self, argb: NDArray[np.uint32]) -> None:
        """Stretch (level, column) over the row, the first level at the bottom."""
        pixels = np.ascontiguousarray(argb[::-1])
        height, width = pixels.shape
        image = QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_ARGB32)
        self.painter.drawImage(self.box, image)

    def _level(self, share: float, colour: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        y = round((self.box.height() - 1) * (1 - share))
        self.painter.setPen(QPen(translucent(colour, 0.7), 1, style))
        self.painter.drawLine(QLineF(self.box.left(), y, self.box.right() - 1, y))

    def _scale(self, text: str) -> None:
        box = QRectF(self.box.right() + 5, 0, 200, self.box.height())
        write(self.painter, box, text, self.theme.muted)
