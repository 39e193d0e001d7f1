"""The spectrum of the last few seconds, with the power in each band."""

from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from analysis.spectrum import BANDS, band_powers, psd, without_harmonics
from app.console import theme
from app.console.controls import label
from app.console.live.history import GAP_S, History

_LAST_S, _LEAST_S = 4.0, 2.0
_TOP_HZ = 70.0


class Spectrum(QWidget):
    """The mean over good electrodes, from raw samples. What the harmonic filter cuts is amber."""

    def __init__(self) -> None:
        super().__init__()
        # The plot's wish for 600 x 480 pixels would squeeze the head map.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._plot: Any = None
        self._colours: theme.Colours | None = None
        self._title = label(role="hint")
        self._title.setWordWrap(False)
        self.powers_uv2: dict[str, float] = {}
        self._figures = {band: label(role="heading") for band in BANDS}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(1)
        self._grid.addWidget(self._title, 0, 0, 1, len(BANDS))
        self._grid.setRowStretch(1, 1)
        for index, (band, (low_hz, high_hz)) in enumerate(BANDS.items()):
            for line, widget in enumerate((label(band, "hint"), self._figures[band]), 2):
                widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
                widget.setToolTip(f"Power from {low_hz:g} to {high_hz:g} Hz")
                widget.setWordWrap(False)
                self._grid.addWidget(widget, line, index)
            self._grid.setColumnStretch(index, 1)
        self.clear()

    def clear(self, reason: str = "waiting for signal") -> None:
        """Show no spectrum, and say why."""
        self._title.setText(f"Spectrum: {reason}")
        self.powers_uv2 = {}
        for figure in self._figures.values():
            figure.setText("–")
        if self._plot is not None:
            self._raw.clear()
            self._clean.clear()

    def show_signal(self, history: History, columns: list[int], mains_hz: int | None) -> None:
        """Show the latest unbroken seconds of these channels."""
        time = history.time[-round(_LAST_S * history.rate_hz) :]
        count = len(time) - max(np.flatnonzero(np.diff(time) > GAP_S) + 1, default=0)
        if count < max(8, _LEAST_S * history.rate_hz):
            self.clear()
            return
        if not columns:
            self.clear("no electrode has a good signal")
            return
        freqs_hz, power = psd(history.raw[-count:, columns], history.rate_hz)
        power = power[np.isfinite(power).all(axis=1)]
        if not len(power):
            self.clear("the samples are not numbers")
            return
        raw = power.mean(axis=0)
        clean = without_harmonics(freqs_hz, raw, mains_hz)
        self.powers_uv2 = {band: float(p) for band, p in band_powers(freqs_hz, clean).items()}
        for band, uv2 in self.powers_uv2.items():
            self._figures[band].setText(f"{uv2:.{int(uv2 < 10)}f} µV²")
        self._title.setText(f"Spectrum (dB), good electrodes: {len(power)}")
        if self._colours != theme.colours():
            self._build()
        keep = (freqs_hz > 0) & (freqs_hz <= _TOP_HZ)
        raw_db, clean_db = 10 * np.log10(np.maximum([raw[keep], clean[keep]], 1e-6))
        self._raw.setData(freqs_hz[keep], raw_db)
        self._clean.setData(freqs_hz[keep], clean_db)
        top_db = max(30.0, 10 * np.ceil(raw_db.max() / 10))
        self._plot.setRange(xRange=(0, freqs_hz[keep][-1]), yRange=(-22, top_db + 2), padding=0)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._colours not in (
            None,
            theme.colours(),
        ):
            self._build()
        super().changeEvent(event)

    def _build(self) -> None:
        # Imported here to keep it off the start-up path. PySide6 is loaded, so it picks that.
        import pyqtgraph as pg

        if self._plot is None:
            self._plot = pg.PlotWidget(enableMenu=False)
            self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self._plot.setMouseEnabled(False, False)
            self._plot.hideButtons()
            self._plot.setMinimumHeight(90)
            self._grid.addWidget(self._plot, 1, 0, 1, len(BANDS))
        self._colours = colours = theme.colours()
        self._plot.clear()
        self._plot.setBackground(colours.surface)
        for side in ("left", "bottom"):
            self._plot.getAxis(side).setPen(colours.line)
            self._plot.getAxis(side).setTextPen(colours.muted)
        self._plot.getAxis("left").setWidth(30)
        self._plot.getAxis("left").setTickSpacing(levels=[(10, 0)])
        self._plot.getAxis("bottom").setTicks([[(hz, f"{hz} Hz") for hz in (10, 30, 50)]])
        shade = QColor(colours.info_fill)
        alpha = pg.LinearRegionItem(BANDS["alpha"], movable=False, brush=shade, pen=shade)
        alpha.setZValue(-1)
        self._raw = pg.PlotCurveItem(pen=colours.warning, antialias=True)
        self._clean = pg.PlotCurveItem(pen=colours.accent, antialias=True)
        for item in (alpha, self._raw, self._clean):
            self._plot.addItem(item)
