"""Any BrainFlow board: OpenBCI, Muse, Unicorn and many more."""

import difflib
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes
from numpy.typing import NDArray

from drivers.base import DEFAULT_SITES, DeviceError, Driver, Found, parse_options
from drivers.brainflow import cyton
from drivers.brainflow.presets import PULSE_COMMANDS, Preset, presets_of
from drivers.parts import serial_ports
from drivers.parts.sensor_options import parse_signals, sensor_warnings, signals_of
from drivers.parts.wall_clock import read_clocks, to_lsl
from recording.boards import brainflow_catalogue as catalogue
from recording.boards.package_counter import PackageCounter
from recording.body_signals import TITLES, body_kinds
from recording.errors import RecordingError
from recording.model import Channel, Chunk, Device

_BUFFER_S = 120
_OWN_OPTIONS = ("config", "body", "signals")
_RELAYS = (BoardIds.PLAYBACK_FILE_BOARD, BoardIds.STREAMING_BOARD)
_CYTON_DONGLE, _BLED112 = (0x0403, 0x6015), (0x2458, 0x0001)
_OTHER_SERIAL_BOARDS = ("FREEEEG", "NEUROPAWN", "IRONBCI")
_SWITCH_ON = "Check that it is on, charged, in range and not connected to another program."
_CAUSES = {
    "PORT_ALREADY_OPEN_ERROR": "has its port in use. Close the other program that uses it.",
    "UNABLE_TO_OPEN_PORT_ERROR": "cannot be reached. Check its adapter, and that Bluetooth is on.",
    "SER_PORT_ERROR": "has a port that cannot be set up. Check the port, and plug it in again.",
    "BOARD_WRITE_ERROR": f"does not take commands. {_SWITCH_ON}",
    "INCOMMING_MSG_ERROR": "sent something unreadable. Check that this is the right board.",
    "INITIAL_MSG_ERROR": "did not answer as this board should. Check the board's name and port.",
    "BOARD_NOT_READY_ERROR": f"does not answer. {_SWITCH_ON}",
    "SYNC_TIMEOUT_ERROR": f"sends no data. {_SWITCH_ON}",
    "INVALID_ARGUMENTS_ERROR": "lacks an option or has a wrong one. Give the serial_port, "
    "mac_address, serial_number or ip_address that BrainFlow's manual asks for.",
    "UNSUPPORTED_BOARD_ERROR": "cannot do this on this system. See BrainFlow's list of boards.",
    "ANOTHER_BOARD_IS_CREATED_ERROR": "is connected already. Disconnect it first.",
    "GENERAL_ERROR": f"cannot be started. {_SWITCH_ON} Its maker's driver may be missing.",
}


class _Shim(BoardShim):
    def __del__(self) -> None:
        """BrainFlow's would end any session with the same options, even a later one's."""

    def ask(self, command: str) -> str:
        """Send a command, and give the reply, which may be partly binary."""
        try:
            return str(self.config_board(command))
        except UnicodeDecodeError as error:
            return error.object.decode(errors="replace")


