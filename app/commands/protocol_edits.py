"""Commands that change a protocol file and keep its comments."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.output import AsJson, result, warn
from app.commands.protocol_preview import extent
from protocols import ProtocolError
from protocols.editing.document import Document, new_block
from protocols.editing.keys import key_name
from protocols.reading.files import is_builtin, locate
from protocols.source import read_yaml
from protocols.structure.groups import Place
from protocols.structure.model import Protocol
from protocols.structure.registry import GROUP, block_types
from yamlfiles import plain, spelling, suggestion

File = Annotated[str, typer.Argument(metavar="FILE", help="The protocol file.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The name of the block or group.")]
Before = Annotated[str | None, typer.Option(metavar="NAME", help="Put it before this block.")]
After = Annotated[str | None, typer.Option(metavar="NAME", help="Put it after this block.")]
Into = Annotated[str | None, typer.Option(metavar="GROUP", help="Put it last in this group.")]
_PAIRS = typer.Argument(
    metavar="KEY=VALUE...",
    help="Such as duration_s=90, feedback.correct=Right or 'levels=[L1, L2]'. KEY= removes a key.",
)


def add(
    file: File,
    kind: Annotated[
        str, typer.Argument(metavar="TYPE", help="See `stresslab protocol list --types`.")
    ],
    name: Name,
    pairs: Annotated[list[str] | None, _PAIRS] = None,
    before: Before = None,
    after: After = None,
    into: Into = None,
    as_json: AsJson = False,
) -> None:
    """Add a block, at the end unless a place is given."""
    with _editing(file, f"Added '{name}'", as_json) as document:
        parent, index = _destination(document, before, after, into)
        block = new_block(kind, name)
        # A type's sample values must not hide the labels that its groups hand down.
        for depth in range(2, len(parent), 2):
            for label in document.get(parent[:depth]).keys() & {"phase", "condition", "level"}:
                block.pop(label, None)
        document.insert(parent, index, block)
        _assign(document, (*parent, index), pairs or [])


def move(
    file: File,
    name: Name,
    before: Before = None,
    after: After = None,
    into: Into = None,
    as_json: AsJson = False,
) -> None:
    """Move a block, to the end unless a place is given. Its comments go with it."""
    with _editing(file, f"Moved '{name}'", as_json) as document:
        place = _find(document, name)
        parent, index = _destination(document, before, after, into)
        document.move(place, parent, index - (parent == place[:-1] and index > int(place[-1])))


def set_(
    file: File,
    pairs: Annotated[list[str], _PAIRS],
    block: Annotated[
        str | None, typer.Option(metavar="NAME", help="Without it, the protocol's own keys.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Set or remove keys of the protocol, or of one block."""
    with _editing(file, f"Changed '{block}'" if block else "Changed it", as_json) as document:
        if block is None:
            _refuse_block_keys(pairs)
        _assign(document, () if block is None else _find(document, block), pairs)


def remove(file: File, name: Name, as_json: AsJson = False) -> None:
    """Remove a block, or a group with all that is in it."""
    with _editing(file, f"Removed '{name}'", as_json) as document:
        document.remove(_find(document, name))


def _refuse_block_keys(pairs: list[str]) -> None:
    of_blocks = {key for kind in block_types().values() for key in kind.model_fields}
    for key, _, value in (pair.partition("=") for pair in pairs):
        if value and key in of_blocks and key not in Protocol.model_fields:
            raise ProtocolError(f"'{key}' is a key of a block. Say which, with --block NAME.")


@contextmanager
def _editing(file: str, done: str, as_json: bool) -> Iterator[Document]:
    """A valid file stays valid. One that has mistakes can be mended an edit at a time."""
    path = Path(file) if Path(file).is_file() else locate(file)
    if is_builtin(path):
        raise ProtocolError(
            "A built-in protocol cannot be changed. "
            f"Copy it first: stresslab protocol new FILE --from {path.stem}"
        )
    document = Document.open(path)
    was_valid = False
    with suppress(ProtocolError):
        was_valid = bool(document.validate())
    yield document
    try:
        values, summary = extent(document.validate().protocol)
        values["valid"] = True
    except ProtocolError as error:
        if was_valid:
            raise ProtocolError(f"Nothing was changed, as this would result:\n{error}") from None
        warn(str(error))
        values, summary = {"valid": False, "mistakes": str(error)}, "mistakes left to fix"
    document.save(path)
    result(as_json, {"file": path} | values, [f"{done}. {path} has {summary}."])


def _blocks(values: Any, parent: Place = ()) -> Iterator[tuple[str, Place]]:
    """Names and places, from plain values, since the protocol may not be valid."""
    blocks = values.get("blocks")
    for index, block in enumerate(blocks if isinstance(blocks, list) else []):
        if isinstance(block, dict):
            yield str(block.get("name")), (*parent, "blocks", index)
            yield from _blocks(block, (*parent, "blocks", index))


def _find(document: Document, name: str) -> Place:
    places = dict(_blocks(document.get()))
    if name not in places:
        raise ProtocolError(f"No block is named '{name}'. {suggestion(name, places)}")
    return places[name]


def _destination(
    document: Document, before: str | None, after: str | None, into: str | None
) -> tuple[Place, int]:
    named = [name for name in (before, after, into) if name is not None]
    if len(named) > 1:
        raise ProtocolError("Give only one of --before, --after and --into.")
    place = _find(document, named[0]) if named else ()
    if named and into is None:
        return place[:-1], int(place[-1]) + (after is not None)
    if named and spelling(document.get((*place, "type"))) != GROUP:
        raise ProtocolError(f"'{into}' is not a group. Use --before or --after.")
    blocks = document.get((*place, "blocks"))
    return (*place, "blocks"), len(blocks) if isinstance(blocks, list) else 0


def _assign(document: Document, place: Place, pairs: list[str]) -> None:
    for pair in pairs:
        key, equals, written = pair.partition("=")
        if not (key and equals):
            raise ProtocolError(
                f"'{pair}' is not KEY=VALUE. Write it as duration_s=90, and put a pair that holds "
                "spaces in quotes."
            )
        steps = [int(step) if step.isdecimal() else key_name(step) for step in key.split(".")]
        path = (*place, *steps)
        if not written and document.get(path) is None:
            parent = document.get(path[:-1])
            if not (isinstance(parent, dict) and path[-1] in parent):
                hint = (
                    suggestion(path[-1], parent) if isinstance(parent, dict) else "Check the key."
                )
                raise ProtocolError(f"'{key}' is not set, so it cannot be removed. {hint}")
        document.set(path, _value(key, written) if written else None)


def _value(key: str, written: str) -> Any:
    """Text stays as typed, even with ':' or '#' in it, and so does a code such as 007."""
    try:
        value = plain(read_yaml(written, key))
    except ProtocolError:
        return written
    if isinstance(value, bool | int | float):
        exact = str(value).lower() == written.strip().lower()
        return value if exact or key.endswith(("_s", "_h")) else written
    enclosed = written[0] + written[-1] in ("[]", "{}", '""', "''")
    # {accuracy} alone is a placeholder, though YAML would take it for a mapping.
    placeholder = isinstance(value, dict) and ":" not in written and written != "{}"
    return value if enclosed and not placeholder else written
