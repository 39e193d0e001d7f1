"""A session in memory: samples, markers and what is known about them."""

import re
from typing import TYPE_CHECKING

from recording.parts.devices import CHANNEL_TYPES, MICROVOLT, Channel, Device
from recording.parts.info import TIMING_TEST, Attachment, Outcome, SessionInfo, notices_of
from recording.parts.markers import Block, Marker, blocks_of
from recording.parts.recorded import Recorded, Row
from recording.parts.samples import Chunk, Gap, Stream, stream_name

if TYPE_CHECKING:
    from mne.io import RawArray

__all__ = [
    "CHANNEL_TYPES",
    "MICROVOLT",
    "TIMING_TEST",
    "Attachment",
    "Block",
    "Channel",
    "Chunk",
    "Device",
    "Gap",
    "Marker",
    "Outcome",
    "Recording",
    "Row",
    "SessionInfo",
    "Stream",
    "blocks_of",
    "notices_of",
    "restore_notice",
    "stream_name",
]


class Recording(Recorded):
    """A whole session. All times are seconds on the LSL clock."""

    def to_mne(self) -> "RawArray":
        """An annotated Raw in volts, with a montage. Gaps are filled, and annotated as bad."""
        from recording.gridded.mne_raw import to_raw  # MNE takes seconds to import.

        return to_raw(self)


def restore_notice(recording: Recording, label: str) -> bool:
    """Take back an export's `notice/TEXT`, and say whether `label` is one."""
    if label in ("notice/simulated EEG", "notice/replayed EEG"):
        kind = label.removeprefix("notice/").removesuffix(" EEG")
        recording.device = recording.device.model_copy(update={"kind": kind})
    elif body := re.fullmatch(r"notice/(simulated|replayed) body signals", label):
        recording.info.further_kinds = sorted({*recording.info.further_kinds, body[1]})
    elif label == "notice/autopilot answers":
        recording.info.autopilot = True
    elif scale := re.fullmatch(r"notice/time scaled × (\d+(\.\d+)?(e[+-]?\d\d?)?)", label):
        recording.info.time_scale = float(scale[1])
    else:
        return False
    return True
