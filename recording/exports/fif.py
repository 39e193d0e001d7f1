"""FIF, MNE's own format."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from mne.io import BaseRaw

from recording.exports.staging import deliver, drafts_in, require_free
from recording.exports.stream_tables import write_samples
from recording.exports.streams import on_axis
from recording.gridded.grid import Grid, Warn
from recording.gridded.mne_raw import unloaded_raw
from recording.model import Channel, Recording, Stream
from recording.names import distinct, in_ascii

_BLOCK_EDGES = ("block_start", "block_end", "pause", "resume", "stimulus_lost")


def write(recording: Recording, path: Path, warn: Warn) -> list[Path]:
    """Write single precision. MNE splits what passes 2 GB into linked files.

    A further device has a file of its own beside it: FIF, or CSV if it has no rate.
    """
    require_free(path)
    with drafts_in(path.parent) as drafts:
        grid = Grid(recording, warn)
        _save(unloaded_raw(grid, warn), drafts / path.name, "single", warn)
        for name, stream in on_axis(grid, warn):
            stem = f"{path.stem.removesuffix('_raw')}_stream-{name}"
            if stream.device.rate_hz:
                raw = unloaded_raw(Grid(_alone(grid, stream), warn), warn)
                _save(raw, drafts / f"{stem}_raw.fif", "double", _quiet)
            else:
                write_samples(stream, 0.0, drafts / f"{stem}.csv")
        return deliver(drafts, path.parent)


def _quiet(text: str) -> None:
    """For what the EEG's own file has warned of."""


def _alone(grid: Grid, stream: Stream) -> Recording:
    """A stream with its blocks and markers, and with the EEG file's time as a last channel."""
    recording = grid.recording
    times = grid.seconds_at(np.array([marker.time for marker in recording.markers], float))
    markers = [
        replace(marker, time=time)
        for marker, time in zip(recording.markers, times.tolist(), strict=True)
        if stream.time[0] <= time <= stream.time[-1] or marker.kind in _BLOCK_EDGES
    ]
    channels = (*stream.device.channels, Channel(name="time", type="misc", unit="s"))
    device = stream.device.model_copy(update={"channels": channels})
    data = np.column_stack([stream.data, stream.time])
    return Recording(recording.info, device, data, stream.time, stream.time, markers, stream.gaps)


def _save(raw: BaseRaw, path: Path, precision: str, warn: Warn) -> None:
    names = distinct(in_ascii(name) for name in raw.ch_names)
    raw.rename_channels(dict(zip(raw.ch_names, names, strict=True)), verbose="error")
    notes = raw.annotations
    changed = {str(label): _storable(label) for label in notes.description}
    changed = {label: stored for label, stored in changed.items() if stored != label}
    if changed:
        for label, extras in zip(notes.description, notes.extras, strict=True):
            if label in changed:
                extras["label"] = str(label)
        notes.rename(changed, verbose="error")
        warn(
            f"FIF cannot spell {len(changed)} label(s), such as '{next(iter(changed))}'. They are "
            "written with &#NUMBER; codes, and in full under 'label' in the annotations' extras."
        )
    draft = path.with_suffix(".fif")  # MNE refuses .FIF.
    raw.save(draft, fmt=precision, verbose="error")
    draft.rename(path)


def _storable(text: str) -> str:
    """FIF's text is Latin-1."""
    return text.encode("latin-1", "xmlcharrefreplace").decode("latin-1")
