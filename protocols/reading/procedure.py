"""Where two versions of a protocol differ in what a participant goes through."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from functools import lru_cache
from pathlib import Path
from typing import Any

from protocols.reading.files import ProtocolFile
from protocols.reading.media import leaves
from protocols.source import ProtocolError, read_text, read_yaml
from protocols.structure.groups import Group, walk
from protocols.structure.model import Protocol
from spreadsheets import TableError
from spreadsheets.cells import WORKBOOKS, text_rows, workbook_sheets
from spreadsheets.encoding import detect_encoding
from yamlfiles import plain, tidy

_NO_PROCEDURE = {"name", "title", "description", "blocks", "prompts", "expected_s"}
_WHOLE_BYTES = 20 * 2**20
_END_BYTES = 2**20
_SHOWN_LETTERS = 60


def differences(old: Protocol, new: Protocol) -> list[str]:
    """Each as a place with its old and new value. Defaults count as if they were written."""
    before, after = _parts(old), _parts(new)
    found = [f"{name} is gone" for name in before if name not in after]
    for name, values in after.items():
        if name not in before:
            found.append(f"{name} is new")
        elif (kind := before[name].get("type")) != values.get("type"):
            found.append(f"{name}: type was {kind}, is now {values.get('type')}")
        else:
            found += [f"{name}: {change}" for change in _changes(before[name], values, "")]
    return found + list(_moves(old, new))


def _parts(protocol: Protocol) -> dict[str, dict[str, Any]]:
    parts: dict[str, Any] = {"the protocol": protocol}
    parts |= {f"block '{block.name}'": block for _, block in walk(protocol.blocks)}
    parts |= {f"prompt '{prompt.name}'": prompt for prompt in protocol.prompts}
    return {name: p.model_dump(mode="json", exclude=_NO_PROCEDURE) for name, p in parts.items()}


def _changes(old: Any, new: Any, key: str) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _changes(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True), 1):
            yield from _changes(pair[0], pair[1], f"{key}.{number}")
    else:
        texts = [_written(old), _written(new)]
        # Of a long text, the part where it changes.
        unlike = (at for at, (a, b) in enumerate(zip(*texts, strict=False)) if a != b)
        start = max(next(unlike, 0) - _SHOWN_LETTERS // 3, 0)
        start *= max(map(len, texts)) > _SHOWN_LETTERS
        end = start + _SHOWN_LETTERS
        was, now = ("…" * bool(start) + t[start:end] + "…" * (len(t) > end) for t in texts)
        yield f"{key} was {was}, is now {now}"


def _written(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)


def _moves(old: Protocol, new: Protocol) -> Iterator[str]:
    groups = [_groups(old), _groups(new)]
    before, after = ([n for n in own if all(n in g for g in groups)] for own in groups)
    runs = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    stayed = {name for run in runs for name in after[run.b : run.b + run.size]}
    for name in after:
        was, now = (own[name] for own in groups)
        if was != now:
            yield f"block '{name}' was in {was}, is now in {now}"
        elif name not in stayed:
            yield f"block '{name}' came {_place(name, before)}, now comes {_place(name, after)}"


def _groups(protocol: Protocol) -> dict[str, str]:
    """What each block is in, in the order of the file."""
    written = dict(walk(protocol.blocks))
    return {
        block.name: f"'{group.name}'"
        if isinstance(group := written.get(place[:-2]), Group)
        else "no group"
        for place, block in written.items()
    }


def _place(name: str, names: list[str]) -> str:
    return f"after '{names[at - 1]}'" if (at := names.index(name)) else "first"


def digests(file: ProtocolFile) -> dict[str, str]:
    """A hash of each file that the blocks use, by the name that they give it."""
    found = {}
    for _, block in leaves(file.protocol):
        # A file that has gone since it was validated stops the run with its own message.
        with suppress(OSError, ValueError, ProtocolError):
            for name in (*block.files().values(), *block.other_files(file.folder)):
                status = (path := file.folder / name).stat()
                found[name] = _digest(path, status.st_size, status.st_mtime_ns)
    return found


@lru_cache(maxsize=4096)
def _digest(path: Path, size: int, modified_ns: int) -> str:
    with path.open("rb") as file:
        if size <= _WHOLE_BYTES:
            content = _meaning(path, file.read())
        else:  # Start must not wait for a whole video to be read.
            content = b"%d %b" % (size, file.read(_END_BYTES))
            file.seek(size - _END_BYTES)
            content += file.read()
    return hashlib.sha256(content).hexdigest()


def _meaning(path: Path, content: bytes) -> bytes:
    """Saving a table again, or a comment in a YAML file, changes no procedure."""
    suffix, source = path.suffix.lower(), str(path)
    with suppress(TableError, ProtocolError, ValueError, TypeError):
        if suffix in (".yaml", ".yml"):
            values = plain(read_yaml(tidy(read_text(path)), source))
            return json.dumps(values, sort_keys=True, default=str).encode()
        if suffix in (".csv", ".tsv", ".txt", ".xlsx", ".xls"):
            sheets = (
                workbook_sheets(content, source)
                if content.startswith(WORKBOOKS)
                else [text_rows(content.decode(detect_encoding(content, source)), source)]
            )
            return json.dumps([cells for rows in sheets for _, cells in rows]).encode()
    return content
