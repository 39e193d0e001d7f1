"""A validated protocol."""

from typing import Annotated, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from protocols.blocks import Block
from protocols.settings import Label, Line, Passage, Settings, Texts
from protocols.structure.groups import Blocks, Place, expand, refuse_runaway, walk
from protocols.structure.prompts import Prompts, check_prompts
from yamlfiles import mistake


class Visits(Settings):
    """The protocols that each participant does on separate visits, this one among them."""

    protocols: Annotated[tuple[Label, ...], Field(min_length=1, max_length=20)]
    """Their names. If this protocol's is not among them, as in a renamed copy, none applies."""
    counterbalance: bool = False
    """Vary their order from one participant to the next."""
    min_gap_h: Annotated[float, Field(ge=0, le=24 * 365)] = 0
    """The hours that should pass between two visits."""


class Protocol(Settings):
    """What a participant goes through in one run."""

    name: Label
    """Goes into file names and markers, so it has no spaces or slashes."""
    title: Line
    """What the technician chooses it by."""
    description: Passage = ""
    """More about it, for the technician."""
    visits: Visits | None = None
    """The protocols that make up a study together with this one."""
    texts: Texts = Texts()
    """What the participant reads outside the blocks. English unless you set it."""
    blocks: Blocks
    """The blocks and groups, in order."""
    prompts: Prompts = ()
    """What the technician does by the clock meanwhile, such as taking saliva samples."""

    @field_validator("visits")
    @classmethod
    def _own_visits(cls, visits: Visits | None, info: ValidationInfo) -> Visits | None:
        return visits if visits and info.data.get("name") in visits.protocols else None

    @model_validator(mode="after")
    def _runnable(self) -> Self:
        refuse_runaway(self.blocks)
        for blocks in (walk(self.blocks), self.placed_schedule()):
            seen = set()
            for place, block in blocks:
                if (name := block.name) in seen:
                    cause = f"Two blocks are named '{name}'. Rename one: markers carry the name."
                    raise mistake(cause, *place, "name")
                seen.add(name)
        if self.prompts:
            check_prompts(self.prompts, self.schedule())
        return self

    def schedule(self, seed: int = 0, order: int = 0) -> list[Block]:
        """The blocks of one run, in the order they come. `order` is the participant's number."""
        return [block for _, block in self.placed_schedule(seed, order)]

    def placed_schedule(self, seed: int = 0, order: int = 0) -> list[tuple[Place, Block]]:
        """The schedule, with the place in the file that each block comes from."""
        return [
            placed
            for index, block in enumerate(self.blocks)
            for placed in expand(block, ("blocks", index), seed, order)
        ]

    def duration_s(self, time_scale: float = 1.0) -> float:
        """The length of a run, with an estimate for the self-paced blocks."""
        return time_scale * sum(block.estimate_s() for block in self.blocks)