class BrainFlowBoard(Driver):
    """Empties BrainFlow's ring buffer at every read, since it overwrites without a word."""

    def __init__(self, board: BoardIds, options: dict[str, str], further: bool = False) -> None:
        self._board, self._is_further = board, further
        self._commands = options.get("config", "").split()
        self._params = _params(
            {name: text for name, text in options.items() if name not in _OWN_OPTIONS}
        )
        self._port = self._params.serial_port
        self._layout = BoardIds(self._params.master_board) if board in _RELAYS else board
        if self._layout in (BoardIds.NO_BOARD, *_RELAYS):
            raise DeviceError("Name the board that made the data, as in master_board=cyton.")
        self._shim: BoardShim | None = None
        self._signals = parse_signals(options.get("signals", ""))
        body = options.get("body", "").lower()
        if body not in ("", "on", "off"):
            raise DeviceError(f"body must be on or off, not '{body}'.")
        self._with_body = body != "off"
        if command := PULSE_COMMANDS.get(board.name.removesuffix("_BOARD").removesuffix("_BLED")):
            # The sensor shares the EEG's radio and battery, so it stays off unless it is asked for.
            switched_on = bool({"p50", "p51", "p61"} & set(self._commands))
            self._with_body &= switched_on or further or body == "on"
            self._commands += [command] * (self._with_body and not switched_on)
        self._presets: list[Preset] = []
        self._further: dict[str, Device] = {}
        self._first: Preset | None = None
        """Stands in for the board's main stream, where a further device has no use for that."""

    def open(self) -> Device:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "pkg_resources is deprecated")
            BoardShim.disable_board_logger()
        self._about: dict[str, Any] = BoardShim.get_board_descr(self._layout)
        channels = self._typed(catalogue.channels_by_row(self._about, self._layout))
        presets = presets_of(self._board, self._layout, self._params) if self._with_body else []
        is_useful = not self._is_further or body_kinds(c.type for c in channels.values())
        self._first = presets[0] if presets and not is_useful else None
        self._presets = [preset for preset in presets if preset is not self._first]
        if self._board == BoardIds.PLAYBACK_FILE_BOARD:
            if not self._first:
                _check_playback(self._params.file, self._layout, self._about["num_rows"])
            for preset in presets:
                file = getattr(self._params, f"file_{preset.ending}")
                _check_playback(file, self._layout, preset.about["num_rows"])
        # Looked for each time: a dongle that is plugged in again may get another name.
        self._params.serial_port = self._port or _lone_port(self._board)
        shim = _Shim(self._board.value, self._params)
        doubts: tuple[str, ...] = ()
        try:
            shim.prepare_session()
            self._shim = shim
            if self._board in catalogue.CYTONS:
                with_daisy = self._board == BoardIds.CYTON_DAISY_BOARD
                doubts = cyton.match_daisy(shim.ask, with_daisy, "".join(self._commands))
            for command in self._commands:
                shim.ask(command)
            rate_hz = self._about["sampling_rate"]
            if self._board not in _RELAYS:
                rate_hz = shim.get_board_sampling_rate()
            self._since = read_clocks()
            shim.start_stream(_BUFFER_S * rate_hz)
        except BrainFlowError as error:
            self.close()
            raise self._explained(error) from error
        except DeviceError:
            self.close()
            raise
        self._rows = list(channels)
        self._counting = catalogue.COUNTING.get(self._layout)
        self._counter = PackageCounter(self._counting, rate_hz) if self._counting else None
        self._waiting = np.empty((self._about["num_rows"], 0))
        regained = self._layout in catalogue.CYTONS and any("x" in c for c in self._commands)
        placed = "eeg_channels" in self._about and not catalogue.has_fixed_sites(self._layout)
        placed = placed and not self._signals and not self._is_further
        device = Device(
            name=f"{self._about['name']} (BrainFlow)",
            channels=tuple(channels.values()),
            rate_hz=rate_hz,
            kind="replayed"
            if self._board == BoardIds.PLAYBACK_FILE_BOARD
            else ("simulated" if self._layout == BoardIds.SYNTHETIC_BOARD else "real"),
            stamps="arrival",
            rail_uv=None if regained else catalogue.RAIL_UV.get(self._layout),
            warnings=doubts + ((DEFAULT_SITES,) if placed else ()),
        )
        self._further = {preset.key: preset.device(device) for preset in self._presets}
        if self._first:
            return self._first.device(device)
        if self._is_further:
            doubts += tuple(sensor_warnings(device.channels, "A profile can give its unit."))
        return device.model_copy(update={"warnings": doubts}) if self._is_further else device

    def further(self) -> dict[str, Device]:
        return self._further

    def read_further(self) -> dict[str, Chunk]:
        return {p.key: chunk for p in self._presets if (chunk := self._read_preset(p))}

    def read(self) -> Chunk | None:
        if self._shim is None:
            return None
        if self._first:
            return self._read_preset(self._first)
        # Read on both sides of the fetch, so that no stamp is made outside its pair of readings.
        before = read_clocks()
        try:
            rows = self._shim.get_board_data()
        except BrainFlowError as error:
            raise self._explained(error) from error
        now = read_clocks()
        stamp_row, number_row = self._about["timestamp_channel"], self._about["package_num_channel"]
        if rows.size:
            if self._counting and self._counting.samples > 1:
                rows[stamp_row] = rows[stamp_row, _package_ends(rows[number_row])]
            rows[stamp_row] = to_lsl(rows[stamp_row], self._since, now)
        self._since = before
        rows = np.hstack([self._waiting, rows])
        ready = rows.shape[1]
        skips: tuple[tuple[int, int], ...] = ()
        if ready and self._counter:
            ready, skips = self._counter.count(rows[number_row], rows[stamp_row], now.lsl)
        self._waiting = rows[:, ready:]
        if not ready:
            return None
        data = np.ascontiguousarray(rows[self._rows, :ready].T, np.float32)
        return Chunk(data, rows[stamp_row, :ready].copy(), skips=skips)

    def close(self) -> None:
        shim, self._shim = self._shim, None
        if shim is not None:
            with suppress(BrainFlowError):  # A board that is gone cannot be told to stop.
                shim.release_session()

    def _read_preset(self, preset: Preset) -> Chunk | None:
        try:
            return preset.read(self._shim) if self._shim else None
        except BrainFlowError as error:
            raise self._explained(error) from error

    def _typed(self, channels: dict[int, Channel]) -> dict[int, Channel]:
        """An amplifier does not know what its inputs are wired to, so `signals=` says."""
        if not self._signals:
            return channels
        kinds = signals_of(self._signals, catalogue.short_name(self._layout), len(channels))
        return {
            row: Channel(name=f"{TITLES.get(kind, 'Input')} {number}", type=kind, unit=c.unit)
            if c.type != "misc" or kind != "misc"
            else c
            for number, ((row, c), kind) in enumerate(zip(channels.items(), kinds, strict=True), 1)
        }

    def _explained(self, error: BrainFlowError) -> DeviceError:
        code = BrainFlowExitCodes(error.exit_code).name
        if code in ("UNABLE_TO_OPEN_PORT_ERROR", "SER_PORT_ERROR") and self._params.serial_port:
            return DeviceError(serial_ports.why_not_open(self._params.serial_port))
        cause = _CAUSES.get(code, "failed. Switch it off and on, and connect again.")
        name = catalogue.short_name(self._board)
        return DeviceError(f"The {name} board {cause} (BrainFlow: {code})")


