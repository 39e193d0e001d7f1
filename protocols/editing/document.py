"""A protocol file being edited. Its comments, anchors and layout are kept."""

import filecmp
import os
import re
import shutil
import uuid
from copy import deepcopy
from pathlib import Path, PureWindowsPath
from typing import Any, Self

from protocols.editing.splicing import at, canonical, rewrite, values_of, with_item, without_item
from protocols.reading.files import ProtocolFile, is_builtin, load
from protocols.reading.media import leaves
from protocols.reading.parsing import ProtocolError, parse
from protocols.source import read_text
from protocols.structure.groups import Place
from protocols.structure.registry import GROUP, block_types
from yamlfiles import encoding_of, suggestion, tidy

__all__ = ["Document", "copy_protocol", "new_block", "new_protocol"]


class Document:
    """Edits change only the place they name, even if other blocks merge from it.

    The text need not be a valid protocol between edits, but it must be YAML. An edit that fails
    raises `ProtocolError` and changes nothing. A path is a tuple such as ("blocks", 3, "name").
    """

    def __init__(self, text: str, folder: Path, source: str = "protocol") -> None:
        self.folder, self.source = folder, source
        self._text = text
        self._values = values_of(tidy(text), source)
        if not isinstance(self._values, dict):
            parse(text, source)

    @classmethod
    def open(cls, file: Path) -> Self:
        """The document in a file, which may have mistakes that are yet to be mended."""
        return cls(read_text(file), file.resolve().parent, str(file))

    @property
    def text(self) -> str:
        """The YAML as it stands."""
        return self._text

    def get(self, path: Place = ()) -> Any:
        """A copy of the value, with merges resolved. None if there is none."""
        return deepcopy(at(self._values, path))

    def set(self, path: Place, value: Any) -> None:
        """Give a key a value, making the mappings on the way. None removes the key."""
        if value is None:
            return self.remove(path) if self.get(path) is not None else self._drop(path)
        wanted = self.get()
        _put(wanted, path, canonical(value))
        return self._become(self._editable(), wanted)

    def insert(self, list_path: Place, index: int, values: Any) -> None:
        """Add an item, such as a block, so that it has this index."""
        wanted, item = self.get(), canonical(values)
        if at(wanted, list_path) is None:
            _put(wanted, list_path, [])
        items = at(wanted, list_path)
        if not isinstance(items, list):
            raise ProtocolError(f"{_dotted(list_path)} is not a list. Choose one, such as blocks.")
        index = max(0, min(index, len(items)))
        items.insert(index, item)
        self._become(with_item(self._editable(), list_path, index, item), wanted)

    def remove(self, path: Place) -> None:
        """Remove a key, or a list item with the comments above it."""
        if not path or self.get(path) is None:
            raise ProtocolError(f"There is nothing at {_dotted(path)} to remove.")
        self._drop(path)

    def move(self, path: Place, list_path: Place, index: int) -> Place:
        """Move a list item with its comments, and return its new path.

        `list_path` is the list's path before the move, and `index` the item's index after it.
        """
        if not path or not isinstance(path[-1], int) or self.get(path) is None:
            raise ProtocolError(f"There is no list item at {_dotted(path)} to move.")
        if list_path[: len(path)] == path:
            raise ProtocolError("A group cannot go inside itself. Choose another place.")
        index = max(0, index) + (list_path == path[:-1] and index > path[-1])
        draft = deepcopy(self)
        draft.insert(list_path, index, self.get(path))
        twin = (*list_path, min(index, len(draft.get(list_path)) - 1))
        old = _shifted(path, twin, +1)
        draft._drop(old, twin)
        new = _shifted(twin, old, -1)
        if new != path or draft._values != self._values:
            self._text, self._values = draft._text, draft._values
        return new

    def validate(self) -> ProtocolFile:
        """The protocol as it stands, with its media checked. Raises `ProtocolError`."""
        return ProtocolFile(self._text, self.folder, parse(self._text, self.source, self.folder))

    def save(self, file: Path) -> None:
        """Write the file whole or not at all. One that exists keeps its encoding and line ends."""
        if is_builtin(file):
            raise ProtocolError("A built-in protocol cannot be changed. Make a copy of it first.")
        file, text, encoding = file.resolve(), self._text, "utf-8"
        if file.is_file():
            before = file.read_bytes()
            encoding = encoding_of(before)
            old = before.decode(encoding, errors="replace")
            if _bare(old) == _bare(text):
                return
            newline = found[0] if (found := re.search(r"\r\n?|\n", old)) else "\n"
            text = "\ufeff" * old.startswith("\ufeff") + _bare(text).replace("\n", newline)
        draft = file.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            with draft.open("xb") as stream:
                stream.write(text.encode(encoding))
                stream.flush()
                os.fsync(stream.fileno())
            if file.is_file():
                shutil.copymode(file, draft)
            draft.replace(file)
        except OSError as error:
            raise ProtocolError(
                f"{file} cannot be saved ({error.strerror}). Check the folder, its permissions "
                "and the free space."
            ) from None
        finally:
            if draft.exists():
                draft.unlink()

    def _editable(self) -> str:
        text = tidy(self._text)
        return text if text.endswith("\n") else text + "\n"

    def _drop(self, path: Place, twin: Place | None = None) -> None:
        wanted, text = self.get(), self._editable()
        parent = at(wanted, path[:-1])
        if isinstance(parent, dict):
            parent.pop(path[-1], None)
        elif isinstance(parent, list) and isinstance(path[-1], int) and path[-1] < len(parent):
            del parent[path[-1]]
            text = without_item(text, path, twin) or without_item(text, path) or text
        self._become(text, wanted)

    def _become(self, text: str, wanted: Any) -> None:
        edited = rewrite(text, wanted)
        if edited != self._editable():
            self._text, self._values = edited, wanted


