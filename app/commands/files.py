"""Commands that work on recorded files."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.commands.facts import Board, Channels, Rate, Stream, Unit, facts_from
from app.commands.output import AsJson, result, tell, terminal, warn
from app.folders import spare_folder
from recording import Recording, RecordingError, read
from recording.model import Stream as FurtherStream
from recording.roles import account

if TYPE_CHECKING:
    from analysis.index import IndexModel
    from recording.studies import Dataset

File = Annotated[Path, typer.Argument(metavar="FILE", help="A recording, in any format.")]
Model = Annotated[
    Path | None,
    typer.Option("--model", metavar="FILE", help="A model from `train`; adds the stress index."),
]


def load_model(path: Path | None) -> "IndexModel | None":
    """The model that `--model` names, if it was given."""
    if path is None:
        return None
    if path.is_dir():
        raise RecordingError(
            f"{path} is a folder. Name the model file that `stresslab train` wrote."
        )
    from analysis.index import IndexModel

    return IndexModel.load(path)


def info(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A recording, or a study's folder or table.")
    ],
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Say what a recording or a study holds."""
    from recording.studies import is_study, open_study

    facts = facts_from(rate, unit, channels, board, stream)
    if is_study(file):
        result(as_json, *_study_summary(open_study(file, facts)))
    else:
        result(as_json, *_summary(file, read(file, facts)))


def check(
    file: File,
    model: Model = None,
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Check whether a session is usable. The full report is saved beside it."""
    facts = facts_from(rate, unit, channels, board, stream)
    with terminal.status("Checking"):
        from analysis.check import check_file

        checked = check_file(file, facts, load_model(model))
    result(as_json, checked.to_json(), checked.summary())


def import_(
    file: File,
    out: Annotated[Path, typer.Option(metavar="FILE.h5", help="The session file to make.")],
    participant: Annotated[
        str, typer.Option(metavar="ID", help="The participant's code.", show_default=False)
    ] = "",
    rate: Rate = "",
    unit: Unit = "",
    channels: Channels = "",
    board: Board = "",
    stream: Stream = "",
    as_json: AsJson = False,
) -> None:
    """Save any recording as a session file. Nothing is overwritten."""
    from app.session.plan import participant_problem
    from recording.importing import import_file

    facts = facts_from(rate, unit, channels, board, stream)
    if participant and (problem := participant_problem(participant)):
        raise RecordingError(problem)
    with terminal.status("Importing"):
        recording = import_file(file, out, facts, participant)
    values, lines = _summary(out, recording)
    result(as_json, values | {"source": file}, [f"Imported {file}", *lines])


def recover(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study folder.")],
    as_json: AsJson = False,
) -> None:
    """Finish the recordings that a crash cut off. They become session files."""
    from recording import recovery

    def stranded() -> list[Path]:
        spares = spare_folder()
        return recovery.stranded(spares, folder) if spares else []

    def journals() -> Iterator[Path]:
        yield from [folder] if folder.is_file() else recovery.unfinished(folder)
        yield from stranded()  # Last, since an unreadable journal leaves its spare behind.

    if not folder.exists() and not stranded():
        raise RecordingError(f"There is no folder {folder}. Name the one that was recorded into.")
    if folder.is_file() and folder.suffix != ".journal":
        raise RecordingError(f"{folder} is no unfinished recording. Name the study folder.")
    recovered, failed = [], []
    for journal in journals():
        tell(f"Recovering {journal.name}")
        try:
            recovered.append(recovery.recover(journal))
        except RecordingError as error:
            failed.append(str(error))
            warn(str(error))
    for journal in folder.glob("*.journal"):
        if recovery.in_use(journal):
            tell(f"{journal.name} is still being recorded, and was left alone.")
    lines = [f"Recovered {path}" for path in recovered] or ["Nothing was recovered."]
    result(as_json, {"recovered": recovered, "failed": failed}, lines)
    if failed:
        raise typer.Exit(1)


def _summary(file: Path, recording: Recording) -> tuple[dict[str, Any], list[str]]:
    session = recording.info
    values: dict[str, Any] = {
        "file": file,
        "participant": session.participant,
        "protocol": session.protocol_name or None,
        "started": session.started or None,
        "outcome": session.outcome,
        "device": recording.device.name,
        "channels": recording.channels,
        "types": [channel.type for channel in recording.device.channels],
        "units": [channel.unit for channel in recording.device.channels],
        "rate": recording.rate_hz,
        "samples": len(recording.data),
        "duration_s": round(recording.duration_s, 3),
        "markers": len(recording.markers),
        "blocks": len(recording.blocks),
        "trials": len(recording.trials),
        "gaps": len(recording.gaps),
        "streams": [_stream_summary(name, one) for name, one in recording.streams.items()],
        "seed": session.seed,
        "notices": recording.notices,
        "warnings": session.warnings,
        "channel_notes": account(recording),
    }
    apart = ("types", "units", "streams", "warnings", "channel_notes")
    lines = [
        f"{name:<12}{', '.join(value) if isinstance(value, list) else value}"
        for name, value in values.items()
        if value is not None and value != [] and name not in apart
    ]
    for one in values["streams"]:
        rate = f"{one['rate']:g} Hz" if one["rate"] else "no fixed rate"
        channels = ", ".join(map("{} ({})".format, one["channels"], one["types"]))
        counts = f"samples {one['samples']}, gaps {one['gaps']}"
        lines.append(f"{'stream':<12}{one['name']}: {channels}; {rate}, {counts}")
    return values, [*lines, *account(recording), *(f"Warning: {text}" for text in session.warnings)]


def _stream_summary(name: str, stream: FurtherStream) -> dict[str, Any]:
    device = stream.device
    return {
        "name": name,
        "device": device.name,
        "channels": [channel.name for channel in device.channels],
        "types": [channel.type for channel in device.channels],
        "units": [channel.unit for channel in device.channels],
        "rate": device.rate_hz,
        "samples": len(stream.time),
        "gaps": len(stream.gaps),
    }


def _study_summary(study: "Dataset") -> tuple[dict[str, Any], list[str]]:
    people = {entry.participant: entry.traits for entry in study.entries}
    traits = list(dict.fromkeys(name for own in people.values() for name in own))
    values = {
        "name": study.name,
        "kind": study.kind,
        "participants": list(people),
        "recordings": len(study.entries),
        "files": [{"file": e.path, "participant": e.participant} for e in study.entries],
        "traits": people,
        "credit": study.credit or None,
        "problems": study.problems,
    }
    shown = {
        "study": study.name,
        "kind": study.kind,
        "participants": f"{len(people)}: {', '.join(people)}" if people else "0",
        "recordings": str(len(study.entries)),
        "traits": ", ".join(traits),
        "credit": study.credit,
    }
    lines = [f"{name:<14}{text}" for name, text in shown.items() if text]
    return values, [*lines, *(f"Problem: {text}" for text in study.problems)]
