"""The command that runs a recipe over a study."""

import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from analysis.recipes import builtin_names, load_recipe
from app.commands.facts import Board, Channels, Rate, Stream, Unit, facts_from
from app.commands.output import AsJson, progress, result, warn
from app.folders import optional_folder
from recording.files import require_folder

Study = Annotated[
    list[Path],
    typer.Argument(metavar="STUDY...", help="A study's folder or table, or session files."),
]
RecipeName = Annotated[
    str,
    typer.Option(metavar="NAME", help=f"A recipe file, or one of: {', '.join(builtin_names())}."),
]
Task = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The classes to tell apart, such as rest-vs-task."),
]
Without = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="A recording to leave out, by path or name. Repeatable."),
]
IncludeUnusable = Annotated[
    bool,
    typer.Option("--include-unusable", help="Also use sessions whose verdict is 'not usable'."),
]
IncludeRehearsals = Annotated[
    bool, typer.Option("--include-rehearsals", help="Also use rehearsals, beside real sessions.")
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=256, help="Worker processes; by default, one per core."),
]


def cache_folder() -> Path | None:
    """Where computed features are kept. The work does not depend on it."""
    if (folder := optional_folder("cache")) is None:
        warn("The cache folder cannot be made, so nothing is kept for next time.")
    return folder


def analyze(
    study: Study,
    recipe: RecipeName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")],
    task: Task = None,
    without: Without = None,
    include_unusable: IncludeUnusable = False,
    include_rehearsals: IncludeRehearsals = False,
    jobs: Jobs = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask scheduler.")
    ] = None,
    cache: Annotated[bool, typer.Option(help="Reuse and keep computed features.")] = True,
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
    remove_blinks: Annotated[
        bool, typer.Option("--remove-blinks", help="Add blink removal to the recipe's cleaning.")
    ] = False,
    test_on: Annotated[
        Path | None,
        typer.Option(
            metavar="OTHER", help="Cross-dataset validation: also test the model on this study."
        ),
    ] = None,
) -> None:
    """Analyse a study. Writes report.html, features.csv and results.json."""
    from recording.studies import open_study

    steps = load_recipe(recipe)
    if remove_blinks:
        steps = steps.removing_blinks()
    dataset = open_study(study, facts_from(rate, unit, channels, board, stream))
    dataset = dataset.without(without or [])
    other = open_study(test_on) if test_on else None
    require_folder(out)

    from analysis.report.study import verdict
    from analysis.report.transfer import transfer_lines
    from analysis.study import outputs, run

    with progress() as show:
        folder = cache_folder() if cache else None
        found = run.analyze(
            dataset,
            steps,
            task=task,
            jobs=jobs,
            cluster=cluster,
            cache=folder,
            progress=show,
            include_unusable=include_unusable,
            include_rehearsals=include_rehearsals,
            test_on=other,
            on_headline=show.headline,
            on_time_left=show.time_left,
        )
        options = {"recipe": recipe, "task": found.gathered.task.name, "out": out, "rate": rate}
        options |= {"unit": unit, "channels": channels, "board": board, "stream": stream}
        options["test-on"] = test_on or ""
        words = [word for name, value in options.items() if value for word in (f"--{name}", value)]
        words += [word for path in without or [] for word in ("--without", path)]
        flags = {"include-unusable": include_unusable, "include-rehearsals": include_rehearsals}
        flags["remove-blinks"] = remove_blinks
        words += [f"--{name}" for name, given in flags.items() if given]
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        outputs.save(found, out, join(map(str, ["stresslab", "analyze", *study, *words])))
    for problem in found.gathered.left_out:
        warn(problem)
    for problem in found.transfer.test.gathered.left_out if found.transfer else []:
        warn(f"In the study tested on: {problem}")
    report, paper = out / outputs.REPORT, found.evaluation.paper[0]
    optimistic = (
        f"Optimistic, with data leakage ({paper.chosen.validation}): "
        f"{paper.chosen.balanced_accuracy:.2f}"
    )
    if paper.permuted_mean is not None:
        optimistic += f"; with labels permuted across participants: {paper.permuted_mean:.2f}"
    lines = [
        f"{dataset.name}: {found.gathered.task.title or found.gathered.task.name}",
        *verdict(found)[1],
        optimistic,
        *(transfer_lines(found.transfer) if found.transfer else []),
        *found.cautions,
        f"Report: {report}",
    ]
    values = {
        "headline": found.headline,
        **({"transfer": found.transfer.summary} if found.transfer else {}),
        "cautions": found.cautions,
        "left_out": found.gathered.left_out,
        "steps_computed": found.gathered.computed,
        "report": report,
        "features": out / outputs.FEATURES,
        "results": out / outputs.RESULTS,
    }
    result(as_json, values, lines)