def _bare(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))


def _dotted(path: Place) -> str:
    return f"'{'.'.join(map(str, path))}'"


def _put(values: Any, path: Place, value: Any) -> None:
    for depth, step in enumerate(path, 1):
        keyed = isinstance(values, dict) and isinstance(step, str)
        if not keyed and not (isinstance(values, list) and step in range(len(values))):
            break
        if depth == len(path):
            values[step] = value
            return
        if keyed and values.get(step) is None:
            values[step] = {}
        values = values[step]
    raise ProtocolError(
        f"There is no place {_dotted(path)} to set. Check the keys that lead to it."
    )


def _shifted(path: Place, item: Place, by: int) -> Place:
    """Where `path` is once the list item at `item` has been added (+1) or removed (-1)."""
    depth = len(item) - 1
    if len(path) > depth and path[:depth] == item[:depth] and int(path[depth]) >= int(item[depth]):
        return (*path[:depth], int(path[depth]) + by, *path[depth + 1 :])
    return path


def new_block(type_name: str, name: str) -> dict[str, Any]:
    """A block to start from. It is valid unless it needs what only its author has, like a file."""
    if type_name == GROUP:
        return {"type": GROUP, "name": name, "blocks": [new_block("rest", f"{name[:55]}-rest")]}
    types = block_types()
    if type_name not in types:
        raise ProtocolError(f"Unknown block type. {suggestion(type_name, [*types, GROUP])}")
    kind = types[type_name]
    block = {"type": type_name, "name": name} | deepcopy(kind.example)
    for key, value in {"phase": "task", "duration_s": 60, "text": "Write the text here."}.items():
        if key in kind.model_fields and kind.model_fields[key].is_required():
            block.setdefault(key, value)
    return block


def new_protocol(file: Path) -> Path:
    """Write a protocol of one rest block, named after the file. Never overwrites."""
    text = (
        "name: new\ntitle: New\nblocks:\n  - type: rest\n    name: baseline\n    duration_s: 60\n"
    )
    document, file = _renamed(text, file)
    document.set(("title",), file.stem[:200])
    _create(document, file, {})
    return file


def copy_protocol(source: ProtocolFile | str | Path, file: Path) -> Path:
    """Copy a protocol and the files that it names, and name it after `file`. Never overwrites."""
    original = source if isinstance(source, ProtocolFile) else load(source)
    document, file = _renamed(original.text, file)
    if original.protocol.visits and document.get(("name",)) != original.protocol.name:
        document.set(("visits",), None)
    if document.get(("name",)) != original.protocol.name:
        document.set(("title",), f"{original.protocol.title[:190]} (copy)")
    copies = {}
    for place, block in leaves(original.protocol):
        for name in (*block.files().values(), *block.other_files(original.folder)):
            origin, target = original.folder / name, document.folder / name
            if PureWindowsPath(name).anchor or origin.resolve() == target.resolve():
                continue
            if ".." in Path(name).parts:
                # Nothing is written outside the copy's folder: it points at the original instead.
                for key, value in document.get(place).items():
                    if isinstance(value, str) and value.replace("\\", "/") == name:
                        document.set((*place, key), origin.resolve().as_posix())
            elif not target.exists():
                copies[target] = origin
            elif not filecmp.cmp(origin, target, shallow=False):
                raise ProtocolError(
                    f"{target} exists, and differs from the file that the protocol needs there. "
                    "Make the copy in another folder."
                )
    _create(document, file, copies)
    return file


def _renamed(text: str, file: Path) -> tuple[Document, Path]:
    if file.suffix.lower() not in (".yaml", ".yml"):
        file = Path(f"{file}.yaml")
    if file.exists():
        raise ProtocolError(f"{file} exists already. Choose another name.")
    document = Document(text, file.resolve().parent, str(file))
    letters = (c if c.isprintable() and c not in " /\\" else "-" for c in file.stem.strip())
    document.set(("name",), "".join(letters)[:60] or "protocol")
    return document, file


def _create(document: Document, file: Path, copies: dict[Path, Path]) -> None:
    try:
        for target in (file, *copies):
            target.parent.mkdir(parents=True, exist_ok=True)
        for target, origin in copies.items():
            shutil.copyfile(origin, target)
    except OSError as error:
        raise ProtocolError(
            f"{error.filename} cannot be written ({error.strerror}). Choose another folder."
        ) from None
    document.save(file)
