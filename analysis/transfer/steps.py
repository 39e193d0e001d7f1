"""A recipe, rewritten so that two headsets give the same features."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

from analysis.cleaning.base import Cleaning
from analysis.cleaning.channels import Interpolate
from analysis.cleaning.reference import CommonAverage
from analysis.errors import AnalysisError
from analysis.features.band_power import BandPower
from analysis.features.base import Epochs, Feature, Features
from analysis.features.cross_spectra import CrossSpectra
from analysis.recipes.model import Recipe
from analysis.recipes.tasks import Task
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats

BASELINE = "baseline-"
"""What the kinds of the baseline's features begin with."""
BASELINE_BANDS = BANDS | {"gamma": (30.0, 45.0)}
"""They end below mains, which is 50 Hz in one place and 60 Hz in another."""
FEWEST_TO_AVERAGE = 3
"""Of two sites, the average would leave only their difference."""
_SAME_RATE = 0.005


def common_recipe(recipe: Recipe, task: Task, sites: dict[str, str], rate_hz: float) -> Recipe:
    """`sites` gives the shared name of each of a study's matched channels."""
    cleaning: list[Cleaning] = [KeepSites(sites=list(sites)), *recipe.cleaning]
    if len(sites) >= FEWEST_TO_AVERAGE:
        # Left bad, a site would change the reference of one recording, and cost all its features.
        cleaning.append(Interpolate(spare_frontal=False, min_channels=FEWEST_TO_AVERAGE))
        cleaning.append(CommonAverage(min_channels=FEWEST_TO_AVERAGE))
    cleaning.append(RenameSites(names=sites))
    own = [(_carried(step, rate_hz), "") for step in recipe.features]
    features = [
        AtRate(step=step.step, inner=step, rate_hz=rate_hz, prefix=prefix)
        for step, prefix in [*own, (BandPower(bands=BASELINE_BANDS), BASELINE)]
    ]
    changes = {"tasks": [task], "cleaning": cleaning, "features": features, "findings": []}
    return recipe.model_copy(update=changes)


def _carried(step: Features, rate_hz: float) -> Features:
    """Other steps drop by themselves the bands that a rate does not carry."""
    if not isinstance(step, CrossSpectra):
        return step
    edges_hz = [edge for edge in step.edges_hz if edge < rate_hz / 2]
    if len(edges_hz) < 4:
        raise AnalysisError(f"{rate_hz:g} Hz is too slow for this recipe's bands. Choose another.")
    bands = {
        name: (low, high if high < rate_hz / 2 else edges_hz[-1])
        for name, (low, high) in step.bands.items()
        if high < rate_hz / 2 or low < edges_hz[-1]
    }
    return step.model_copy(update={"bands": bands, "edges_hz": edges_hz, "sites": []})


class KeepSites(Cleaning):
    """Comes first, so that no other channel has a say in cleaning or in the reference."""

    step: str = "keep-sites"
    sites: list[str]

    def apply(self, signal: Signal) -> None:
        if lacking := [site for site in self.sites if site not in signal.channels]:
            raise AnalysisError(f"It has no {', '.join(lacking)}, unlike the rest of its study.")
        rows = [signal.channels.index(site) for site in self.sites]
        signal.data, signal.off, signal.ecg = signal.data[rows], signal.off[rows], signal.ecg[:0]
        signal.contact_shares = {state: own[rows] for state, own in signal.contact_shares.items()}
        signal.channels = list(self.sites)
        signal.bad_channels = [name for name in signal.bad_channels if name in self.sites]

    def describe(self) -> str:
        return "Only the matched sites were kept."


class RenameSites(Cleaning):
    """Comes last, since reviews and interpolation go by the true sites."""

    step: str = "rename-sites"
    names: dict[str, str]

    def apply(self, signal: Signal) -> None:
        signal.channels = [self.names[name] for name in signal.channels]
        signal.bad_channels = [self.names[name] for name in signal.bad_channels]

    def describe(self) -> str:
        return "Each site took the name of its match."


class AtRate(Features):
    """Another step, on a signal brought down to a rate. Entropies, lags and modes depend on it."""

    inner: Features
    rate_hz: float
    prefix: str = ""

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        if signal.rate_hz < self.rate_hz * (1 - _SAME_RATE):
            raise AnalysisError("Its sampling rate is below that of the rest of its study.")
        if self.inner.of_eeg and signal.rate_hz > self.rate_hz * (1 + _SAME_RATE):
            signal, epochs = resampled(signal, epochs, self.rate_hz)
        names, values = self.inner.compute(signal, epochs)
        return [name._replace(kind=self.prefix + name.kind) for name in names], values

    def describe(self) -> str:
        return self.inner.describe()


def resampled(signal: Signal, epochs: Epochs, rate_hz: float) -> tuple[Signal, Epochs]:
    """The segments that hold epochs, each by itself, and the same epochs. Notes are shared."""
    ratio = Fraction(rate_hz / signal.rate_hz).limit_denominator(1000)
    size, parts, segments, starts, at = round(epochs.size * ratio), [], [], [], 0
    for segment in signal.segments:
        own = epochs.starts[(epochs.starts >= segment.start) & (epochs.starts < segment.stop)]
        if not len(own):
            continue
        # The filter's ripple would turn an electrode's offset into a tone.
        mean = signal.data[:, segment].mean(axis=1, keepdims=True)
        part = mean + resample_poly(
            signal.data[:, segment] - mean,
            *ratio.as_integer_ratio(),
            axis=1,
            window=("kaiser", 8.0),
            padtype="line",
        )
        moved = np.round((own - segment.start) * float(ratio)).astype(np.intp)
        starts.append(at + np.minimum(moved, part.shape[1] - size))
        segments.append(slice(at, at := at + part.shape[1]))
        parts.append(part)
    slower = replace(
        signal,
        data=np.hstack(parts),
        rate_hz=rate_hz,
        segments=segments,
        usable=np.ones(at, bool),
        ecg=np.zeros((0, at)),
    )
    return slower, Epochs(np.concatenate(starts), size)
