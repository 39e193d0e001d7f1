"""`stresslab protocol`: finding, starting and checking protocol files."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import protocols
from app.commands import protocol_edits
from app.commands.output import AsJson, explained, result, warn
from app.commands.protocol_preview import Source, clock, extent, preview
from protocols import ProtocolError
from protocols.editing.document import copy_protocol, new_protocol
from protocols.questionnaires import files as questionnaires
from protocols.reading.cautions import cautions
from protocols.reading.schema import json_schema
from protocols.structure.groups import Group
from protocols.structure.registry import GROUP, block_types

commands = typer.Typer(
    help="Write, check and rehearse protocols.", no_args_is_help=True, rich_markup_mode=None
)


def list_(
    study: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also this study folder's own protocols.")
    ] = None,
    types: Annotated[bool, typer.Option("--types", help="List the block types instead.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the built-in protocols, or the block types."""
    if types:
        return _list_types(as_json)
    sources = protocols.builtin_names()
    if study:
        from app.study.planning import own_protocols

        if not study.is_dir():
            raise ProtocolError(f"There is no folder {study}. Name a study folder.")
        sources += map(str, own_protocols(study))
    found: list[dict[str, Any]] = []
    lines, width = [], max(map(len, sources))
    for source in sources:
        try:
            protocol = protocols.load(source).protocol
        except ProtocolError as error:
            found.append({"source": source, "error": str(error)})
            lines.append(f"{source:{width}}  has mistakes: see `stresslab protocol validate`")
        else:
            found.append({"source": source} | extent(protocol)[0])
            lines.append(f"{source:{width}}  {clock(protocol.duration_s()):>7}  {protocol.title}")
    return result(as_json, {"protocols": found}, lines)


def _list_types(as_json: bool) -> None:
    kinds: list[tuple[str, Any]] = sorted({**block_types(), GROUP: Group}.items())
    about = {name: (kind.__doc__ or "").strip().partition("\n")[0] for name, kind in kinds}
    found = [
        {"type": name, "description": about[name], "keys": list(kind.model_fields)}
        for name, kind in kinds
    ]
    width = max(map(len, about))
    result(as_json, {"types": found}, (f"{name:{width}}  {text}" for name, text in about.items()))


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The protocol is named after it.")],
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="PROTOCOL", help="Copy this built-in protocol or file."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Start a protocol file: one rest block, or a copy. Nothing is overwritten."""
    written = new_protocol(file) if source is None else copy_protocol(source, file)
    protocol = protocols.load(written.resolve()).protocol
    values, summary = extent(protocol)
    result(as_json, {"file": written} | values, [f"Wrote {written}: {summary}."])


def questionnaire(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help=f"One of {', '.join(questionnaires.BUILTIN)}.")
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Without it, questionnaires/NAME.yaml.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Copy a built-in questionnaire or scoring template, to word it. Nothing is overwritten."""
    written = questionnaires.copy(name, file or Path("questionnaires", f"{name}.yaml"))
    template = questionnaires.is_template(name)
    lines = [f"Wrote {written}. Name it as the 'file' of a questionnaire block."]
    lines += ["It runs once your licensed wording has replaced each <paste …>."] * template
    result(as_json, {"file": written, "template": template}, lines)


def validate(source: Source, as_json: AsJson = False) -> None:
    """Check a protocol and the files that it names. Exits with 1 if there is a mistake."""
    from stimuli.readiness import check_media

    file = protocols.load(source)
    check_media(file)
    values, summary = extent(file.protocol)
    for warning in (warnings := cautions(file.protocol.schedule(), file.folder)):
        warn(warning)
    result(
        as_json, {"valid": True, "warnings": warnings} | values, [f"{source} is valid: {summary}."]
    )


def schema(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it to a file.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print the JSON Schema for editors. It has the block types of installed plug-ins too."""
    values = json_schema()
    text = json.dumps(values, indent=2)
    if out is None:
        return result(as_json, values, [text])
    if out.exists() and f'"title": "{values["title"]}"'.encode() not in _start(out):
        raise ProtocolError(f"{out} exists, and is not an earlier schema. Choose another name.")
    out.write_text(text + "\n", encoding="utf-8", newline="\n")
    return result(as_json, {"file": out}, [f"Wrote {out}."])


def _start(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(200)


for _command in (
    list_,
    new,
    questionnaire,
    validate,
    preview,
    schema,
    protocol_edits.add,
    protocol_edits.move,
    protocol_edits.set_,
    protocol_edits.remove,
):
    commands.command(_command.__name__.rstrip("_"))(explained(_command))
