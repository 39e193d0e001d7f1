"""The EEG of one recording, block by block, cleaned as the check cleans it."""

from dataclasses import dataclass, field, replace

import numpy as np

from analysis.artefacts.blinks import Blinks, find_blinks
from analysis.artefacts.power import RunningPower, muscle_power
from analysis.check.clean import clean_signal
from analysis.check.rhythms import EPOCH_S
from analysis.check.signal import KEPT_SHARE, SignalQuality
from analysis.cleaning.blinks import RemoveBlinks
from analysis.errors import UnsupportedError
from analysis.quality.contact import ARTEFACT_UV
from analysis.quality.survey import UNJUDGED, Survey
from analysis.signals.epochs import mask_of
from analysis.signals.review import Review
from analysis.signals.signal import Signal
from analysis.spectrum import band_powers
from recording.model import Block, Recording

LEAST_POWER_S, LEAST_BLINKS_S = 3.0, 5.0


@dataclass
class BlockEeg:
    """What one block gives."""

    usable_s: float = 0.0
    power_uv2: dict[str, dict[str, float]] = field(default_factory=dict)
    """By band, then by electrode."""
    artefacts: dict[str, float] = field(default_factory=dict)
    lost_s: dict[str, float] = field(default_factory=dict)
    """By reason."""


class Scalp:
    """The electrodes and samples that are fit to analyse, after a person's review."""

    def __init__(
        self, recording: Recording, surveyed: Survey, quality: SignalQuality, review: Review
    ) -> None:
        self._recording = recording
        self._missing_s = {
            (block.name, block.start): one.missing_s
            for block, one in zip(recording.blocks, quality.blocks, strict=True)
        }
        self.dropped = {
            one.name: "It is marked as bad in the review."
            if one.name in review.bad_channels
            else f"It was readable for under {100 * KEPT_SHARE:.0f} % of the session, of rest or "
            f"of the task{f' ({one.fault})' if one.fault else ''}."
            for one in quality.electrodes
            if one.name in review.bad_channels or not one.kept
        }
        """Why an electrode is left out, by its name."""
        electrodes = [replace(e, kept=e.name not in self.dropped) for e in quality.electrodes]
        clean = clean_signal(recording, surveyed, replace(quality, electrodes=electrodes))
        self.channels = [recording.channels[column] for column in clean.columns]
        self.signal = Signal.of(recording, review, surveyed)
        self.signal.bad_channels = list({*self.signal.bad_channels, *self.dropped})
        self.usable = clean.usable & self.signal.usable
        self._clean = replace(clean, usable=self.usable)
        marked = np.zeros(len(recording.time), bool)
        for span_s in review.bad_stretches_s:
            marked[slice(*recording.time.searchsorted(recording.time[0] + np.array(span_s)))] = True
        self._causes = {
            "It is marked as bad in the review.": marked,
            "It is padding, too broken up, or the transient at an end of the recording.": (
                surveyed.states == UNJUDGED
            ).all(axis=1),
            "An electrode was off, flat or at its rail.": ~clean.usable,
            "It is a fragment, or a replay that repeats itself.": ~self.usable,
        }
        self.unsupported: dict[str, str] = {}
        """Why a measure cannot be taken, by its column."""
        self.blinks: Blinks | None = None
        self._muscle: RunningPower | None = None
        try:
            self.blinks = find_blinks(self.signal)
        except UnsupportedError as error:
            self.unsupported["blinks_per_min"] = str(error)
        try:
            self._muscle = muscle_power(self.signal)
        except UnsupportedError as error:
            self.unsupported["muscle_db"] = str(error)

    def remove_blinks(self) -> None:
        """From the band powers. Blink rate and muscle stay those of the raw signal."""
        if not self.blinks:
            return
        RemoveBlinks().apply(self.signal)
        recording, data = self._recording, self._recording.data.copy()
        data[:, recording.device.eeg_indices] = self.signal.data.T
        self._causes["Its blinks could not be replaced."] = ~self.signal.usable
        usable = self.usable & self.signal.usable
        self._clean = replace(self._clean, recording=replace(recording, data=data), usable=usable)

    def of(self, stretches: list[Block]) -> BlockEeg:
        """The measures of a block, whose pauses divide it into these stretches."""
        clean, recording = self._clean, self._recording
        starts = clean.starts(stretches, EPOCH_S)
        found = BlockEeg(len(starts) * clean.size(EPOCH_S) / recording.rate_hz)
        if len(starts) * EPOCH_S >= LEAST_POWER_S:
            freqs_hz, power = clean.spectra(starts, EPOCH_S)
            bands = band_powers(freqs_hz, power.mean(axis=0, dtype=np.float64), clean.bands)
            for band, own in bands.items():
                found.power_uv2[band] = dict(zip(self.channels, own.tolist(), strict=True))
        samples = [slice(*recording.time.searchsorted([b.start, b.end])) for b in stretches]
        if (
            self.blinks
            and 60 * (minutes := sum(map(self.blinks.minutes, samples))) >= LEAST_BLINKS_S
        ):
            found.artefacts["blinks_per_min"] = sum(map(self.blinks.count, samples)) / minutes
        if self._muscle and len(levels := np.hstack([*map(self._muscle.levels_db, samples)])):
            found.artefacts["muscle_db"] = float(levels.mean())
        found.lost_s = self._lost_s(stretches, found.usable_s)
        return found

    def _lost_s(self, stretches: list[Block], usable_s: float) -> dict[str, float]:
        """Each second is put down to one cause. The end of a block that fills no epoch has none."""
        rate_hz, left = self._recording.rate_hz, mask_of(self._recording, stretches)
        duration_s = sum(block.end - block.start for block in stretches)
        if not self.channels:
            return {"No electrode works.": duration_s}
        missing_s = sum(self._missing_s[block.name, block.start] for block in stretches)
        lost_s = {"Samples are missing.": missing_s}
        for cause, samples in self._causes.items():
            lost_s[cause] = (left & samples).sum() / rate_hz
            left &= ~samples
        if (rejected_s := left.sum() / rate_hz - usable_s) >= EPOCH_S:
            cause = f"Epochs were flat, swung by over {ARTEFACT_UV:g} µV, or were cut short."
            lost_s[cause] = rejected_s
        return {cause: float(seconds) for cause, seconds in lost_s.items() if seconds >= 0.005}
