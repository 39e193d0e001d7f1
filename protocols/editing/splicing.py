"""Changing a text, one small splice after another, until it reads as the values wanted.

Reading it again after each splice is what keeps an edit to its own block: where another block
would change with it through an anchor, that difference is found, and undone there.
"""

from collections.abc import Callable
from typing import Any

from protocols.editing.keys import key_name
from protocols.editing.outline import (
    MERGE,
    Node,
    column,
    comments,
    item_lines,
    line_end,
    line_start,
    outline,
)
from protocols.editing.writing import entry_lines, holds_mappings, inline, item_text, joined
from protocols.source import ProtocolError, read_yaml
from protocols.structure.groups import Place
from yamlfiles import plain

_ABSENT: Any = object()
_MOST_SPLICES = 2000


def canonical(value: Any) -> Any:
    """Plain values, with keys spelt as the manual has them."""
    if isinstance(value, dict):
        return {key_name(key): canonical(item) for key, item in value.items()}
    return [canonical(item) for item in value] if isinstance(value, list | tuple) else plain(value)


def values_of(text: str, source: str = "The edited protocol") -> Any:
    """What a text reads as."""
    return canonical(plain(read_yaml(text, source)))


def at(values: Any, place: Place, default: Any = None) -> Any:
    """The value at a place."""
    for step in place:
        if isinstance(values, dict):
            values = values.get(step, _ABSENT)
        elif isinstance(values, list) and isinstance(step, int) and 0 <= step < len(values):
            values = values[step]
        else:
            return default
    return default if values is _ABSENT else values


def rewrite(text: str, wanted: Any) -> str:
    """The text, changed as little as it takes to read as `wanted`."""
    tried: set[Place] = set()
    for _ in range(_MOST_SPLICES):
        place = _difference(values_of(text), wanted)
        if place is None:
            return text
        before, text = text, _Splice(text, one_line=place in tried).towards(wanted, place)
        if text == before and place in tried:
            break
        tried.add(place)
    raise ProtocolError("This change cannot be written into the file. Make it in a text editor.")


def _difference(have: Any, want: Any, place: Place = ()) -> Place | None:
    if isinstance(have, dict) and isinstance(want, dict):
        pairs = [(key, have.get(key, _ABSENT), want.get(key, _ABSENT)) for key in want | have]
    elif isinstance(have, list) and isinstance(want, list) and len(have) == len(want):
        pairs = list(zip(range(len(have)), have, want, strict=True))
    else:
        same = have == want or (have != have and want != want)
        return None if same and isinstance(have, bool) == isinstance(want, bool) else place
    found = (_difference(old, new, (*place, step)) for step, old, new in pairs)
    return next(filter(None, found), None)


def with_item(text: str, items: Place, index: int, value: Any) -> str:
    """The text with an item added, if that list is written with dashes. Else as it was."""
    node = _dashed(outline(text), items)
    return _Splice(text, one_line=False).insert(node, index, value) if node else text


def without_item(text: str, place: Place, twin: Place | None = None) -> str | None:
    """The text with a list item cut out, or None if it has no lines of its own.

    With a `twin`, an item of equal value, the lines are put in the place of that one's.
    """
    while True:
        splice = _Splice(text, one_line=False)
        source = _dashed(splice.root, place[:-1])
        target = _dashed(splice.root, twin[:-1]) if twin else source
        if not source or not target:
            return None
        start, end, indent = item_lines(text, source, int(place[-1]))
        landing = item_lines(text, target, int(twin[-1])) if twin else None
        released = splice.release(_breaks(start, end, landing[0] if landing else None))
        if released is None:
            break
        text = released
    lines = text[start:end].removesuffix("\n").split("\n")
    # The blank line that set the item apart goes with it.
    if text[end : end + 1] == "\n" and (place[-1] == 0 or text[:start].endswith("\n\n")):
        end += 1
    elif end == len(text) and text[:start].endswith("\n\n"):
        start -= 1
    changes = [(start, end, "")]
    if landing:
        changes.append((landing[0], landing[1], joined(lines, landing[2] - indent)))
    for first, last, new in sorted(changes, reverse=True):
        text = text[:first] + new + text[last:]
    return text


def _dashed(root: Node, place: Place) -> Node | None:
    trail = root.trail(place)
    written = len(trail) > len(place) and trail[-1].kind == "list" and not trail[-1].flow
    return trail[-1] if written and trail[-2].kind == "mapping" else None


def _breaks(start: int, end: int, landing: int | None = None) -> Callable[[Node], bool]:
    """Tells the aliases that would lose their anchor if these characters went, or moved."""

    def later(position: int) -> tuple[float, int]:
        moved = float("inf") if landing is None else landing
        return (moved if start <= position < end else position, position)

    return lambda alias: later(alias.start) < later(alias.target)


