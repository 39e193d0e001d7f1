"""The mean spectrum of each class."""

from dataclasses import replace
from math import ceil
from operator import itemgetter
from typing import Literal

import numpy as np
from pydantic import Field

from analysis.errors import UnsupportedError
from analysis.features.band_power import FLOOR_UV2, Welch
from analysis.features.table import FeatureTable
from analysis.findings.base import Arrays, Finding, Measured, Stretch
from analysis.findings.pooling import mean_present, pooled, spectrum_of
from analysis.findings.significance import spread
from analysis.report.sections import Picture, Section
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

_STEP_HZ = 0.5


class Spectra(Welch, Finding):
    """Averaged over channels, and then over participants, who weigh the same."""

    step: Literal["spectra"] = "spectra"
    top_hz: float = Field(45.0, ge=1, le=500)
    bottom_hz: float = Field(_STEP_HZ, ge=_STEP_HZ, le=500)

    def _freqs_hz(self) -> Floats:
        """One grid for all, since recordings may differ in rate."""
        return (
            np.arange(ceil(self.bottom_hz / _STEP_HZ), int(self.top_hz / _STEP_HZ) + 1) * _STEP_HZ
        )

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        """One spectrum a class, since one a block could outgrow the feature table."""
        grid_hz, used = self._freqs_hz(), [s for s in stretches if len(s.starts)]
        seconds = np.zeros(1 + max((s.labels["label"] for s in used), default=-1))
        total = np.zeros((len(seconds), len(signal.channels), len(grid_hz)))
        for stretch in used:
            if (label := stretch.labels["label"]) >= 0:
                freqs_hz, own, length_s = spectrum_of(signal, stretch, self)
                gridded = [np.interp(grid_hz, freqs_hz, row, right=np.nan) for row in own]
                total[label] += length_s * np.array(gridded)
                seconds[label] += length_s
        density = total / np.where(seconds, seconds, np.nan)[:, None, None]
        return {"density": density.astype(np.float32), "seconds": seconds}

    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        from analysis.report.spectrum_figures import class_spectra_figure

        by_class = [
            replace(
                one,
                stretches=[
                    one.stretches[0] | {"label": k} for k in range(len(one.arrays["seconds"]))
                ],
            )
            for one in measured
        ]
        density = pooled(by_class, "density", itemgetter("label"), range(len(table.classes)))[1]
        level_db = mean_present(10 * np.log10(density + FLOOR_UV2), axis=2)
        if not (known := np.isfinite(level_db).any(axis=(0, 1))).any():
            raise UnsupportedError("No good channel has a spectrum.")
        freqs_hz, level_db = self._freqs_hz()[known], level_db[..., known]
        count, mean_db, error = spread(level_db)
        sd_db = np.sqrt(error * count)
        classes = {
            name: {"participants": int(count[k].max()), "mean_db": mean_db[k], "sd_db": sd_db[k]}
            for k, name in enumerate(table.classes)
        }
        text = "Each line is a class's mean over channels and participants, after cleaning."
        if np.isfinite(sd_db).any():
            text += " Shading is ±1 SD across participants."
        picture = Picture("", class_spectra_figure(table.classes, freqs_hz, mean_db, sd_db))
        return Section("Spectra", [text, picture], {"freqs_hz": freqs_hz, "classes": classes})

    def describe(self) -> str:
        return (
            f"Power spectra of the classes were estimated by {self.describe_windows()}, and "
            "averaged in decibels over channels and participants."
        )
