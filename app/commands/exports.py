"""The command that writes recordings for other tools."""

from pathlib import Path
from typing import Annotated

import typer

from app.commands.facts import Board, Channels, Rate, Stream, Unit, facts_from
from app.commands.output import AsJson, result, tell, warn
from recording import exports
from recording.studies.folders import recordings_in


def export(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Recordings, or a folder of session files."),
    ],
    format: Annotated[str, typer.Option(metavar="|".join(exports.FORMATS), help="What to write.")],
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="A folder, or for one recording a file of that format."),
    ],
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Write recordings as BIDS, EDF+, FIF or CSV. No file is overwritten."""
    facts = facts_from(rate, unit, channels, board, stream)
    warnings: list[str] = []
    failed: list[str] = []

    def note(text: str) -> None:
        warnings.append(text)
        warn(text)

    try:
        written = exports.export(recordings_in(files), format, out, tell, warn=note, facts=facts)
    except exports.ExportError as error:
        written, failed = error.written, error.failures
    for failure in failed:
        tell(f"Error: {failure}", "red")
    values = {"files": written, "warnings": warnings, "failed": failed}
    lines = [f"Wrote {path}" for path in written] or ["Nothing was exported."]
    result(as_json, values | ({"error": " ".join(failed)} if failed else {}), lines)
    if failed:
        raise typer.Exit(1)
