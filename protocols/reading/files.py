"""Finding and reading protocol files."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from protocols.reading.parsing import parse
from protocols.source import ProtocolError, read_text
from protocols.structure.model import Protocol
from yamlfiles import suggestion

_BUILTIN = Path(__file__).parents[1] / "builtin"
_RESERVED = (
    *("anxiety-recall", "calibration", "demo", "exam", "matt-control", "matt-stress"),
    *(
        "mist-adaptive",
        "serial-subtraction",
        "vr-iq",
        "word-problems-audio",
        "word-problems-visual",
    ),
)
"""These have always meant the built-in. A lab's file may have had any other name first."""


@dataclass(frozen=True)
class ProtocolFile:
    """A protocol, the text it was read from, and the folder its media paths are relative to."""

    text: str
    folder: Path
    protocol: Protocol


def builtin_names() -> list[str]:
    """The protocols that come with StressLab."""
    return sorted(path.stem for path in _BUILTIN.glob("*.yaml"))


def load(name_or_path: str | Path) -> ProtocolFile:
    """Read and validate a built-in protocol or a file, with its media. Raises `ProtocolError`."""
    path = locate(name_or_path)
    text, folder = read_text(path), path.resolve().parent
    return ProtocolFile(text, folder, parse(text, str(path), folder))


def locate(name_or_path: str | Path) -> Path:
    """The file of a built-in protocol, or the file named, whose `.yaml` may be left out."""
    if name_or_path in _RESERVED:
        return _BUILTIN / f"{name_or_path}.yaml"
    for path in (Path(name_or_path), Path(f"{name_or_path}.yaml")):
        with suppress(OSError):
            if path.is_file():
                return path
    if name_or_path in builtin_names():
        return _BUILTIN / f"{name_or_path}.yaml"
    raise ProtocolError(
        f"'{name_or_path}' is neither a protocol file nor a built-in protocol. "
        + suggestion(name_or_path, builtin_names())
    )


def is_builtin(path: Path) -> bool:
    """Whether the file is part of StressLab, and so not to be changed."""
    return path.resolve().parent == _BUILTIN.resolve()
