"""Commands that work on a study folder."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.files import Model, load_model
from app.commands.output import AsJson, result, warn
from app.commands.sessions import (
    Also,
    OwnKeyboard,
    ScreenNumber,
    Spec,
    TriggerBox,
    Windowed,
    carry_out,
)
from app.session.plan import SessionError
from app.study.planning import resumption
from app.study.study import Study
from app.study.visits import read_visit
from recording.hdf5 import count_stream_samples


def study(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study folder.")],
    rehearsals: Annotated[bool, typer.Option("--rehearsals", help="Count rehearsals.")] = False,
    as_json: AsJson = False,
) -> None:
    """List who has done what, what is next, and assay results."""
    from analysis.samples import study_samples
    from app.commands.samples import sample_lines

    if not folder.is_dir():
        raise SessionError(f"There is no folder {folder}. Name the one that was recorded into.")
    found = Study(folder, rehearsals)
    for problem in found.problems:
        warn(problem)
    participants: list[dict[str, Any]] = []
    lines = []
    for standing in found.participants:
        due = standing.next_protocol(found.series(standing))
        visits = [
            {
                "protocol": visit.info.protocol_name or "no protocol",
                "started": f"{visit.started:%Y-%m-%d %H:%M}",
                "outcome": visit.info.outcome,
                "file": visit.path.name,
            }
            for visit in standing.visits
        ]
        resumable = [visit.path for visit in standing.interrupted]
        participants.append(
            {"participant": standing.code, "order": standing.number, "visits": visits}
            | {"next": due, "resumable": resumable}
        )
        lines.append(standing.code + (f"  next: {due}" if due else ""))
        lines += ["  {started}  {protocol}  {outcome}  {file}".format(**visit) for visit in visits]
        lines += [f"  `stresslab resume` can continue from {path.name}" for path in resumable]
    if hidden := len(found.everything) - len(found.visits):
        lines.append(f"Rehearsals not counted: {hidden}. --rehearsals lists them.")
    samples = study_samples(folder, rehearsals)
    for problem in samples.problems:
        warn(problem)
    lines = [*(lines or ["Nobody has been recorded yet."]), *sample_lines(samples)]
    result(as_json, {"participants": participants, "samples": asdict(samples)}, lines)


def resume(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The interrupted session.")],
    device: Spec,
    windowed: Windowed = False,
    screen: ScreenNumber = 0,
    model: Model = None,
    as_json: AsJson = False,
    own_keyboard: OwnKeyboard = False,
    also: Also = None,
    trigger_box: TriggerBox = "",
) -> None:
    """Resume an interrupted run. It restarts its block in a linked file, with its model."""
    visit = read_visit(file)
    plan = replace(resumption(visit, file.parent), windowed=windowed, screen=screen)
    plan = replace(plan, model=load_model(model) or visit.model)
    if trigger_box != "none":
        plan = replace(plan, trigger_box=trigger_box or visit.info.trigger_box)
    if not also and (streams := count_stream_samples(file)):
        warn(f"{file.name} also holds {', '.join(streams)}. Name each further device with --also.")
    carry_out(plan, device, as_json, own_keyboard, also or ())
