"""Statistics of each band and channel, after Troyee et al."""

from functools import partial
from typing import Literal, get_args

from pydantic import Field

from analysis.features.banded import Bands, Order, by_band, columns, in_words
from analysis.features.base import Epochs, Feature, Features
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats

_Kind = Literal[
    "mean",
    "sd",
    "variance",
    "kurtosis",
    "skewness",
    "activity",
    "mobility",
    "complexity",
    "sample-entropy",
    "spectral-entropy",
    "differential-entropy",
    "power",
]
_WORDS = {
    "sd": "SD",
    "activity": "Hjorth activity",
    "mobility": "Hjorth mobility",
    "complexity": "Hjorth complexity",
    "sample-entropy": "sample entropy (m 2, r 0.2 SD)",
    "power": "Welch average power",
}


class Statistics(Features):
    """Moments, Hjorth's parameters, entropies and power of each band-passed epoch."""

    step: Literal["statistics"] = "statistics"
    kinds: list[_Kind] = Field(list(get_args(_Kind)), min_length=1)
    bands: Bands = BANDS | {"gamma": (30.0, 45.0)}
    order: Order = 4

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        from analysis.features.moments import statistics

        kinds = list(dict.fromkeys(self.kinds))
        measure = partial(statistics, rate_hz=signal.rate_hz, kinds=kinds)
        bands, values = by_band(signal, epochs, self.bands, self.order, measure, len(kinds))
        return columns(kinds, bands, signal, values)

    def describe(self) -> str:
        kinds = (_WORDS.get(kind, kind.replace("-", " ")) for kind in dict.fromkeys(self.kinds))
        return (
            f"For each channel and band ({in_words(self.bands, self.order)}), these features were "
            f"computed: {', '.join(kinds)}."
        )