class _Splice:
    def __init__(self, text: str, one_line: bool) -> None:
        self.text, self.root, self.one_line = text, outline(text), one_line

    def towards(self, wanted: Any, place: Place) -> str:
        """One step towards the value wanted at `place`."""
        trail = self.root.trail(place)
        node, depth = trail[-1], len(trail) - 1
        if node.kind == "alias":
            return self._write_out(place[:depth])
        value = at(wanted, place[: depth + 1], _ABSENT)
        if value is _ABSENT and depth < len(place) and node.position(MERGE) is not None:
            return self._write_out((*place[:depth], MERGE))
        if any(outer.flow for outer in trail[:-1]) or node.flow:
            if depth == len(place) and node.kind == "scalar" and value is not _ABSENT:
                return self._swap(node, inline(value))
            return self._replace(place[:depth], wanted)
        if depth < len(place):
            after = line_end(self.text, node.end) + 1
            lines = entry_lines({str(place[depth]): value}, self.one_line)
            added = joined(lines, column(self.text, node.keys[0].start))
            return self.text[:after] + added + self.text[after:]
        if _dashed(self.root, place) and isinstance(value, list) and value:
            have = at(values_of(self.text), place)
            pairs = enumerate(zip(have, value, strict=False))
            index = next((i for i, (old, new) in pairs if old != new), min(len(have), len(value)))
            if len(value) > len(have):
                return self.insert(node, index, value[index])
            return without_item(self.text, (*place, index)) or self.text
        return self._replace(place, wanted)

    def insert(self, items: Node, index: int, value: Any) -> str:
        """Add an item to a list with dashes, set apart by a blank line if its neighbour is."""
        text, last = self.text, index >= len(items.items)
        start, end, indent = item_lines(text, items, index - last)
        gap = "\n" if text[:start].endswith("\n\n") or text[end:].startswith("\n ") else ""
        new = joined(item_text(value, self.one_line), indent)
        if last:
            return text[:end] + gap + new + text[end:]
        return text[:start] + new + gap + text[start:]

    def release(self, breaks: Callable[[Node], bool]) -> str | None:
        """The text with the last such alias written out, or None if there is none."""
        doomed = [at for at, node in self.root.walk() if node.kind == "alias" and breaks(node)]
        return self._write_out(doomed[-1]) if doomed else None

    def _write_out(self, alias: Place) -> str:
        values = values_of(self.text)
        if MERGE not in alias:
            return self._replace(alias, values)
        place = alias[: alias.index(MERGE)]
        mapping = self.root.trail(place)[-1]
        if mapping.flow:
            return self._replace(place, values)
        merged = {k: v for k, v in at(values, place).items() if mapping.position(k) is None}
        return self._entry(mapping, mapping.position(MERGE) or 0, merged)

    def _replace(self, place: Place, values: Any) -> str:
        trail = self.root.trail(place)
        depth = next((i for i, node in enumerate(trail) if node.flow), len(place))
        node, place = trail[depth], place[:depth]
        value = at(values, place, _ABSENT)
        keeps_brackets = node.flow and value is not _ABSENT and not holds_mappings(value)
        if not depth or keeps_brackets or trail[depth - 1].kind == "list":
            return self._swap(node, inline(value))
        parent, key = trail[depth - 1], str(place[-1])
        entries = {} if value is _ABSENT else {key: value}
        if len(parent.keys) == 1 and not entries:
            return self._replace(place[:-1], values) if depth > 1 else "{}\n"
        return self._entry(parent, parent.items.index(node), entries)

    def _swap(self, node: Node, new: str) -> str:
        if released := self.release(_breaks(node.start, node.end)):
            return released
        return self._below(comments(self.text, self.root, node.start, node.end), node, new)

    def _below(self, notes: list[str], span: Node, new: str) -> str:
        """Replace a span, and put the comments that were inside it above its line."""
        text, top = self.text, line_start(self.text, span.start)
        indent = len(text[top:]) - len(text[top:].lstrip(" "))
        return text[:top] + joined(notes, indent) + text[top : span.start] + new + text[span.end :]

    def _entry(self, mapping: Node, index: int, entries: dict[str, Any]) -> str:
        text, start, value = self.text, mapping.keys[index].start, mapping.items[index]
        end = line_end(text, value.end)
        if released := self.release(_breaks(start, end)):
            return released
        if not entries:
            if not text[line_start(text, start) : start].strip():
                return text[: line_start(text, start)] + text[end + 1 :]
            following = mapping.keys[index + 1].start
            notes = comments(text, self.root, end, following)
            return self._below(notes, Node("scalar", start, following), "")
        lines = entry_lines(entries, self.one_line)
        lines[0] += text[value.end : end]
        new = joined(lines, column(text, start)).lstrip(" ").removesuffix("\n")
        notes = comments(text, self.root, start, value.end)
        return self._below(notes, Node("scalar", start, end), new)
