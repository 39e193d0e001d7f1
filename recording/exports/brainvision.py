"""The samples and markers of a BrainVision file whose headers pybv has written.

pybv takes all samples at once, and with mne-bids it holds them four times over in double precision.
"""

import re
from pathlib import Path

import numpy as np

from recording.body_signals import MICROSIEMENS
from recording.errors import RecordingError
from recording.gridded.events import Event
from recording.gridded.grid import Grid
from recording.gridded.mne_raw import volts_per


def complete(vhdr: Path, grid: Grid, events: list[Event], codes: dict[str, int]) -> None:
    """Put the grid's samples in the place of the stand-in's, and add the events by their codes."""
    text = vhdr.read_text(encoding="utf-8")
    resolutions = re.findall(r"(?m)^Ch\d+=[^,]*,[^,]*,([^,]*),", text)
    _write_samples(vhdr.with_suffix(".eeg"), grid, np.array(resolutions, float))
    _add_markers(vhdr.with_suffix(".vmrk"), events, codes)
    # pybv gives no unit to what is no voltage.
    for number, channel in enumerate(grid.recording.device.channels, 1):
        if channel.unit == MICROSIEMENS:
            text = re.sub(rf"(?m)^(Ch{number}=.*,)n/a$", rf"\1{MICROSIEMENS}", text)
    vhdr.write_text(text, encoding="utf-8")


def _write_samples(path: Path, grid: Grid, resolutions: np.ndarray) -> None:
    """Multiplexed float32, in steps of the resolution, with voltages in µV."""
    volts = [volts_per(channel) for channel in grid.recording.device.channels]
    gains = np.array([factor or 1.0 for factor in volts])
    steps = np.array([1e6 if factor else 1.0 for factor in volts]) * (1 / resolutions)
    with path.open("wb") as file:
        for part in grid.parts():
            values = grid.samples(part)
            values *= gains
            values *= steps
            if max(values.max(), -values.min()) >= np.finfo(np.float32).max:
                raise RecordingError(
                    "BrainVision cannot hold its largest values. Export FIF or CSV."
                )
            file.write(values.astype("<f4", order="C").data)


def _add_markers(path: Path, events: list[Event], codes: dict[str, int]) -> None:
    width = max(len(str(len(codes) - 1)), 3)
    ordered = sorted(events, key=lambda event: (event.sample, event.length))
    with path.open("a", encoding="utf-8") as file:
        for number, event in enumerate(ordered, 1):
            file.write(
                f"Mk{number}=Stimulus,S{codes[event.label]:>{width}},{event.sample + 1},1,0\n"
            )
