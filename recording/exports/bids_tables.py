"""BIDS's tables and sidecars as text."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from recording.errors import RecordingError
from recording.gridded.events import one_line
from recording.model import Row

MISSING = "n/a"


def cell(value: object) -> str:
    """A value as BIDS spells it."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return MISSING
    text = str(value).lower() if isinstance(value, bool) else one_line(str(value))
    # Some readers take an opening quote for the start of a field of many lines, and some do not.
    return text.replace('"', "″") if text.startswith('"') else text or MISSING


def tsv_text(rows: list[Row], first: Iterable[str] = ()) -> str:
    """Rows of finished cells, under all the columns that any of them has."""
    columns = list(dict.fromkeys([*first, *(key for row in rows for key in row)]))
    lines = [columns, *([row.get(column) or MISSING for column in columns] for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines)


def json_text(values: dict[str, Any]) -> str:
    """A sidecar."""
    return json.dumps(values, indent=4, ensure_ascii=False) + "\n"


def read_tsv(path: Path, key: str) -> list[Row]:
    """The rows of a table that has the column `key`, or none if there is no file."""
    lines = [line.split("\t") for line in _text(path).split("\n") if line.strip()]
    if lines and (key not in lines[0] or any(len(line) != len(lines[0]) for line in lines)):
        raise RecordingError(
            f"{path} is no table of tab-separated columns with one called {key}. Repair it, or "
            "export to a new folder."
        )
    return [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]


def read_json(path: Path) -> dict[str, Any]:
    """A sidecar, which is empty if there is no file."""
    try:
        values = json.loads(_text(path) or "{}")
    except ValueError:
        values = None
    if not isinstance(values, dict):
        raise RecordingError(f"{path} is no JSON object. Repair it, or export to a new folder.")
    return values


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig") if path.exists() else ""
    except UnicodeDecodeError:
        raise RecordingError(f"{path} is not UTF-8, as BIDS requires. Save it as such.") from None
