"""A recording as MNE's Raw."""

import warnings
from typing import Any, TypeVar

import mne
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray

from recording.body_signals import MICROSIEMENS
from recording.gridded.events import events_of, one_line
from recording.gridded.grid import Grid, Warn
from recording.names import distinct
from recording.parts.devices import Channel
from recording.parts.recorded import Recorded
from recording.sites import microvolts_per

_MNE_TYPES = {kind: kind for kind in ("eeg", "ecg", "eog", "emg", "stim", "resp")} | {"ppg": "bio"}
_Raw = TypeVar("_Raw", bound=mne.io.BaseRaw)


def to_raw(recording: Recorded, warn: Warn = warnings.warn) -> mne.io.RawArray:
    """An annotated Raw in volts, with a montage, and with no participant or date."""
    grid = Grid(recording, warn)
    info = info_of(grid)
    data, gains = np.empty((len(info["chs"]), grid.length)), gains_of(grid, info)
    for part in grid.parts():
        data[:, part] = (grid.samples(part) * gains).T
    return _described(mne.io.RawArray(data, info, verbose="error"), grid, warn)


def unloaded_raw(grid: Grid, warn: Warn) -> mne.io.BaseRaw:
    """The same Raw for saving: it takes its samples from the grid as they are asked for."""
    return _described(_GridRaw(grid), grid, warn)


class _GridRaw(mne.io.BaseRaw):
    def __init__(self, grid: Grid) -> None:
        info = info_of(grid)
        extras = {"grid": grid, "gains": gains_of(grid, info)}
        super().__init__(info, last_samps=[grid.length - 1], raw_extras=[extras], verbose="error")

    def _read_segment_file(
        self, data: NDArray[np.float64], idx: Any, fi: int, start: int, stop: int, *_: Any
    ) -> None:
        """MNE's hook for a reader. No channel has a calibration or a projector to apply."""
        extras = self._raw_extras[fi]
        data[:] = (extras["grid"].samples(slice(start, stop)) * extras["gains"]).T[idx]


def _described(raw: _Raw, grid: Grid, warn: Warn) -> _Raw:
    recording, rate_hz = grid.recording, grid.recording.rate_hz
    events = events_of(grid, warn)
    grid.warn_of_holes()
    annotations = mne.Annotations(
        onset=[event.sample / rate_hz for event in events],
        duration=[event.length / rate_hz for event in events],
        description=[event.label for event in events],
        extras=[event.values for event in events],
    )
    raw.set_annotations(annotations, verbose="error")
    montage = mne.channels.make_standard_montage("colin27_1005")
    if any(recording.channels[i] in montage.ch_names for i in recording.device.eeg_indices):
        raw.set_montage(montage, on_missing="ignore", verbose="error")
    return raw


def volts_per(channel: Channel) -> float | None:
    """The factor to volts, or None for a channel that keeps its own numbers."""
    microvolts = None if channel.type == "stim" else microvolts_per(channel.unit)
    return microvolts * 1e-6 if microvolts else None


def gains_of(grid: Grid, info: mne.Info) -> NDArray[np.float64]:
    """The factor from each channel's own unit to the one that `info` states."""
    pairs = zip(grid.recording.device.channels, info.get_channel_types(), strict=True)
    return np.array([1e-6 if kind == "gsr" else volts_per(c) or 1.0 for c, kind in pairs])


def info_of(grid: Grid, siemens: bool = True) -> mne.Info:
    """The channels, with no positions. Without `siemens`, skin keeps its µS as misc."""
    recording, rate_hz = grid.recording, grid.recording.rate_hz
    channels = recording.device.channels
    types = [
        "gsr" if siemens and c.unit == MICROSIEMENS else _MNE_TYPES.get(c.type, "misc")
        for c in channels
    ]
    info = mne.create_info(distinct(map(one_line, recording.channels)), rate_hz, types)
    info["line_freq"] = recording.device.mains_hz
    info["description"] = "; ".join(["Exported by StressLab", *recording.notices])
    for index, channel in enumerate(channels):
        unit = FIFF.FIFF_UNIT_V if volts_per(channel) else FIFF.FIFF_UNIT_NONE
        info["chs"][index]["unit"] = FIFF.FIFF_UNIT_S if types[index] == "gsr" else unit
        if grid.holes.missing[index] == len(grid.rows):
            info["bads"] += [info["ch_names"][index]]
    return info
