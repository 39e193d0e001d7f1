"""`stresslab protocol preview`: a protocol's timeline, its screens, and a rehearsal."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

import protocols
from app.commands.attendant import attend
from app.commands.output import AsJson, result
from app.display import has_screen, some_screen
from app.session.plan import RunPlan, SessionError
from protocols import Block, Image, ProtocolError, ProtocolFile, Screen, Text
from protocols.running.preview import screens
from protocols.structure.groups import walk
from protocols.structure.model import Protocol
from protocols.structure.prompts import expected_times
from yamlfiles import suggestion

_PICTURE_PX = (1280, 800)
_STAMP = ("Software", "StressLab protocol preview")
_LABELS = ("name", "type", "phase", "condition", "level")

Source = Annotated[str, typer.Argument(metavar="PROTOCOL", help="A built-in name or a file.")]


def preview(
    source: Source,
    block: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Show the screens of this block or group as text."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the screens as PNG files.")
    ] = None,
    rehearse: Annotated[
        bool, typer.Option("--rehearse", help="Run it on autopilot in the real window.")
    ] = False,
    time_scale: Annotated[float, typer.Option(help="Shortens the rehearsal's blocks.")] = 0.1,
    seed: Annotated[
        int, typer.Option(min=0, help="Sets the random orders and the generated problems.")
    ] = 0,
    order: Annotated[
        int, typer.Option(min=0, max=999, help="The participant's number, for counterbalancing.")
    ] = 0,
    as_json: AsJson = False,
) -> None:
    """Show a protocol's timeline or screens, or rehearse it."""
    if rehearse and block is not None:
        raise ProtocolError("A rehearsal runs the whole protocol. Leave out --block.")
    file = protocols.load(source)
    protocol = file.protocol
    timeline = list(_timeline(protocol.schedule(seed, order)))
    values, summary = extent(protocol)
    values |= {"seed": seed, "order": order, "timeline": timeline}
    lines = [f"{protocol.title}: {summary}.", "", *_table(timeline)]
    prompts = expected_times(protocol.prompts, protocol.schedule(seed, order))
    values["prompts"] = [p.model_dump() | {"start_s": round(due_s, 2)} for due_s, p in prompts]
    lines += ["", "The technician's prompts, at their likely times:"] * bool(prompts)
    lines += [
        f"{clock(due_s):>7}  {p.name} ({p.at_min:g} min into {p.block}): {p.text}"
        for due_s, p in prompts
    ]
    if block is not None or out:
        chosen = range(len(timeline)) if block is None else _turns(protocol, block, seed, order)
        found = [
            (f"{index + 1:02}-{timeline[index]['name']}-{number}", timeline[index]["name"], screen)
            for index in chosen
            for number, screen in enumerate(screens(file, index, seed, order), 1)
        ]
        values["screens"] = [
            {"block": name, "screen": screen.name, "text": _words(screen)}
            for _, name, screen in found
        ]
        if block is not None:
            lines = [line for entry in values["screens"] for line in _page(entry)]
        if out:
            for entry, (stem, _, screen) in zip(values["screens"], found, strict=True):
                entry["file"] = _save(screen, out, f"{stem}-{screen.name}")
            lines += ["", f"Saved {_counted(len(found), 'screen')} in {out}."]
    if rehearse:
        values["rehearsal"], outcome = _rehearse(file, seed, order, time_scale)
        lines += ["", outcome]
    result(as_json, values, lines)


def clock(seconds: float) -> str:
    """A length of time, such as 3:05 or 1:00:30."""
    minutes, rest = divmod(round(seconds), 60)
    hours, past = divmod(minutes, 60)
    return f"{hours}:{past:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"


def extent(protocol: Protocol) -> tuple[dict[str, Any], str]:
    """How long a protocol is, for a program and for a person."""
    blocks, total_s = protocol.schedule(), round(protocol.duration_s(), 2)
    about = "about " * any(block.limit_s() is None for block in blocks)
    minutes, seconds = divmod(round(total_s), 60)
    length = f"{minutes} min" * bool(minutes) + f" {seconds} s" * bool(seconds or not minutes)
    values = {"name": protocol.name, "title": protocol.title, "blocks": len(blocks)}
    summary = f"{_counted(len(blocks), 'block')}, {about}{length.strip()}"
    return values | {"duration_s": total_s}, summary


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _timeline(blocks: list[Block]) -> Iterator[dict[str, Any]]:
    start_s = 0.0
    for block in blocks:
        yield {label: getattr(block, label) for label in _LABELS} | {
            "start_s": round(start_s, 2),
            "duration_s": round(block.estimate_s(), 2),
            "timed": block.limit_s() is not None,
        }
        start_s += block.estimate_s()


