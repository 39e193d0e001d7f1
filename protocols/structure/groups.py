"""Groups: blocks that nest, repeat, shuffle and counterbalance."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from protocols.blocks.base import Block
from protocols.settings import Label, Settings
from protocols.structure.orders import balanced_order
from protocols.structure.registry import GROUP, block_types, find_type
from yamlfiles import Place, mistake, spelling

MAX_BLOCKS = 1000
MAX_TOTAL_S = 24 * 3600
_INHERITED = ("phase", "condition", "level")


def _typed(value: Any) -> "Block | Group":
    key = next((k for k in value if spelling(k) == "type"), None) if type(value) is dict else None
    if key is None:
        raise mistake(f"A block needs a 'type', one of: {', '.join([*block_types(), GROUP])}.")
    if spelling(value[key]) == GROUP:
        return Group.model_validate(value | {key: GROUP})
    name, kind = find_type(value[key], value)
    return kind.model_validate(value | {key: name})


class Group(Settings):
    """Blocks that repeat or change order together. They take its labels unless they set theirs."""

    type: Literal["group"] = "group"
    name: Label
    """Unique in the protocol, with no spaces or slashes."""
    repeat: Annotated[int, Field(ge=1, le=MAX_BLOCKS)] = 1
    """How many times the blocks run. Each pass adds its number to their names: sums.1, sums.2."""
    order: Literal["fixed", "shuffle", "counterbalance"] = "fixed"
    """As written, shuffled by the seed on each pass, or counterbalanced by participant."""
    phase: Label | None = None
    """The phase of the blocks inside that set none."""
    condition: Label | None = None
    """The condition of the blocks inside that set none."""
    level: Label | None = None
    """The level of the blocks inside that set none."""
    blocks: "Blocks"
    """The blocks and groups inside."""

    @model_validator(mode="before")
    @classmethod
    def _hand_down(cls, value: Any) -> Any:
        """Done before the blocks are validated, since a type may require or restrict a label."""
        if not isinstance(value, dict):
            return value
        value = cls.respelt(value)
        if not isinstance(value.get("blocks"), list):
            return value
        labels = {key: value[key] for key in _INHERITED if value.get(key) is not None}
        return value | {"blocks": [_inheriting(child, labels) for child in value["blocks"]]}

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        refuse_runaway(self.blocks, self.repeat)
        return self

    def estimate_s(self) -> float:
        """How long all passes are likely to take."""
        return self.repeat * sum(block.estimate_s() for block in self.blocks)


AnyBlock = Annotated[SerializeAsAny[Block | Group], BeforeValidator(_typed)]
Blocks = Annotated[list[AnyBlock], Field(min_length=1, max_length=MAX_BLOCKS)]
Group.model_rebuild()


def _inheriting(child: Any, labels: dict[str, Any]) -> Any:
    if not isinstance(child, dict):
        return child
    own = {spelling(key) for key in child}
    if "levels" in own:
        own.add("level")
    return child | {key: label for key, label in labels.items() if key not in own}


def _count(blocks: Sequence[Block | Group]) -> int:
    return sum(b.repeat * _count(b.blocks) if isinstance(b, Group) else 1 for b in blocks)


def refuse_runaway(blocks: Sequence[Block | Group], repeat: int = 1) -> None:
    """Raise `mistake` for more than anyone could sit through. Nothing is expanded to find out."""
    where = "repeat" if repeat > 1 else "blocks"
    if (count := repeat * _count(blocks)) > MAX_BLOCKS:
        raise mistake(
            f"This makes {count:,} blocks, and the limit is {MAX_BLOCKS:,}. "
            "Lower 'repeat': the repeats of nested groups multiply.",
            where,
        )
    if (total_s := repeat * sum(block.estimate_s() for block in blocks)) > MAX_TOTAL_S:
        raise mistake(
            f"This takes {total_s / 3600:,.1f} hours, and the limit is {MAX_TOTAL_S // 3600}. "
            "Lower 'repeat', or shorten the blocks: durations are in seconds.",
            where,
        )


def walk(
    blocks: Sequence[Block | Group], parent: Place = ()
) -> Iterator[tuple[Place, Block | Group]]:
    """Every block and group once, as written, with its place in the file."""
    for index, block in enumerate(blocks):
        place = (*parent, "blocks", index)
        yield place, block
        if isinstance(block, Group):
            yield from walk(block.blocks, place)


def expand(
    block: Block | Group, place: Place, seed: int, order: int, passes: str = ""
) -> Iterator[tuple[Place, Block]]:
    """The blocks that this one stands for in a run, each with its place in the file."""
    if not isinstance(block, Group):
        yield place, block.model_copy(update={"name": block.name + passes}) if passes else block
        return
    for number in range(1, block.repeat + 1):
        suffix = f"{passes}.{number}" if block.repeat > 1 else passes
        indices = list(range(len(block.blocks)))
        if block.order == "shuffle":
            Random(f"{seed}/{block.name}/{suffix}").shuffle(indices)
        elif block.order == "counterbalance":
            indices = balanced_order(len(indices), order)
        for index in indices:
            yield from expand(block.blocks[index], (*place, "blocks", index), seed, order, suffix)
