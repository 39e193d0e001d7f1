"""Frontal alpha asymmetry and valence."""

import math
import re
from typing import Literal

import numpy as np

from analysis.errors import UnsupportedError
from analysis.features.banded import Band, Order, by_band, in_words
from analysis.features.base import Epochs, Feature, Features
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats
from recording.sites import position

_LEFT_FRONTAL = re.compile(r"(Fp|AFp|AF|AFF|F|FFC|FC)([13579])(h?)")


class Asymmetry(Features):
    """Welch powers of a right frontal site against its mirror image on the left."""

    step: Literal["asymmetry"] = "asymmetry"
    alpha: Band = BANDS["alpha"]
    beta: Band = BANDS["beta"]
    order: Order = 4

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        from analysis.features.moments import welch_power

        pair = frontal_pair(signal.channels)
        if max(self.alpha[0], self.beta[0]) + 0.5 > signal.rate_hz / 2:
            raise UnsupportedError("The sampling rate is too low for alpha and beta.")
        if pair != ("F3", "F4"):
            signal.notes.append(
                f"Asymmetry was taken at {'/'.join(pair)}, the nearest frontal pair to F3/F4."
            )
        if set(pair) & set(signal.bad_channels):
            signal.notes.append("Asymmetry rests on a bad channel that was not repaired.")
        _, powers = by_band(
            signal,
            epochs,
            {"alpha": self.alpha, "beta": self.beta},
            self.order,
            lambda series: welch_power(series, signal.rate_hz),
            count=1,
            channels=[signal.channels.index(site) for site in pair],
        )
        # A flat lead would otherwise read as the strongest asymmetry there can be.
        powers[powers == 0] = np.nan
        (left, right), (beta_left, beta_right) = powers[:, 0].transpose(1, 2, 0)
        sites = "-".join(pair)
        return [Feature("asymmetry", "alpha", sites), Feature("valence", "", sites)], np.c_[
            (right - left) / (right + left), beta_left / left - beta_right / right
        ]

    def describe(self) -> str:
        bands = in_words({"alpha": self.alpha, "beta": self.beta}, self.order)
        return (
            "Frontal alpha asymmetry, (αF4 − αF3)/(αF4 + αF3), and valence, βF3/αF3 − βF4/αF4, "
            f"were computed from Welch band power at F3/F4 or the nearest frontal pair ({bands})."
        )


def frontal_pair(channels: list[str]) -> tuple[str, str]:
    """The left and the right site."""
    if {"F3", "F4"} <= set(channels):
        return "F3", "F4"
    lefts = filter(None, map(_LEFT_FRONTAL.fullmatch, channels))
    pairs = [(left[0], f"{left[1]}{int(left[2]) + 1}{left[3]}") for left in lefts]
    distances = {
        pair: math.dist(place, position("F3") or place)
        for pair in pairs
        if pair[1] in channels and (place := position(pair[0]))
    }
    if not distances:
        raise UnsupportedError("It needs a left and a right frontal site, such as F3 and F4.")
    return min(sorted(distances), key=distances.__getitem__)
