"""The command that lists headsets."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from app.commands.output import AsJson, result, terminal, warn
from drivers import DeviceError


def devices(
    study: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also offer this study's own profiles.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List connected headsets, body sensors and device profiles."""
    from drivers.discovery import find_devices
    from drivers.profiles.files import load_profile, profiles

    if study and not study.is_dir():
        raise DeviceError(f"There is no study folder {study}. Check the path.")
    with terminal.status("Looking for headsets"):
        found = find_devices(study)
    listed = []
    for name, file in profiles(study).items():
        entry = {"name": name, "file": str(file)}
        try:
            entry |= load_profile(file).model_dump(include={"description", "driver"})
        except DeviceError as error:
            warn(str(error))
            entry |= {"description": "Cannot be used until it is corrected", "error": str(error)}
        listed.append(entry)
    nothing = "No headset was found. Switch it on, and pair it or start its LSL stream."
    rows = {f: (_typed(f.spec), ": ".join(filter(None, (f.title, f.detail)))) for f in found}
    headsets, sensors = (
        [row for f, row in rows.items() if bool(f.body) == b] for b in (False, True)
    )
    lines = [
        "Found, as --device takes them:" if headsets else nothing,
        *_table(headsets),
        *(["", "Body sensors, as --also takes them:", *_table(sensors)] if sensors else []),
        "",
        "Profiles:",
        *_table([(_typed(entry["name"]), entry["description"]) for entry in listed]),
        "",
        "With no headset, use sim or replay:FILE.",
    ]
    result(as_json, {"devices": [asdict(each) for each in found], "profiles": listed}, lines)


def _typed(spec: str) -> str:
    return f'"{spec}"' if " " in spec else spec


def _table(rows: list[tuple[str, str]]) -> list[str]:
    width = max((len(first) for first, _ in rows), default=0)
    return [f"  {first:<{width}}  {second}".rstrip() for first, second in rows]