def from_spec(text: str, further: bool = False) -> BrainFlowBoard:
    """`BOARD[,option=value...]`."""
    name, _, options = text.partition(",")
    if not name.strip():
        raise DeviceError("Name a board, as in brainflow:cyton or brainflow:synthetic.")
    return BrainFlowBoard(_board_named(name), parse_options(options.strip()), further)


def further_from_spec(text: str) -> BrainFlowBoard:
    """The same board for its body signals."""
    return from_spec(text, further=True)


def find() -> list[Found]:
    """Boards whose dongle is plugged in. A dongle does not say which board is behind it."""
    boards = {
        _CYTON_DONGLE: (("cyton", "OpenBCI Cyton"), ("cyton-daisy", "OpenBCI Cyton with Daisy")),
        _BLED112: (("ganglion", "OpenBCI Ganglion"),),
    }
    return [
        Found(f"brainflow:{name},serial_port={port.device}", title, f"A dongle on {port.device}")
        for port in serial_ports.ports()
        for name, title in boards.get((port.vid, port.pid), ())
    ]


def _board_named(text: str) -> BoardIds:
    try:
        return catalogue.board_named(text)
    except RecordingError as error:
        raise DeviceError(str(error)) from None


def _params(options: dict[str, str]) -> BrainFlowInputParams:
    params = BrainFlowInputParams()
    known = [*vars(params), *_OWN_OPTIONS]
    for given, text in options.items():
        name = given.lower().replace("-", "_")
        value: int | str = text
        if name not in known:
            near = difflib.get_close_matches(name, known, cutoff=0.5) or known
            raise DeviceError(f"BrainFlow has no option '{given}'. Try: {', '.join(near)}.")
        if name == "master_board":
            value = _board_named(text).value
        elif name == "ip_protocol" and text.lower() in ("udp", "tcp"):
            value = 1 if text.lower() == "udp" else 2
        elif isinstance(getattr(params, name), int):
            if not (text.isdecimal() and len(text) <= 5 and int(text) < 2**16):
                raise DeviceError(f"{name} must be a whole number from 0 to 65535, not '{text}'.")
            value = int(text)
        elif name.startswith("file") and text.startswith(("~/", "~\\")):
            value = str(Path(text).expanduser())
        setattr(params, name, value)
    return params


def _lone_port(board: BoardIds) -> str:
    """The port of a board that needs one, or else nothing."""
    if board in catalogue.CYTONS:
        dongle = _CYTON_DONGLE
    elif board == BoardIds.GANGLION_BOARD or "_BLED_" in board.name:
        dongle = _BLED112
    elif board.name.startswith(_OTHER_SERIAL_BOARDS):
        dongle = None
    else:
        return ""
    usb = [port for port in serial_ports.ports() if port.vid is not None]
    candidates = [port.device for port in usb if dongle in (None, (port.vid, port.pid))]
    name = catalogue.short_name(board)
    return serial_ports.lone_port(candidates, f"the {name} board", f"brainflow:{name},serial_port=")


def _check_playback(file: str, board: BoardIds, columns: int) -> None:
    """BrainFlow plays a file of another shape as silence, and a heading as zeros."""
    if not file:
        raise DeviceError("Name the file to play, as in file=recording.csv.")
    if not Path(file).is_file():
        raise DeviceError(f"There is no file {file}. Check the path.")
    try:
        with Path(file).open(encoding="utf-8-sig") as lines:
            found = len([float(cell) for cell in lines.readline(2**16).replace(",", " ").split()])
    except OSError as error:
        raise DeviceError(
            f"Cannot read {file}: {error.strerror}. Check its permissions."
        ) from error
    except ValueError as error:
        raise DeviceError(
            f"{file} is not as BrainFlow writes it. It must hold only numbers, with no heading."
        ) from error
    if found != columns:
        raise DeviceError(
            f"{file} has {found} columns, and a {catalogue.short_name(board)} board writes "
            f"{columns}. Set master_board to the board that recorded it."
        )


def _package_ends(numbers: NDArray[np.float64]) -> NDArray[np.intp]:
    """The last row of each row's package, whose stamp alone is the time of arrival.

    BrainFlow spreads a Muse's other stamps back to the package before, too early after a loss.
    """
    ends = np.flatnonzero(np.diff(numbers, append=np.nan) != 0)
    return ends[np.searchsorted(ends, np.arange(len(numbers)))]
