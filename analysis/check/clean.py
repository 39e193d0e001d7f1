"""The part of a recording that is fit to analyse."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from analysis.check.signal import SignalQuality
from analysis.quality.contact import ARTEFACT_UV
from analysis.quality.survey import Survey
from analysis.quality.ticks import FLAT_UV
from analysis.signals.epochs import Indices, Mask, batches, cut, epoch_spectra, epoch_starts
from analysis.spectrum import BANDS, Floats, band_powers
from recording.model import Block, Recording
from recording.pieces import pieces

_SEAM_S = 0.1


@dataclass(frozen=True)
class CleanSignal:
    """The kept electrodes, and the samples at which all of them are readable."""

    recording: Recording
    columns: list[int]
    usable: Mask
    mains_hz: int | None

    @property
    def bands(self) -> dict[str, tuple[float, float]]:
        """The bands that the sampling rate reaches, capped at Nyquist."""
        nyquist_hz = self.recording.rate_hz / 2
        return {
            n: (lo, min(hi, nyquist_hz)) for n, (lo, hi) in BANDS.items() if lo + 1 < nyquist_hz
        }

    def size(self, epoch_s: float) -> int:
        """The samples in an epoch."""
        return max(round(epoch_s * self.recording.rate_hz), 3)

    def starts(self, blocks: Iterable[Block], epoch_s: float, only: Mask | None = None) -> Indices:
        """The first samples of the blocks' epochs that hold no artefact."""
        if not self.columns or not self.bands:
            return np.zeros(0, np.intp)
        size = self.size(epoch_s)
        usable = self.usable if only is None else self.usable & only
        starts = epoch_starts(self.recording, blocks, usable, size)
        kept = [starts[:0]]
        for batch in batches(starts, size, len(self.columns)):
            range_uv = np.ptp(cut(self.recording.data, batch, size, self.columns), axis=1)
            kept.append(batch[((range_uv >= FLAT_UV) & (range_uv <= ARTEFACT_UV)).all(axis=1)])
        return np.concatenate(kept)

    def spectra(self, starts: Indices, epoch_s: float) -> tuple[Floats, Floats]:
        """Frequencies and (epochs, kept electrodes, freqs) power."""
        size = self.size(epoch_s)
        return epoch_spectra(self.recording, starts, size, self.columns, self.mains_hz)

    def mean_spectrum(self, starts: Indices, epoch_s: float) -> tuple[Floats, Floats]:
        """Frequencies, and the mean power over one or more epochs and the kept electrodes."""
        total: Floats = np.zeros(self.size(epoch_s) // 2 + 1)
        for freqs_hz, power in self._spectra_in_batches(starts, epoch_s):  # noqa: B007
            total += power.sum(axis=(0, 1), dtype=np.float64)
        return freqs_hz, total / (len(starts) * len(self.columns))

    def band_powers(
        self, starts: Indices, epoch_s: float, bands: dict[str, tuple[float, float]]
    ) -> dict[str, Floats]:
        """By band, the (epochs, kept electrodes) power of one or more epochs."""
        found = [band_powers(*one, bands) for one in self._spectra_in_batches(starts, epoch_s)]
        return {name: np.concatenate([powers[name] for powers in found]) for name in bands}

    def _spectra_in_batches(
        self, starts: Indices, epoch_s: float
    ) -> Iterator[tuple[Floats, Floats]]:
        """All at once, the spectra would be half as large as the samples."""
        for batch in batches(starts, self.size(epoch_s), len(self.columns)):
            yield self.spectra(batch, epoch_s)


def clean_signal(recording: Recording, survey: Survey, quality: SignalQuality) -> CleanSignal:
    """Choose electrodes and samples by their quality alone, with one rule for every class."""
    kept = [index for index, electrode in enumerate(quality.electrodes) if electrode.kept]
    columns = [recording.device.eeg_indices[index] for index in kept]
    usable = survey.spells.per_sample(np.asarray(survey.spells.readable[:, kept].all(axis=1)))
    for part in pieces(*recording.data.shape):
        if not (known := np.isfinite(recording.data[part])).all():
            usable[part] &= known[:, columns].all(axis=1)
    # Where a replay changes file or loops, the signal jumps though no sample is missing.
    for marker in recording.markers:
        if marker.label in ("replay/switch", "replay/end", "replay/gap"):
            first, last = np.searchsorted(
                recording.time, [marker.time - _SEAM_S, marker.time + _SEAM_S]
            )
            usable[first:last] = False
    return CleanSignal(recording, columns, usable, survey.mains_hz)
