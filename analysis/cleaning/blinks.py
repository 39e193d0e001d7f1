"""Blink removal for montages that are too small for ICA."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np

from analysis.artefacts.blinks import Blinks, find_blinks
from analysis.cleaning.air import Air
from analysis.cleaning.base import Cleaning
from analysis.cleaning.filters import MainsFilter, Notch, Trim, zero_phase
from analysis.cleaning.patching import choose_patches, patch
from analysis.cleaning.selection import good_rows
from analysis.errors import UnsupportedError
from analysis.signals.epochs import runs
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

_KNOTS_S = np.array([-2, -1.4, -1, -0.7, -0.45, -0.2, 0.2, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8])
_TAIL_HZ, _FIT_HZ, _SHIFTS = (0.25, 5.0), 16, 8


class RemoveBlinks(Cleaning):
    """Replaces each blink, on every good channel, with nearby EEG of the same recording."""

    step: Literal["blinks"] = "blinks"
    adapts: ClassVar[bool] = True

    def apply(self, signal: Signal) -> None:
        blinks = find_blinks(signal)
        if not len(blinks.peaks):
            signal.notes.append("No blink was found to remove.")
            return
        gaps = [
            slice(segment.start + run.start, segment.start + run.stop)
            for segment in signal.segments
            for run in runs(blinks.covered[segment])
        ]
        patches = choose_patches(signal, gaps, blinks.watched & ~blinks.covered)
        left = blinks.covered.copy()
        for gap, _ in patches:
            left[gap] = False
        share = blinks.covered[signal.usable].mean()
        signal.notes.append(f"Blinks took up to {10 * math.ceil(10 * share)} % of the signal.")
        if (left & signal.usable).any():
            signal.usable &= ~left
            signal.notes.append("Blinks in long runs, or with no clean EEG nearby, were cut.")
        tails = _Tails(signal, blinks, gaps)
        for at in good_rows(signal):
            # Mains is set aside and put back, since a copy would break its phase.
            quiet = replace(signal, data=signal.data[at : at + 1].copy())
            with suppress(UnsupportedError):
                Notch(width_hz=0.4).apply(quiet)
            row = quiet.data[0]
            signal.data[at] -= row
            row -= tails.of(row)
            _bridge(row, gaps)
            patch(row, signal, patches)
            signal.data[at] += row

    def describe(self) -> str:
        return (
            "Blinks were detected at the most anterior electrodes. The mean slow potential that "
            "follows a blink was subtracted, and each blink was replaced on all channels by "
            "nearby blink-free EEG, joined at its edges by kriging (Gaussian-process "
            "interpolation)."
        )


def with_blink_removal(steps: Iterable[Cleaning]) -> list[Cleaning]:
    """The steps, with this one before any that would spread a blink in time or over the head."""
    steps = list(steps)
    if not any(isinstance(step, RemoveBlinks) for step in steps):
        harmless = [isinstance(step, Trim | Air | MainsFilter) for step in steps]
        steps.insert([*harmless, False].index(False), RemoveBlinks())
    return steps


def _bridge(row: Floats, gaps: list[slice]) -> None:
    """A gap's own first and last samples are taken, since its neighbours may be no signal."""
    for gap in gaps:
        row[gap] = np.linspace(row[gap.start], row[gap.stop - 1], gap.stop - gap.start)


class _Tails:
    """The slow swing that high-pass filters leave for seconds around a blink, by regression."""

    def __init__(self, signal: Signal, blinks: Blinks, gaps: list[slice]) -> None:
        from scipy.signal import butter

        self._signal, self._blinks, self._gaps = signal, blinks, gaps
        self._sos = butter(2, _TAIL_HZ, "band", fs=signal.rate_hz, output="sos")
        outside = np.flatnonzero(blinks.watched & ~blinks.covered)
        self._samples = outside[:: max(int(signal.rate_hz // _FIT_HZ), 1)]
        self._design = np.array(
            [self._slow(self._wave(one)) for one in np.eye(len(_KNOTS_S) - 2)]
        ).T
        self._solver = np.linalg.pinv(self._design, rcond=1e-2)

    def of(self, row: Floats) -> Floats:
        """What to subtract. The fit takes some EEG too, so as much power as that is left in."""
        slow = self._slow(row.copy())
        shifted = np.array([np.roll(slow, k * len(slow) // _SHIFTS) for k in range(_SHIFTS)])
        heights = self._solver @ shifted.T
        explained, *by_chance = ((self._design @ heights) ** 2).sum(axis=0)
        gain = 1 - math.sqrt(np.mean(by_chance) / explained) if explained else 0
        return self._wave(max(gain, 0) * heights[:, 0])

    def _wave(self, heights: Floats) -> Floats:
        knots = np.round(_KNOTS_S * self._signal.rate_hz).astype(np.intp)
        shape = np.interp(np.arange(knots[0], knots[-1]), knots, np.pad(heights, 1))
        wave = np.zeros(len(self._signal.usable) + len(shape))
        # One movement that passed for a huge blink must not set everyone's tail.
        areas = np.minimum(self._blinks.areas_uv_s, 3 * np.median(self._blinks.areas_uv_s))
        for peak, area in zip(self._blinks.peaks, areas, strict=True):
            wave[peak : peak + len(shape)] += area * shape
        inside = np.zeros(len(self._signal.usable))
        for segment in self._signal.segments:
            inside[segment] = wave[-knots[0] :][segment]
        return inside

    def _slow(self, row: Floats) -> Floats:
        _bridge(row, self._gaps)
        zero_phase(row[None], self._signal.segments, self._sos, round(3 * self._signal.rate_hz))
        return row[self._samples]
