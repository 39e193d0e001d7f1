"""The options with which every command that reads recordings is told what a file leaves unsaid."""

from typing import Annotated

import typer

from recording.formats.facts import Facts
from recording.formats.typed_facts import typed_facts

Rate = Annotated[str, typer.Option(metavar="HZ", help="The sampling rate.", show_default=False)]
Unit = Annotated[
    str, typer.Option(metavar="U", help="The EEG's unit: V, mV, uV or nV.", show_default=False)
]
Channels = Annotated[
    str,
    typer.Option(
        metavar="A,B", help="The channels' electrode sites, in order.", show_default=False
    ),
]
Board = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="The BrainFlow board of a file with no header.", show_default=False
    ),
]
Stream = Annotated[
    str,
    typer.Option(metavar="NAME", help="The stream, variable or sheet to read.", show_default=False),
]


def facts_from(rate: str, unit: str, channels: str, board: str, stream: str) -> Facts:
    """The five options, each of which defaults to empty text, as `Facts`."""
    return typed_facts(
        {"rate": rate, "unit": unit, "channels": channels, "board": board, "stream": stream}
    )
