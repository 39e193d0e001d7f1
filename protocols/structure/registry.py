"""The block types: the built-in ones, and those that installed packages add."""

import inspect
import sys
from collections.abc import Collection
from functools import cache
from importlib import metadata

from protocols.blocks import BLOCK_TYPES, Block
from yamlfiles import mistake, spelling, suggestion

ENTRY_POINTS = "stresslab.blocks"
GROUP = "group"
_RESERVED = (
    *(GROUP, "activity", "arithmetic", "consent", "instructions", "listen", "rating", "reasoning"),
    *("rest", "sound-check", "subtraction", "subtraction-result", "timing", "typed-answer"),
    *("wait", "word-problem"),
)
"""The types that no plug-in could ever take. One may have had any other name before StressLab."""


def block_types() -> dict[str, type[Block]]:
    """Every usable block type by name. A group is not one: it holds blocks."""
    loaded = {name: _load(entry) for name, entry in _plug_ins(*sys.path).items()}
    return BLOCK_TYPES | {name: kind for name, kind in loaded.items() if not isinstance(kind, str)}


def find_type(written: object, keys: Collection[str] = ()) -> tuple[str, type[Block]]:
    """The name and class of a type. Raises `mistake` if it is unknown, or its plug-in is broken.

    A plug-in keeps a name that it shares with a built-in type, unless the block's `keys` suit
    the built-in one better.
    """
    wanted = spelling(written)
    built_in = next((each for each in BLOCK_TYPES.items() if spelling(each[0]) == wanted), None)
    if built_in and built_in[0] in _RESERVED:
        return built_in
    plug_ins = _plug_ins(*sys.path)
    for name, entry in plug_ins.items():
        if spelling(name) == wanted:
            loaded = _load(entry)
            if built_in and _strangers(built_in[1], keys) < _strangers(loaded, keys):
                return built_in
            if isinstance(loaded, str):
                raise mistake(
                    f"The plug-in for '{name}' ({entry.value}) cannot be used: {loaded}. "
                    "Repair or reinstall its package.",
                    "type",
                )
            return name, loaded
    if built_in:
        return built_in
    hint = suggestion(written, [*BLOCK_TYPES, GROUP, *plug_ins])
    raise mistake(f"Unknown block type. {hint} If a plug-in provides it, install that.", "type")


def _strangers(kind: type[Block] | str, keys: Collection[str]) -> int:
    """How many of these keys a type lacks. A broken plug-in is taken to lack one."""
    return 1 if isinstance(kind, str) else len({*map(spelling, keys)} - {*kind.model_fields})


@cache
def _plug_ins(*search_path: str) -> dict[str, metadata.EntryPoint]:
    """Scanning every package is slow, so it is done once for each search path."""
    taken = {spelling(name) for name in _RESERVED}
    entries = metadata.entry_points(group=ENTRY_POINTS)
    return {entry.name: entry for entry in entries if spelling(entry.name) not in taken}


def _load(entry: metadata.EntryPoint) -> type[Block] | str:
    """The class, or what is wrong with it."""
    try:
        kind = entry.load()
    except Exception as error:  # Another's code can fail in any way.
        return f"{type(error).__name__}: {error}"
    if not (isinstance(kind, type) and issubclass(kind, Block)):
        return "it is not a subclass of protocols.Block"
    if inspect.isabstract(kind):
        return f"it does not define {', '.join(sorted(kind.__abstractmethods__))}"
    return kind
