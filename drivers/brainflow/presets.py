"""The pulse and skin that a BrainFlow board sends apart from its EEG, each in a "preset"."""

from typing import Any

import numpy as np
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams, BrainFlowPresets

from drivers.parts.wall_clock import read_clocks, to_lsl
from recording.boards import brainflow_catalogue as catalogue
from recording.body_signals import body_kinds
from recording.model import Chunk, Device

_ENDINGS = {BrainFlowPresets.AUXILIARY_PRESET: "aux", BrainFlowPresets.ANCILLARY_PRESET: "anc"}
_MUSE_PACKET = 6
PULSE_COMMANDS = {"MUSE_2": "p50", "MUSE_S": "p61"}
"""What turns a Muse's pulse sensor on, as BrainFlow's manual gives it."""


class Preset:
    """One further stream of a board."""

    def __init__(self, layout: BoardIds, preset: BrainFlowPresets) -> None:
        self._preset = preset
        self.about: dict[str, Any] = BoardShim.get_board_descr(layout, preset)
        self._channels = catalogue.channels_by_row(self.about, layout)
        self.key = "-".join(body_kinds(channel.type for channel in self._channels.values()))
        self.ending = _ENDINGS[preset]
        """How the names of BrainFlow's options for this preset end."""
        self._packet = _MUSE_PACKET if layout.name.startswith("MUSE") else 1
        self._waiting = np.empty((self.about["num_rows"], 0))
        self._since = read_clocks()

    def device(self, board: Device) -> Device:
        """This stream, given what the board as a whole is."""
        return Device(
            name=board.name.replace(" (", f" {self.key.upper().replace('-', ' and ')} (", 1),
            channels=tuple(self._channels.values()),
            rate_hz=self.about["sampling_rate"],
            kind=board.kind,
            stamps="arrival",
        )

    def read(self, shim: BoardShim) -> Chunk | None:
        """Empty the preset's ring buffer."""
        before = read_clocks()
        rows, stamp_row = shim.get_board_data(preset=self._preset), self.about["timestamp_channel"]
        if rows.size:
            rows[stamp_row] = to_lsl(rows[stamp_row], self._since, read_clocks())
        self._since = before
        rows = np.hstack([self._waiting, rows])
        ready = rows.shape[1] // self._packet * self._packet
        self._waiting = rows[:, ready:]
        if not ready:
            return None
        # Only a packet's last stamp is its arrival. BrainFlow's others are too early after a loss.
        stamps = rows[stamp_row, self._packet - 1 : ready : self._packet].repeat(self._packet)
        return Chunk(np.ascontiguousarray(rows[list(self._channels), :ready].T, np.float32), stamps)


def presets_of(board: BoardIds, layout: BoardIds, params: BrainFlowInputParams) -> list[Preset]:
    """Those with a body signal. A played or relayed board has the ones that it is given."""
    offered = BoardShim.get_board_presets(layout)
    presets = [Preset(layout, preset) for preset in _ENDINGS if preset in offered]
    source = {BoardIds.PLAYBACK_FILE_BOARD: "file", BoardIds.STREAMING_BOARD: "ip_address"}
    return [
        preset
        for preset in presets
        if preset.key
        and (board not in source or getattr(params, f"{source[board]}_{preset.ending}"))
    ]
