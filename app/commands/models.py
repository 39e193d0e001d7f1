"""The commands that make a model for the index, and apply it."""

from pathlib import Path
from typing import Annotated

import typer

from analysis.errors import AnalysisError
from analysis.recipes import load_recipe
from app.commands.analyze import (
    IncludeRehearsals,
    IncludeUnusable,
    Jobs,
    Study,
    Task,
    Without,
    cache_folder,
)
from app.commands.facts import Board, Channels, Rate, Stream, Unit, facts_from
from app.commands.files import File
from app.commands.output import AsJson, progress, result, warn
from recording import read
from recording.files import replace_text


def train(
    study: Study,
    out: Annotated[Path, typer.Option(metavar="MODEL", help="A new file, such as model.json.")],
    recipe: Annotated[
        str,
        typer.Option(metavar="NAME", help="A recipe that can run live: the default, or a file."),
    ] = "cross-participant",
    task: Task = None,
    without: Without = None,
    include_unusable: IncludeUnusable = False,
    include_rehearsals: IncludeRehearsals = False,
    sites: Annotated[
        str, typer.Option(metavar="A,B", help="Use only these, to suit another headset.")
    ] = "",
    jobs: Jobs = None,
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Train a model for the stress index. It is saved with its montage and validated score."""
    from recording.studies import open_study

    out = out / "model.json" if out.is_dir() else out
    if out.exists():
        raise AnalysisError(f"{out} exists, and is not overwritten. Give another --out.")
    steps = load_recipe(recipe)
    dataset = open_study(study, facts_from(rate, unit, channels, board, stream))
    dataset = dataset.without(without or [])
    out.parent.mkdir(parents=True, exist_ok=True)

    from analysis.index import training
    from analysis.index.model import DISCLAIMER

    with progress() as show:
        model, left_out = training.train(
            dataset,
            steps,
            task=task,
            sites=sites.replace(",", " ").split(),
            jobs=jobs,
            cache=cache_folder(),
            progress=show,
            include_unusable=include_unusable,
            include_rehearsals=include_rehearsals,
        )
    replace_text(out, model.model_dump_json(indent=1))
    for problem in left_out:
        warn(problem)
    values = model.model_dump(include={"task", "classes", "channels", "score", "cautions"})
    lines = [f"Model: {model.describe()}", *model.cautions, DISCLAIMER, f"Saved as {out}"]
    result(as_json, {"model": out, **values, "left_out": left_out}, lines)


def predict(
    file: File,
    model: Annotated[
        Path, typer.Option("--model", metavar="MODEL", help="A model file from `train`.")
    ],
    rest: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The participant's rest, if FILE has no rest block."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the page and table; by default FILE's.")
    ] = None,
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Plot the stress index over a recording, as it is shown live."""
    from analysis.index import IndexModel, prediction
    from analysis.report import page
    from analysis.report.index import index_section
    from spreadsheets.writing import write_csv

    facts, loaded = facts_from(rate, unit, channels, board, stream), IndexModel.load(model)
    found = prediction.predict(loaded, read(file, facts), read(rest, facts) if rest else None)
    (folder := out or file.parent).mkdir(parents=True, exist_ok=True)
    report, table = (folder / f"{file.stem}.index.{suffix}" for suffix in ("html", "csv"))
    page.save(page.render("index.html", section=index_section(found), name=file.name), report)
    rows = ([round(one.time, 3), one.value, one.state, one.reason] for one in found.readings)
    write_csv(table, ["time_s", "index", "state", "reason"], rows)
    means = [(row["block"], row["index"]) for row in found.by_block()] or [("mean", found.mean)]
    lines = [f"{name:<24}{'-' if mean is None else f'{mean:.2f}'}" for name, mean in means]
    lines += [f"Model: {loaded.describe()}", *found.cautions, f"Report: {report}"]
    result(as_json, found.to_json() | {"report": report, "table": table}, lines)
