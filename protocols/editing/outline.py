"""Where each value of a YAML text starts and ends."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from ruamel.yaml import YAML, events

from protocols.editing.keys import key_name
from protocols.structure.groups import Place

MERGE = "<<"


@dataclass(eq=False)
class Node:
    """A value, from its anchor if it has one to its last character."""

    kind: Literal["scalar", "alias", "mapping", "list"]
    start: int
    end: int
    flow: bool = False
    """Written in brackets or braces."""
    word: str = ""
    target: int = -1
    """Where the value that an alias stands for starts."""
    keys: list["Node"] = field(default_factory=list)
    items: list["Node"] = field(default_factory=list)

    def position(self, step: str | int) -> int | None:
        """Which item a key or an index leads to, if it is written here."""
        if isinstance(step, int):
            return step if self.kind == "list" and step < len(self.items) else None
        return next((i for i, key in enumerate(self.keys) if key_name(key.word) == step), None)

    def trail(self, place: Place) -> list["Node"]:
        """This node and those on the way to `place`, as far as they are written out."""
        index = self.position(place[0]) if place else None
        return [self] if index is None else [self, *self.items[index].trail(place[1:])]

    def walk(self, place: Place = ()) -> Iterator[tuple[Place, "Node"]]:
        """This node and all values inside it."""
        yield place, self
        for index, item in enumerate(self.items):
            yield from item.walk((*place, key_name(self.keys[index].word) if self.keys else index))


def outline(text: str) -> Node:
    """The top node of a text that is known to be YAML."""
    opened = [Node("list", 0, 0)]
    anchors: dict[str, int] = {}
    for event in YAML(typ="safe", pure=True).parse(text):
        start, end, parent = event.start_mark.index, event.end_mark.index, opened[-1]
        if isinstance(event, events.CollectionEndEvent):
            opened.pop().end = end if parent.flow else parent.items[-1].end
            continue
        if isinstance(event, events.AliasEvent):
            node = Node("alias", start, end, target=anchors[event.anchor])
        elif isinstance(event, events.ScalarEvent):
            node = Node("scalar", start, start + len(text[start:end].rstrip()), word=event.value)
            if start == end and len(parent.keys) > len(parent.items):
                node.start = node.end = parent.keys[-1].end + 1
        elif isinstance(event, events.CollectionStartEvent):
            mapping = isinstance(event, events.MappingStartEvent)
            node = Node("mapping" if mapping else "list", start, end, bool(event.flow_style))
            opened.append(node)
        else:
            continue
        if node.kind != "alias" and event.anchor:
            anchors[event.anchor] = start
        is_key = parent.kind == "mapping" and len(parent.keys) == len(parent.items)
        (parent.keys if is_key else parent.items).append(node)
    return opened[0].items[0]


def line_start(text: str, position: int) -> int:
    """Where the line that holds `position` starts."""
    return text.rfind("\n", 0, position) + 1


def line_end(text: str, position: int) -> int:
    """Where that line's line feed is."""
    return text.index("\n", position)


def column(text: str, position: int) -> int:
    """How far into its line `position` is."""
    return position - line_start(text, position)


def item_lines(text: str, items: Node, index: int) -> tuple[int, int, int]:
    """The start and end of a list item's lines, with its comments, and the column of its dash."""
    floor = line_end(text, items.items[index - 1].end) + 1 if index else 0
    dash = re.compile(r"^( *)-\s", re.M).search(text, max(floor, line_start(text, items.start)))
    assert dash
    start, end, indent = dash.start(), line_end(text, items.items[index].end) + 1, len(dash[1])
    while start > floor:
        above = line_start(text, start - 1)
        # A comment indented further than the dash closes the item before.
        if not re.match(rf" {{0,{indent if index else ''}}}#", text[above:start]):
            break
        start = above
    while below := re.compile(rf" {{{indent + 1},}}#.*\n").match(text, end):
        end = below.end()
    return start, end, indent


def comments(text: str, root: Node, start: int, end: int) -> list[str]:
    """The comments between two positions. A '#' inside a value is not one."""
    letters = list(text)
    for _, node in root.walk():
        for scalar in (node, *node.keys):
            if scalar.kind == "scalar":
                first = scalar.start
                if text[first : first + 1] in ("|", ">"):
                    first = min(line_end(text, first), scalar.end)
                letters[first : scalar.end] = re.sub(".", "x", text[first : scalar.end])
    return re.findall("#.*", "".join(letters[start:end]))
