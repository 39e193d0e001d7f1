"""A recording as MNE's Raw."""

import warnings

import mne
import numpy as np
from mne.io.constants import FIFF

from recording.body_signals import MICROSIEMENS
from recording.gridded.events import Event, events_of, one_line
from recording.gridded.grid import Grid, Warn
from recording.names import distinct
from recording.parts.devices import Channel
from recording.parts.recorded import Recorded
from recording.sites import microvolts_per

_MNE_TYPES = {kind: kind for kind in ("eeg", "ecg", "eog", "emg", "stim", "resp")} | {"ppg": "bio"}


def to_raw(recording: Recorded, warn: Warn = warnings.warn) -> mne.io.RawArray:
    """An annotated Raw in volts, with a montage, and with no participant or date."""
    grid = Grid(recording, warn)
    raw = raw_of(grid, events_of(grid, warn))
    montage = mne.channels.make_standard_montage("colin27_1005")
    if any(recording.channels[i] in montage.ch_names for i in recording.device.eeg_indices):
        raw.set_montage(montage, on_missing="ignore", verbose="error")
    return raw


def volts_per(channel: Channel) -> float | None:
    """The factor to volts, or None for a channel that keeps its own numbers."""
    microvolts = None if channel.type == "stim" else microvolts_per(channel.unit)
    return microvolts * 1e-6 if microvolts else None


def raw_of(grid: Grid, events: list[Event], siemens: bool = True) -> mne.io.RawArray:
    """The samples and events, with no positions. Without `siemens`, skin keeps its µS as misc."""
    recording, rate_hz = grid.recording, grid.recording.rate_hz
    channels = recording.device.channels
    types = [
        "gsr" if siemens and c.unit == MICROSIEMENS else _MNE_TYPES.get(c.type, "misc")
        for c in channels
    ]
    info = mne.create_info(distinct(map(one_line, recording.channels)), rate_hz, types)
    info["line_freq"] = recording.device.mains_hz
    info["description"] = "; ".join(["Exported by StressLab", *recording.notices])
    data = np.empty((len(channels), grid.length))
    for index, channel in enumerate(channels):
        volts = volts_per(channel)
        data[index] = grid.column(index) * (volts or 1.0)
        info["chs"][index]["unit"] = FIFF.FIFF_UNIT_V if volts else FIFF.FIFF_UNIT_NONE
        if types[index] == "gsr":
            data[index] *= 1e-6
            info["chs"][index]["unit"] = FIFF.FIFF_UNIT_S
        if not np.isfinite(recording.data[:, index]).any():
            info["bads"] += [info["ch_names"][index]]
    raw = mne.io.RawArray(data, info, verbose="error")
    annotations = mne.Annotations(
        onset=[event.sample / rate_hz for event in events],
        duration=[event.length / rate_hz for event in events],
        description=[event.label for event in events],
        extras=[event.values for event in events],
    )
    return raw.set_annotations(annotations, verbose="error")
