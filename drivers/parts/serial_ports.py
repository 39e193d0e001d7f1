"""Serial ports: listing them without opening any, and saying why one cannot be opened."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from drivers.base import DeviceError


def ports() -> list[ListPortInfo]:
    """The ports that the system knows of."""
    return sorted(list_ports.comports())


def lone_port(candidates: list[str], what: str, example: str) -> str:
    """The only candidate. Guessing among several could record the person next door."""
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise DeviceError(
            f"Several ports could be {what}: {', '.join(candidates)}. Name one, as in "
            f"{example}{candidates[0]}."
        )
    usual = "COM3" if sys.platform == "win32" else "/dev/ttyUSB0"
    raise DeviceError(
        f"No serial port looks like {what}. Plug it in or pair it, or name its port, as in "
        f"{example}{usual}."
    )


def why_not_open(port: str, error: Exception | None = None, what: str = "headset") -> str:
    """The cause and the remedy, for a port that could not be opened."""
    number = getattr(error, "errno", None)
    present = [info.device for info in ports()]
    if sys.platform == "win32":
        exists = port.upper().removeprefix("\\\\.\\") in present
    else:
        exists = os.path.exists(port)  # noqa: PTH110 - Path.exists raises on a name too long
    if not exists and number != errno.EACCES:
        return (
            f"There is no serial port {port}. Plug the {what} in or pair it, and check the "
            f"port's name. Ports here: {', '.join(present) or 'none'}."
        )
    if sys.platform != "win32":
        if number == errno.EACCES or not os.access(port, os.R_OK | os.W_OK):
            return (
                f"You have no permission to use {port}. Run `sudo usermod -aG {_group(port)} "
                "$USER`, then log out and in again."
            )
        if not Path(port).is_char_device():
            return f"{port} is not a serial port. `stresslab devices` lists what is connected."
    if number in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return f"{port} is in use. Close the other program or StressLab console that has it open."
    return (
        f"Cannot open {port}{f' ({error})' if error else ''}. Check that the {what} is on and in "
        "range, and close any other program that uses it."
    )


def _group(port: str) -> str:
    with suppress(OSError, KeyError):
        if (group := Path(port).group()) != "root":
            return group
    return "dialout"
