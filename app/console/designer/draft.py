"""The protocol being edited: its text, its history and its mistakes."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.console.designer import outline
from app.console.designer.outline import Direction, Mistake, Place, at
from app.folders import own_folder
from protocols import ProtocolError, ProtocolFile
from protocols.editing.document import Document, copy_protocol, new_block
from protocols.source import read_text

_MAX_UNDO = 200


class Draft(QObject):
    """Every edit is a new text. Unsaved text is mirrored on disk, so that it survives a crash."""

    changed = Signal()

    def __init__(self, file: Path) -> None:
        """Raises `ProtocolError` only if the file cannot be read as text."""
        super().__init__()
        self.file = file.resolve()
        self.text = self._saved = read_text(self.file)
        self.place: Place = ()
        """The selected block."""
        self.values: dict[str, Any] | None = None
        """None while the text is not a YAML mapping."""
        self.valid: ProtocolFile | None = None
        self.mistakes: list[Mistake] = []
        self.lines: dict[Place, int] = {}
        self.undos: list[tuple[str, Place]] = []
        self.redos: list[tuple[str, Place]] = []
        with suppress(OSError, UnicodeError):
            if (kept := self._kept().read_text(encoding="utf-8")) != self.text:
                self.undos.append((self.text, ()))
                self.text = kept
        self._read()

    @property
    def unsaved(self) -> bool:
        """Whether the text differs from what was last read or saved."""
        return self.text != self._saved

    def changed_elsewhere(self) -> bool:
        """Whether another program has written the file since."""
        try:
            return read_text(self.file) != self._saved
        except ProtocolError:
            return False

    def save(self, file: Path) -> None:
        """Write the text, mistakes and all. Raises `ProtocolError`.

        Under another name it becomes a protocol of its own, with copies of its media.
        """
        if file.resolve() == self.file:
            self._document().save(file)
        elif file.exists():
            raise ProtocolError(f"{file} exists already. Choose another name.")
        else:
            if self.valid:
                file = copy_protocol(self.valid, file)
            else:
                self._document().save(file)
            self.undos, self.redos = [], []
        self.discard()
        self.file = file.resolve()
        self.text = self._saved = read_text(self.file)
        self._read()

    def discard(self) -> None:
        """Forget the unsaved text that is kept on disk."""
        with suppress(OSError):
            self._kept().unlink()

    def replace(self, text: str, place: Place | None = None) -> None:
        """Take a new text, as one step that can be undone."""
        if text != self.text:
            self.undos = [*self.undos[-_MAX_UNDO:], (self.text, self.place)]
            self.redos.clear()
            self._become(text, self.place if place is None else place)

    def undo(self) -> None:
        """Go back one step."""
        if self.undos:
            self.redos.append((self.text, self.place))
            self._become(*self.undos.pop())

    def redo(self) -> None:
        """Go forward again."""
        if self.redos:
            self.undos.append((self.text, self.place))
            self._become(*self.redos.pop())

    def update(self, place: Place, values: dict[str, Any]) -> None:
        """Give a block these values, touching only the lines that differ."""
        self._edit(lambda document: _merge(document, place, at(self.values, place), values))

    def add(self, type_name: str) -> None:
        """Add a block after the selected one, or at the end of a selected group or protocol."""
        if self.place and not outline.is_group(self.values, self.place):
            place = (*self.place[:-1], self.place[-1] + 1)
        else:
            place = (*self.place, "blocks", len(outline.children(self.values, self.place)))
        self._insert(place, new_block(type_name, type_name))

    def duplicate(self) -> None:
        """Put a renamed copy after the selected block."""
        block = deepcopy(at(self.values, self.place))
        self._insert((*self.place[:-1], self.place[-1] + 1), block)

    def remove(self) -> None:
        """Remove the selected block, and select a neighbour."""
        place, last = self.place, outline.children(self.values, self.place[:-2])[-1]
        before = (*place[:-1], place[-1] - 1) if place[-1] else place[:-2]
        self._edit(lambda document: document.remove(place), before if place == last else place)

    def move(self, direction: Direction) -> None:
        """Move the selected block, if it can go that way."""
        place = self.place
        if (to := outline.destination(self.values, place, direction)) is None:
            return
        # A group below has its old index until the block has left.
        below = to[: len(place)] == place
        into = (*place[:-1], place[-1] + 1, "blocks") if below else to[:-1]
        self._edit(lambda document: document.move(place, into, to[-1]), to)

    def _insert(self, place: Place, block: Any) -> None:
        taken = {str(at(self.values, (*each, "name"))) for each in outline.walk(self.values)}
        for inner in ((), *outline.walk(block)):
            if isinstance(values := at(block, inner), dict):
                values["name"] = outline.free_name(str(values.get("name", "block")), taken)
        self._edit(lambda document: document.insert(place[:-1], place[-1], block), place)

    def _edit(self, change: Callable[[Document], object], place: Place | None = None) -> None:
        document = self._document()
        change(document)
        self.replace(document.text, place)

    def _document(self) -> Document:
        return Document(self.text, self.file.parent)

    def _become(self, text: str, place: Place) -> None:
        self.text, self.place = text, place
        try:
            if self.unsaved:
                self._kept().write_text(text, encoding="utf-8")
            else:
                self.discard()
        except OSError:
            logging.getLogger(__name__).warning("Unsaved text was not kept", exc_info=True)
        self._read()

    def _read(self) -> None:
        self.values, self.valid, self.mistakes, self.lines = None, None, [], {}
        try:
            document = self._document()
            if isinstance(values := document.get(()), dict):
                self.values, self.lines = values, outline.first_lines(self.text)
            self.valid = document.validate()
        except ProtocolError as error:
            self.mistakes = outline.read_mistakes(str(error), self.lines)
        if self.values is not None and self.place not in outline.walk(self.values):
            self.place = ()
        self.changed.emit()

    def _kept(self) -> Path:
        return own_folder("drafts") / f"{hashlib.sha256(bytes(self.file)).hexdigest()[:20]}.yaml"


def _merge(document: Document, place: Place, old: Any, new: Any) -> None:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        # Keys are set before others go, so that the mapping is never empty on the way.
        for key in new | old:
            _merge(document, (*place, key), old.get(key), new.get(key))
    elif isinstance(old, list) and isinstance(new, list) and old and new:
        start = next((i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
        if start is not None and old[start + 1 :] == new[start:]:
            document.remove((*place, start))
            return
        for index, item in enumerate(new):
            if index < len(old):
                _merge(document, (*place, index), old[index], item)
            else:
                document.insert(place, index, item)
        for index in reversed(range(len(new), len(old))):
            document.remove((*place, index))
    else:
        document.set(place, new)