def _table(timeline: list[dict[str, Any]]) -> Iterator[str]:
    rows = [["Start", "Length", "Block", "Type", "Phase", "Condition", "Level"]]
    for span in timeline:
        length = "~" * (not span["timed"]) + clock(span["duration_s"])
        rows.append([clock(span["start_s"]), length, *(span[label] or "" for label in _LABELS)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, ">>" + "<" * len(_LABELS), widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
    if not all(span["timed"] for span in timeline):
        yield "~ is an estimate: the block has no fixed length."


def _turns(protocol: Protocol, name: str, seed: int, order: int) -> list[int]:
    """The block as the timeline names it, or else the first pass of what the file names so."""
    schedule = protocol.placed_schedule(seed, order)
    if named := [index for index, (_, block) in enumerate(schedule) if block.name == name]:
        return named
    written = {block.name: place for place, block in walk(protocol.blocks)}
    if name not in written:
        raise ProtocolError(f"No block is named '{name}'. {suggestion(name, written)}")
    first: dict[object, int] = {}
    for index, (place, _) in enumerate(schedule):
        if place[: len(written[name])] == written[name]:
            first.setdefault(place, index)
    return list(first.values())


def _words(screen: Screen) -> list[str]:
    legible = [element for element in screen.elements if isinstance(element, Text | Image)]
    return [
        element.text if isinstance(element, Text) else f"[picture: {element.path.name}]"
        for element in sorted(legible, key=lambda element: (-element.y, element.x))
    ]


def _page(entry: dict[str, Any]) -> list[str]:
    lines = "\n".join(entry["text"] or ["[no text]"]).splitlines()
    return [f"{entry['block']}: {entry['screen']}", *(f"    {line}".rstrip() for line in lines)]


@cache
def _application() -> object:
    """Cached, because Qt's fonts last only as long as this object does."""
    from PySide6.QtWidgets import QApplication

    # Only where there is no screen: on Windows the offscreen platform finds no fonts.
    arguments = ["stresslab"] if has_screen() else ["stresslab", "-platform", "offscreen"]
    return QApplication.instance() or QApplication(arguments)


def _save(screen: Screen, folder: Path, stem: str) -> Path:
    from PySide6.QtGui import QImageReader

    from app.console.screen_view import render

    _application()
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r'[<>:"/\\|?*]', "_", stem).encode()[:200].decode(errors="ignore")
    path = folder / f"{stem}.png"
    if path.exists() and QImageReader(str(path)).text(_STAMP[0]) != _STAMP[1]:
        raise ProtocolError(f"{path} exists, and is not an earlier preview. Choose another folder.")
    picture = render(screen, _PICTURE_PX)
    picture.setText(*_STAMP)
    if not picture.save(str(path)):
        raise ProtocolError(f"{path} cannot be written. Check the permissions and the free space.")
    return path


def _rehearse(
    file: ProtocolFile, seed: int, order: int, time_scale: float
) -> tuple[dict[str, Any], str]:
    from recording import read

    # A rehearsal is no visit, so it cannot be out of turn.
    file = replace(file, protocol=file.protocol.model_copy(update={"visits": None}))
    with TemporaryDirectory(prefix="stresslab-rehearsal-", ignore_cleanup_errors=True) as folder:
        # A study numbers its participants by its list, which is how the rehearsal gets its order.
        codes = ["participant", *(f"P{number}" for number in range(order)), "REHEARSAL"]
        Path(folder, "participants.csv").write_text("\n".join(codes), encoding="utf-8")
        plan = RunPlan(
            Path(folder), codes[-1], file, seed, True, autopilot=True, time_scale=time_scale
        )
        plan.validate()
        with some_screen():
            finished = attend(plan, "sim")
        if finished.outcome == "failed":
            raise SessionError(f"The rehearsal failed. {finished.reason}")
        recording = read(finished.path)
    labels = [marker.label for marker in recording.markers]
    blocks = [label.partition("/")[2] for label in labels if label.startswith("block_start/")]
    values = {"outcome": finished.outcome, "reason": finished.reason, "blocks": blocks}
    counts = {"block": len(blocks), "marker": len(labels), "trial": len(recording.trials)}
    said = ", ".join(_counted(count, noun) for noun, count in counts.items())
    return (
        values | {"markers": len(labels), "trials": len(recording.trials)},
        f"The rehearsal {finished.outcome}: {said}. Nothing was kept. {finished.reason}".strip(),
    )
