"""StressLab's own session files."""

from contextlib import ExitStack
from pathlib import Path

import numpy as np

from recording import hdf5
from recording.formats.contents import Column
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.labels import Signal, renamed
from recording.formats.typed_facts import facts_as_typed
from recording.model import Recording
from recording.sites import microvolts_per


def read_session(path: Path, facts: Facts, closer: ExitStack | None = None) -> Recording:
    """A session states its own rate and units, but may have been recorded without its sites."""
    recording = hdf5.read(path, closer)
    if facts.channels:
        _name_sites(recording, path, facts.channels)
    if unused := [f"--{name}" for name in facts_as_typed(facts) if name != "channels"]:
        recording.info.warnings.append(
            f"A session file is read as it was recorded, without {' or '.join(unused)}."
        )
    return recording


def _name_sites(recording: Recording, path: Path, names: tuple[str, ...]) -> None:
    old, before = recording.device.channels, recording.channels
    reasons = recording.info.left_out
    signals = [
        Signal(
            c.name, c.type, Column(c.original or c.name, c.unit, c.type), reasons.get(c.name, "")
        )
        for c in old
    ]
    signals = renamed(path, signals, names)
    channels = tuple(signal.channel() for signal in signals)
    for at, (was, now) in enumerate(zip(old, channels, strict=True)):
        if now.type == "eeg" and was.type != "eeg":
            if not (gain := microvolts_per(was.unit)):
                raise MissingFactsError(
                    f"{was.name} of {path} was not recorded as a voltage, so it cannot be "
                    f"{now.name}. Give - for it in --channels.",
                    ("channels",),
                    len(old),
                )
            if gain != 1:
                recording.data = np.asarray(recording.data)
                recording.data[:, at] *= gain
    recording.device = recording.device.model_copy(update={"channels": channels})
    recording.info.left_out = {
        name: why for name, why in recording.info.left_out.items() if name not in before
    } | {s.name: s.reason for s in signals if s.type == "misc" and s.reason}
    pairs = zip(before, recording.channels, strict=True)
    if changed := ", ".join(f"{was} as {now}" for was, now in pairs if was != now):
        recording.info.warnings.append(f"Read under other names than recorded: {changed}.")
