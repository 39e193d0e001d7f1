"""What an experimenter should know of a protocol that is valid and can be run."""

from collections.abc import Sequence
from pathlib import Path

from protocols.blocks import Block
from protocols.blocks.instructions import Instructions
from protocols.blocks.pressure import Pressing


def cautions(schedule: Sequence[Block], folder: Path) -> list[str]:
    """What may have been misread in the blocks' files, and deception that is never explained."""
    found = [warning for block in schedule for warning in block.warnings(folder)]
    for block in reversed(schedule):
        if isinstance(block, Instructions) and block.debrief:
            break
        if isinstance(block, Pressing) and block.comparison:
            found.append(
                f"The block '{block.name}' shows an invented average, and no debrief follows it. "
                "Add an 'instructions' block with 'debrief: true'."
            )
            break
    return list(dict.fromkeys(found))
