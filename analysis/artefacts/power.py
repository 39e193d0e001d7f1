"""The power of the muscles and of the eyes, second by second."""

from dataclasses import dataclass

import numpy as np

from analysis.artefacts.electrodes import BESIDE_THE_EYES, FOREHEAD, FRONTAL_ROW, RIM, working_rows
from analysis.errors import UnsupportedError
from analysis.features.band_power import FLOOR_UV2, Bands
from analysis.features.base import Feature
from analysis.signals.epochs import Indices, Mask
from analysis.signals.signal import Signal
from analysis.spectrum import Floats, band_powers, psd

EYE_BANDS = {"1-4": (1.0, 4.0)}
MUSCLE_BANDS = {"30-45": (30.0, 45.0), "65-95": (65.0, 95.0)}
"""Clear of both mains frequencies and their multiples."""
_BELOW_HZ, _FILTERED_AWAY = (10.0, 25.0), 1e-3
_BATCH_VALUES = 500_000


@dataclass(frozen=True)
class RunningPower:
    """In windows of a second that overlap by half."""

    features: list[Feature]
    centres: Indices
    power_uv2: Floats
    """(windows, features)"""
    sound: Mask
    """The windows that are usable, with none of these electrodes off."""

    def levels_db(self, samples: slice) -> Floats:
        """An electrode's mean power over 1 µV², for each sound window of a stretch."""
        inside = self.sound & (self.centres >= samples.start) & (self.centres < samples.stop)
        sites = len({feature.channel for feature in self.features})
        return 10 * np.log10(self.power_uv2[inside].sum(axis=1, dtype=float) / sites + FLOOR_UV2)

    def of_epochs(self, starts: Indices, size: int) -> Floats:
        """(epochs, features) log power, of the windows that are centred in each."""
        first = np.minimum(self.centres.searchsorted(starts), len(self.centres) - 1)
        last = np.maximum(self.centres.searchsorted(starts + size), first + 1)
        means = [self.power_uv2[a:b].mean(axis=0) for a, b in zip(first, last, strict=True)]
        return np.asarray(np.log10(np.array(means) + FLOOR_UV2))


def eye_power(signal: Signal) -> RunningPower:
    """Slow power around the eyes. Raises `UnsupportedError` if the montage cannot show it."""
    rows = working_rows(signal, f"{FOREHEAD}|{BESIDE_THE_EYES}")
    if not (rows := rows or working_rows(signal, FRONTAL_ROW)):
        raise UnsupportedError("No working electrode is at an Fp, AF or F site, where blinks show.")
    return _running(signal, rows, EYE_BANDS)


def muscle_power(signal: Signal) -> RunningPower:
    """Fast power at the scalp's rim, or with no electrode there, at all of them.

    Raises `UnsupportedError` if the rate or an earlier filter hides it.
    """
    bands = {name: edges for name, edges in MUSCLE_BANDS.items() if 2 * edges[1] <= signal.rate_hz}
    if not bands:
        raise UnsupportedError(
            f"Muscle needs a sampling rate of 90 Hz, and this is {signal.rate_hz:g} Hz."
        )
    if not (rows := working_rows(signal, RIM) or working_rows(signal)):
        raise UnsupportedError("No electrode works.")
    found = _running(signal, rows, {"below": _BELOW_HZ} | bands)
    by_band = found.power_uv2.reshape(len(found.centres), -1, len(rows))
    below, *own = np.median(by_band, axis=(0, 2))
    kept = np.flatnonzero(np.repeat([False, *np.greater(own, _FILTERED_AWAY * below)], len(rows)))
    if not len(kept):
        raise UnsupportedError("All above 30 Hz, where muscle shows, was filtered from the file.")
    features = [found.features[column] for column in kept]
    return RunningPower(features, found.centres, found.power_uv2[:, kept], found.sound)


def _running(signal: Signal, rows: list[int], bands: Bands) -> RunningPower:
    size = max(round(signal.rate_hz), 4)
    starts = np.array(
        [at for s in signal.segments for at in range(s.start, s.stop - size + 1, size // 2)], int
    )
    if not len(starts):
        raise UnsupportedError("There is no whole second of signal.")
    lost = ~signal.usable | (signal.off[rows].any(axis=0) if signal.off.size else False)
    power, sound = [], []
    for some in np.array_split(starts, len(starts) * size * len(rows) // _BATCH_VALUES + 1):
        samples = some[:, None] + np.arange(size)
        cut = np.stack([signal.data[row, samples] for row in rows], axis=-1)
        power.append(np.hstack(list(band_powers(*psd(cut, signal.rate_hz, 1), bands).values())))
        sound.append(~lost[samples].any(axis=1))
    features = [Feature("power", band, signal.channels[row]) for band in bands for row in rows]
    values = np.vstack(power).astype(np.float32)
    return RunningPower(features, starts + size // 2, values, np.concatenate(sound))
