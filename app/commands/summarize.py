"""The command that turns a study into the tables and results of a paper."""

import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from app.commands.analyze import IncludeRehearsals, IncludeUnusable, Jobs, Study, Without
from app.commands.facts import Board, Channels, Rate, Stream, Unit, facts_from
from app.commands.output import AsJson, progress, result, warn


def summarize(
    study: Study,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the tables and report go.")],
    without: Without = None,
    include_unusable: IncludeUnusable = False,
    include_rehearsals: IncludeRehearsals = False,
    remove_blinks: Annotated[
        bool, typer.Option("--remove-blinks", help="Remove blinks before taking band power.")
    ] = False,
    jobs: Jobs = None,
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Summarise a study. Writes report.html, blocks.csv, further tables and their codebook."""
    from recording.studies import open_study
    from recording.studies.folders import folder_of

    dataset = open_study(study, facts_from(rate, unit, channels, board, stream))

    from analysis.study.admission import Admission
    from analysis.summary import run

    options = {"out": out, "rate": rate, "unit": unit, "channels": channels, "board": board}
    given = [*options.items(), ("stream", stream), *(("without", path) for path in without or [])]
    flags = {"include-unusable": include_unusable, "include-rehearsals": include_rehearsals}
    words = [word for name, value in given if value for word in (f"--{name}", value)]
    words += [f"--{name}" for name, on in (flags | {"remove-blinks": remove_blinks}).items() if on]
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    with progress() as show:
        found = run.summarize(
            dataset,
            out,
            folder=folder_of(study),
            without=without or [],
            admission=Admission(include_unusable, include_rehearsals),
            remove_blinks=remove_blinks,
            jobs=jobs,
            progress=show,
            command=join(map(str, ["stresslab", "summarize", *study, *words])),
        )
    left_out, counts = found.tables.left_out, found.tables.counts
    for problem in left_out:
        warn(problem)
    lines = [
        f"{dataset.name}. Participants: {counts['participants']}. Visits: {counts['visits']}.",
        *(headlines := found.results.headlines()),
        f"Tables: {out}",
        f"Report: {found.report}",
    ]
    values = counts | {"headlines": headlines, "left_out": left_out, "report": found.report}
    values |= {"notices": found.tables.notices, "tables": {path.stem: path for path in found.files}}
    result(as_json, values, lines)
