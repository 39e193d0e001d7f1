"""Checking the files that blocks name."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import Any

from pydantic_core import PydanticCustomError

from protocols.blocks.base import Block
from protocols.source import ProtocolError
from protocols.structure.groups import Place, walk
from protocols.structure.model import Protocol
from yamlfiles import spelling

_MOST_COMPARED = 2000


def leaves(protocol: Protocol) -> Iterator[tuple[Place, Block]]:
    """Every block that is not a group, once."""
    return ((place, block) for place, block in walk(protocol.blocks) if isinstance(block, Block))


def with_forward_slashes(values: Any, protocol: Protocol) -> Any:
    """Rewrite, in place, the Windows paths in the values that `protocol` was made from."""
    for place, block in leaves(protocol):
        if windows := {name for name in block.files().values() if "\\" in name}:
            node = values
            for step in place:
                keys = {spelling(key): key for key in node} if isinstance(node, dict) else {}
                node = node[keys.get(str(step), step)]
            node.update(_slashed(node, windows))
    return values


def _slashed(value: Any, names: set[str]) -> Any:
    if isinstance(value, dict):
        return {key: _slashed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [_slashed(item, names) for item in value]
    return value.replace("\\", "/") if isinstance(value, str) and value.strip() in names else value


def file_mistakes(protocol: Protocol, folder: Path) -> Iterator[tuple[Place, str]]:
    """The place and cause of each file that is missing or cannot be used."""
    for place, block in leaves(protocol):
        files = block.files()
        missing = {key: name for key, name in files.items() if not _is_file(folder / name)}
        for key, name in missing.items():
            yield (*place, key), f"There is no file '{name[:200]}'. {_hint(name, folder)}"
        if missing:
            continue
        usual = (*place, *list(files)[:1])
        try:
            block.check(folder)
        except PydanticCustomError as error:
            where = (error.context or {}).get("where")
            yield (*place, *where) if where else usual, error.message()
        except (ProtocolError, ValueError, OSError) as error:
            yield usual, str(error)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _hint(name: str, folder: Path) -> str:
    wanted = PureWindowsPath(name).name[:200].casefold()
    for near in (Path(name).parent, Path()):
        try:
            paths = islice((folder / near).iterdir(), _MOST_COMPARED)
            found = {path.name.casefold(): path.name for path in paths if path.is_file()}
        except (OSError, ValueError):
            continue
        if close := get_close_matches(wanted, found, n=1):
            return f"Did you mean '{(near / found[close[0]]).as_posix()}'?"
    return f"Paths start at the protocol's folder: put the file in {folder}."
