"""What the technician is to do by the clock, while the participant's blocks go on."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from protocols.blocks.base import Block
from protocols.settings import Label, Line, Seconds, Settings
from yamlfiles import mistake, spelling, suggestion

_LATEST_MIN = 12 * 60


class Prompt(Settings):
    """A sample or a measurement, due some minutes after a block starts."""

    name: Label
    """Unique among the prompts, with no spaces or slashes. Markers carry it."""
    text: Line
    """What the technician is asked to do."""
    block: Label
    """The name of the block from whose start the time counts."""
    at_min: Annotated[float, Field(ge=0, le=_LATEST_MIN, allow_inf_nan=False)] = 0
    """The minutes from then, pauses included. For an earlier time, name an earlier block."""
    sample: Label | None = None
    """The label on the tube, such as 3, by which assay results are joined."""
    asks: Line | None = None
    """A value for the technician to type, such as Blood pressure (mmHg)."""
    tolerance_s: Seconds = 60
    """Within this it is on time. The check warns beyond three times as much."""


Prompts = Annotated[tuple[Prompt, ...], Field(max_length=200)]


def check_prompts(prompts: Sequence[Prompt], schedule: Sequence[Block]) -> None:
    """Raise `mistake` for a prompt that would never be due, or that has another's label."""
    blocks = [block.name for block in schedule]
    seen: set[tuple[str, str]] = set()
    for index, prompt in enumerate(prompts):
        if prompt.block not in blocks:
            passes = [name for name in blocks if name.startswith(f"{prompt.block}.")]
            hint = f"It repeats: name one pass, such as '{passes[0]}'." if passes else ""
            hint = hint or suggestion(prompt.block, blocks)
            raise mistake(f"No block is named '{prompt.block}'. {hint}", "prompts", index, "block")
        for key, label in (("name", prompt.name), ("sample", prompt.sample)):
            if label and (key, spelling(label)) in seen:
                cause = f"Two prompts have the {key} '{label}'. Change one."
                raise mistake(cause, "prompts", index, key)
            seen.add((key, spelling(label or "")))


def expected_times(
    prompts: Sequence[Prompt], schedule: Sequence[Block]
) -> list[tuple[float, Prompt]]:
    """The prompts of these blocks in order, each with its likely second from the first's start."""
    starts_s, elapsed_s = {}, 0.0
    for block in schedule:
        starts_s[block.name] = elapsed_s
        elapsed_s += block.estimate_s()
    timed = [(starts_s[p.block] + 60 * p.at_min, p) for p in prompts if p.block in starts_s]
    return sorted(timed, key=lambda pair: pair[0])
