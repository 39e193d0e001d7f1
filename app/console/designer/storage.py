"""A study's own protocol files. No Qt in here."""

import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from protocols import ProtocolError, builtin_names
from protocols.editing.document import copy_protocol, new_protocol

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def files_in(folder: Path) -> list[Path]:
    """The protocol files in a folder, by name."""
    with suppress(OSError):
        return sorted(file for file in folder.iterdir() if file.suffix.lower() in (".yaml", ".yml"))
    return []


def free_file(folder: Path, name: str) -> Path:
    """A file of this name that does not exist yet, numbered if need be."""
    taken = {file.stem.casefold() for file in files_in(folder)}
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    return folder / f"{next(each for each in names if each.casefold() not in taken)}.yaml"


def create(source: str, folder: Path, name: str) -> Path:
    """Copy a built-in, or write a blank protocol if `source` is empty. Raises `ProtocolError`."""
    name = "-".join(name.split()).removesuffix(".yaml")
    unsafe = set(name) & set('<>:"/\\|?*.') or _WINDOWS_DEVICES.fullmatch(name)
    if unsafe or not name.isprintable() or not 0 < len(name) <= 60:
        raise ProtocolError("Name it with 1 to 60 letters, digits and hyphens, such as pilot-2.")
    if name in builtin_names():
        raise ProtocolError(f"A built-in protocol is named '{name}'. Choose another name.")
    file = folder / f"{name}.yaml"
    return copy_protocol(source, file) if source else new_protocol(file)
