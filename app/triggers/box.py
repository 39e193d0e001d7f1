"""A trigger box on a serial port: each byte that is written appears on its eight lines."""

from contextlib import suppress

import serial
from pydantic import BaseModel, ConfigDict, Field

from drivers.base import DeviceError, checked_options, split_spec
from drivers.parts.serial_ports import why_not_open

BOX_ALARM = "trigger_box"
"""The key of the alarm that the trigger box takes no codes."""
_WRITE_PATIENCE_S = 0.25


class BoxOptions(BaseModel):
    """What may follow the port."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    baud: int = Field(115200, ge=2400, le=4_000_000)
    """At 1200, a box built on an Arduino Micro drops into its boot loader."""
    pulse_ms: float = Field(10, ge=1, le=100)
    """How long a code is held, and then how long the lines rest."""
    reset: bool = True
    """Whether to write 0 after each code. A box that ends its pulses itself can do without."""
    settle_s: float = Field(2, ge=0, le=10)
    """An Arduino Uno restarts when its port is opened, and is deaf meanwhile."""


class Box:
    """`PORT[,option=value]`, not yet opened."""

    def __init__(self, spec: str) -> None:
        self.port, options = split_spec(spec)
        if not self.port:
            raise DeviceError("Name the trigger box's port, as in COM3 or /dev/ttyACM0,baud=9600.")
        self.options = checked_options(BoxOptions, options, "Trigger box")
        self._line: serial.Serial | None = None

    def open(self) -> None:
        """Raises `DeviceError`."""
        try:
            self._line = serial.Serial(
                self.port,
                self.options.baud,
                timeout=0,
                write_timeout=_WRITE_PATIENCE_S,
                exclusive=True,
            )
        except Exception as error:  # Besides its own errors, pyserial lets those of termios out.
            raise DeviceError(why_not_open(self.port, error, "trigger box")) from error

    def write(self, code: int) -> None:
        """Set the lines. What it raises depends on the system."""
        assert self._line
        self._line.write(bytes([code]))

    def listen(self) -> None:
        """Discard what the box says, since one that is never read may stall."""
        assert self._line
        self._line.read(self._line.in_waiting)

    def close(self, discard: bool = False) -> None:
        """Let go of the port. Codes that are stuck in it would come out late: `discard` them."""
        line, self._line = self._line, None
        if line:
            with suppress(Exception), line:
                if discard:
                    line.reset_output_buffer()


def try_box(spec: str) -> None:
    """Raise `DeviceError` unless the box can be opened now. Nothing is sent."""
    box = Box(spec)
    box.open()
    box.close()
