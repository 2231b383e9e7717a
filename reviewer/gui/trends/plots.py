"""How each row of the trend strip is drawn."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from reviewer.detection.scores import Scores, unjudged_spans
from reviewer.features.trends import SPECTRUM_STEP_HZ, TREND_STEP_S, Trends
from reviewer.gui.theme import Theme, translucent
from reviewer.gui.traces.axis import RIGHT, TimeAxis, hatch, write
from reviewer.gui.traces.marks import MarkKind, MarkStatus
from reviewer.gui.trends.columns import covered_columns, reduce_to_columns, runs
from reviewer.gui.trends.rows import TREND_ROWS, Content, Row
from reviewer.support.arrays import Floats

_TOP_HZ = 20
_SPECTRUM_DB = (-10, 35)  # fixed, so that a colour means the same in every recording
_SPECTRUM_COLOURS = (0x0A0A32, 0x1C2F9E, 0x1583D6, 0x1FC2A7, 0x9BDB3C, 0xFBC52A, 0xEF4E17, 0xFFF0E6)
_HEART_BPM = (40, 180)
_MARK_PX = 3  # the least width of a mark, however long the recording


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

    def draw(self, row: Row) -> None:
        theme, content = self.theme, self.content
        self.painter.fillRect(self.box, QColor(theme.paper))
        if row in TREND_ROWS:
            if content.trends and len(content.trends.onset_s):
                self._trend(row, content.trends)
        elif row is Row.PROBABILITY:
            self._probability(content.scores, theme.detection, content.threshold)
        elif row is Row.RISK:
            self._probability(content.risk, theme.added, None)
        elif row is Row.HEART and content.heart:
            self._heart(*content.heart)
        elif row is Row.NOTES:
            self._spans(content.notes.onsets_s, content.notes.ends_s, theme.note, 0.6, 1)
        else:
            self._lane(row)
        ink = {Row.LEFT_SPECTRUM: theme.left, Row.RIGHT_SPECTRUM: theme.right}.get(row, theme.text)
        write(
            self.painter,
            QRectF(0, 0, self.axis.left - 7, self.box.height()),
            row.caption,
            ink,
            RIGHT,
        )

    def _trend(self, row: Row, trends: Trends) -> None:
        def reduced(how: np.ufunc, values: Floats) -> Floats:
            return reduce_to_columns(how, values, trends.onset_s, TREND_STEP_S, self.edges_s)

        theme = self.theme
        if row is Row.AMPLITUDE:
            self._level(float(_semilog(np.array(10.0))), theme.grid)
            for side, colour in enumerate((theme.left, theme.right)):
                low = _semilog(reduced(np.fmin, trends.amplitude_uv[:, side, 0]))
                high = _semilog(reduced(np.fmax, trends.amplitude_uv[:, side, 1]))
                self._band(low, high, translucent(colour, 0.5))
            self._scale("0–300 µV")
        elif row is Row.ASYMMETRY:
            self._level(0.5, theme.grid)
            for how, colour, sign in ((np.fmax, theme.right, 1), (np.fmin, theme.left, -1)):
                peak = reduced(how, trends.asymmetry)
                tip = np.where(peak * sign > 0, 0.5 + peak / 2, np.nan)
                self._band(np.minimum(tip, 0.5), np.maximum(tip, 0.5), QColor(colour))
            self._scale("R ↑  L ↓")
        elif row is Row.QUALITY:
            poor = 1 - reduced(np.fmin, trends.quality)
            self._band(0, np.where(poor > 0, poor, np.nan), QColor(theme.warning))
            self._scale("0–100%")
        else:
            side, bins = int(row is Row.RIGHT_SPECTRUM), round(_TOP_HZ / SPECTRUM_STEP_HZ)
            self._spectrogram(reduced(np.fmax, trends.spectrum_db[:, side, :bins]))
        self._hatch(self.content.recording.gaps if self.content.recording else (), "", whole=True)

    def _spectrogram(self, power_db: Floats) -> None:
        level = np.interp(np.nan_to_num(power_db), _SPECTRUM_DB, (0, 255)).astype(np.uint8)
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self._image(np.where(np.isnan(power_db), np.uint32(0), _PALETTE[level]).T)
        self._scale(f"0–{power_db.shape[1] * SPECTRUM_STEP_HZ:.0f} Hz")

    def _probability(self, scores: Scores | None, colour: str, threshold: float | None) -> None:
        self._unjudged(scores, "Not judged" if scores else "Not analysed")
        if scores is None:
            return
        peak = reduce_to_columns(
            np.fmax, scores.probability, scores.onset_s, scores.window_s, self.edges_s
        )
        if threshold is None:
            self._band(0, peak, QColor(colour))
            self._scale("0–1")
            return
        self._band(0, peak, translucent(self.theme.muted, 0.75))
        self._band(0, np.where(peak >= threshold, peak, np.nan), QColor(colour))
        self._level(threshold, self.theme.text, Qt.PenStyle.DashLine)
        self._scale(f"┄ {threshold:.2f}")

    def _heart(self, centre_s: Floats, bpm: Floats) -> None:
        step_s = 2 * float(centre_s[0]) if len(centre_s) else 0.0
        low, high = (
            reduce_to_columns(how, bpm, centre_s - step_s / 2, step_s, self.edges_s)
            for how in (np.fmin, np.fmax)
        )
        # Each column reaches for the one before, so that the steps join up as a line.
        before_low, before_high = np.r_[np.nan, low[:-1]], np.r_[np.nan, high[:-1]]
        low, high = np.fmin(low, before_high + 0 * low), np.fmax(high, before_low + 0 * high)
        self._level(float(np.interp(100, _HEART_BPM, (0, 1))), self.theme.grid)
        low, high = (np.interp(edge, _HEART_BPM, (0, 1)) for edge in (low, high))
        self._band(low, high, QColor(self.theme.other_signal))
        self._scale("{}–{}/min".format(*_HEART_BPM))

    def _lane(self, row: Row) -> None:
        content, detections = self.content, row is Row.DETECTOR
        if detections:
            self._unjudged(content.scores, "")
        visible = content.marks.between(self.axis.start_s, self.axis.end_s)
        marks = [mark for mark in visible if (mark.kind is MarkKind.DETECTION) == detections]
        groups: dict[tuple[float, str], list[tuple[float, float]]] = {}
        for mark in marks:
            share = 0.3 if mark.status is MarkStatus.REJECTED else 0.75
            look = (share, mark.colour(self.theme))
            groups.setdefault(look, []).append((mark.onset_s, mark.end_s))
        for (share, colour), spans in sorted(groups.items()):
            from_s, to_s = np.array(spans).T
            self._spans(from_s, to_s, colour, share, _MARK_PX)
        self.painter.setPen(QColor(self.theme.text))
        for mark in marks:
            if mark.key == content.selected:
                bar = self.axis.box(mark.onset_s, mark.end_s, 0, self.box.height(), _MARK_PX)
                self.painter.drawRect(bar.adjusted(-2, 0, 1, -1))

    def _spans(
        self, from_s: Floats, to_s: Floats, colour: str, share: float, least_px: int
    ) -> None:
        spare_s = np.maximum(least_px / self.axis.px_per_s - (to_s - from_s), 0) / 2
        covered = covered_columns(from_s - spare_s, to_s + spare_s, self.edges_s)
        self._band((1 - share) / 2, np.where(covered, (1 + share) / 2, np.nan), QColor(colour))

    def _unjudged(self, scores: Scores | None, caption: str) -> None:
        duration_s = self.content.recording.duration_s if self.content.recording else 0.0
        self._hatch(unjudged_spans(scores, duration_s) if scores else [(0, duration_s)], caption)

    def _hatch(
        self, spans: Sequence[tuple[float, float]], caption: str, whole: bool = False
    ) -> None:
        """With `whole`, only columns that lie wholly in a span, so that no data is covered."""
        from_s, to_s = np.array(spans, float).reshape(-1, 2).T
        if whole:
            column_s = self.edges_s[1] - self.edges_s[0]
            wide = to_s - from_s > 2 * column_s
            from_s, to_s = from_s[wide] + column_s, to_s[wide] - column_s
        for first, stop in runs(covered_columns(from_s, to_s, self.edges_s)):
            left, width = self.box.left() + first / self.ratio, (stop - first) / self.ratio
            box = QRectF(left, 0, width, self.box.height())
            hatch(self.painter, box, self.theme, caption)

    def _band(self, low: Floats | float, high: Floats, colour: QColor) -> None:
        """Fill each column between two heights from 0 to 1, by a pixel at least; NaN is blank."""
        height = max(round(self.box.height() * self.ratio), 1)
        low, high = (np.clip(np.floor(edge * height), 0, height - 1) for edge in (low, high))
        levels = np.arange(height)[:, None]
        self._image(((levels >= low) & (levels <= high)) * np.uint32(colour.rgba()))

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


def _semilog(amplitude_uv: Floats) -> Floats:
    """The aEEG scale: linear to 10 µV, then logarithmic, here far enough to hold a seizure."""
    above = 1 + np.log10(np.maximum(amplitude_uv, 10) / 10)
    return np.where(amplitude_uv < 10, amplitude_uv / 10, above) / 2.5
