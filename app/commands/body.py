"""The command that gives a recording's heart, skin and breathing."""

from pathlib import Path
from typing import Annotated

import typer

from app.commands.facts import Board, Channels, Rate, Stream, Unit, facts_from
from app.commands.output import AsJson, result
from recording import read


def body(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, with or without EEG.")],
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Measure heart, skin conductance and breathing, by block."""
    from analysis.body import measure
    from analysis.body.account import lines_of, values_of
    from analysis.signals.review import Review

    recording = read(file, facts_from(rate, unit, channels, board, stream))
    found = measure(recording, Review.of(file))
    result(as_json, {"file": file, **values_of(found, recording)}, lines_of(found, recording))
