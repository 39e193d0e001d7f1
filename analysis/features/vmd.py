"""Second-order difference plots of variational modes (Salankar et al. 2021)."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from analysis.errors import UnsupportedError
from analysis.features.base import Epochs, Feature, Features
from analysis.signals.signal import Signal
from analysis.spectrum import Floats
from yamlfiles import Settings, mistake

KINDS = ("ellipse-area", "mean-distance", "central-tendency")
_FEWEST_SAMPLES_A_MODE = 4


class ModeSettings(Settings):
    """How an epoch is decomposed, and how the plots of its modes are measured."""

    modes: int = Field(10, ge=1, le=32)
    keep: int = Field(8, ge=1, le=32)
    """So many modes are measured, from the lowest centre frequency up."""
    alpha: float = Field(2000.0, ge=1, le=1e7)
    """The larger it is, the narrower the modes."""
    tau: float = Field(0.0, ge=0, le=1)
    """Above 0, the modes are made to add up to the signal, noise and all."""
    dc: bool = False
    """Hold the first mode at 0 Hz."""
    start: Literal["uniform", "zero", "random"] = "uniform"
    tolerance: float = Field(1e-7, ge=0, le=1)
    radius_uv: float = Field(0.5, gt=0, le=1e6)
    distance_of: Literal["all", "within-radius"] = "all"
    """The points whose mean distance is taken."""

    @model_validator(mode="after")
    def _keeps_what_there_is(self) -> Self:
        if self.keep > self.modes:
            raise mistake(f"Of {self.modes} modes, {self.keep} cannot be kept. Lower keep.", "keep")
        return self

    def split(self, samples: Floats) -> tuple[Floats, Floats]:
        """The kept (modes, samples) and their centres in cycles a sample, lowest first."""
        from analysis.features.vmd_kernel import decompose

        if len(samples) < _FEWEST_SAMPLES_A_MODE * self.modes:
            raise UnsupportedError(
                f"{self.modes} modes need epochs of {_FEWEST_SAMPLES_A_MODE * self.modes} samples "
                "or more."
            )
        options = self.model_dump(include={"tau", "dc", "start", "tolerance"})
        waves, centres, _ = decompose(samples, self.modes, self.alpha, **options)
        order = np.argsort(centres, kind="stable")[: self.keep]
        return waves[order], centres[order]

    def plot_measures(self, waves: Floats) -> Floats:
        """(modes, samples) to (`KINDS`, modes)."""
        x, y = plot_points(waves)
        xx, yy, xy = plot_moments(x, y)
        area = 6 * np.pi * np.sqrt(np.maximum(xx * yy - xy * xy, 0))
        distances = np.sqrt(x * x + y * y)
        within = distances < self.radius_uv
        if self.distance_of == "all":
            return np.array([area, distances.mean(axis=-1), within.mean(axis=-1)])
        # As the last points leave the circle, their mean distance tends to its radius.
        mean, count = np.full(len(waves), self.radius_uv), within.sum(axis=-1)
        np.divide((distances * within).sum(axis=-1), count, out=mean, where=count > 0)
        return np.array([area, mean, within.mean(axis=-1)])


class Vmd(ModeSettings, Features):
    """Each epoch is decomposed by itself, so its features owe nothing to any other epoch."""

    step: Literal["vmd"] = "vmd"
    ecg: bool = True

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        from numba import config

        channels = channels_of(signal, self.ecg)
        if not channels:
            raise UnsupportedError("It needs a good channel.")
        if signal.bad_channels:
            signal.notes.append("Bad channels that were not repaired have no VMD features.")

        def measure(samples: Floats) -> list[Floats]:
            cuts = (samples[start : start + epochs.size] for start in epochs.starts)
            return [self.plot_measures(self.split(cut)[0]) for cut in cuts]

        # joblib gives each worker its share of the cores through numba's setting.
        with ThreadPoolExecutor(vars(config)["NUMBA_NUM_THREADS"]) as pool:
            values = np.array(list(pool.map(measure, channels.values())))
        names = [
            Feature(kind, f"mode-{mode + 1}", channel)
            for kind in KINDS
            for mode in range(self.keep)
            for channel in channels
        ]
        return names, np.moveaxis(values, 0, -1).reshape(len(epochs.starts), len(names))

    def describe(self) -> str:
        points = "" if self.distance_of == "all" else " of the points within the radius"
        return (
            f"Each epoch of each channel{', and of any ECG,' if self.ecg else ''} was split into "
            f"{self.modes} modes by variational mode decomposition (VMD; alpha {self.alpha:g}, "
            f"tau {self.tau:g}, {self.start} starting "
            f"frequencies{', the first held at 0 Hz' if self.dc else ''}, tolerance "
            f"{self.tolerance:g}). The second-order difference plots of the {self.keep} "
            f"lowest-frequency modes gave the area of the 95 % ellipse, the mean distance{points} "
            f"and the central tendency measure (radius {self.radius_uv:g} µV)."
        )


def channels_of(signal: Signal, ecg: bool) -> dict[str, Floats]:
    """The good EEG channels by name, and then `ECG`, `ECG-2` and so on."""
    rows = zip(signal.channels, signal.data, strict=True)
    found = {name: row for name, row in rows if name not in signal.bad_channels}
    hearts: Iterable[Floats] = signal.ecg if ecg else ()
    return found | {f"ECG-{n}" if n > 1 else "ECG": row for n, row in enumerate(hearts, 1)}


def plot_points(waves: Floats) -> tuple[Floats, Floats]:
    """x[t+1] − x[t] and x[t+2] − x[t+1], along the last axis."""
    steps = np.diff(waves)
    return steps[..., :-1], steps[..., 1:]


def plot_moments(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """The paper's Sx², Sy² and Sxy, which are taken about the origin."""
    return (x * x).mean(axis=-1), (y * y).mean(axis=-1), (x * y).mean(axis=-1)
