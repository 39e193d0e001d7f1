"""A laboratory's table of results: a row for each sample (long), or a column for each (wide)."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from recording.sheets.analytes import ANALYTES, words_of
from recording.sheets.people import UNSAID, read_keyed
from spreadsheets import Table, TableError
from spreadsheets.table import column_name

_ROLES = {
    "sample": (
        *("sample", "sample_no", "sample_no.", "sample_number", "tube", "timepoint", "time_point"),
        "sample_id",
    ),
    "visit": ("visit", "protocol", "session", "day"),
    "condition": ("condition",),
    "analyte": ("analyte", "hormone", "assay"),
    "unit": ("unit", "units"),
    "limit": ("lod", "detection_limit", "lloq", "loq"),
}
_VALUES = ("value", "concentration", "conc", "conc.", "result")
_WITH_UNIT = re.compile(r"(.*?)_?(?:[(\[]([^()\[\]]*)[)\]]|(?<=_)([a-zμ]+/[a-zμ]+))")
_UNIT = re.compile(r"([pnμumk]?)(mol|g|iu|u)/([dmμu]?)l")
_NUMBERED = re.compile(r"(?:(?:s|sample|saliva|tube)_?)?0*(\d+)(?:\.0)?")
_BEYOND = re.compile(r"([<≤>≥])=?\s*(.*)")
_UNDETECTED = {"bdl", "blq", "bloq", "blod", "nd", "n.d.", "n.d", "not detected", "undetectable"}
_EXAMPLE = "participant, sample, cortisol (nmol/L); or participant, 1, 2, 3"


@dataclass(frozen=True)
class Result:
    """One cell of the table."""

    source: str
    """The file and line."""
    participant: str
    visit: str
    condition: str
    sample: str
    analyte: str
    unit: str
    value: float | None = None
    censored: Literal["", "below", "above"] = ""
    limit: float | None = None
    """The limit that a censored value lies beyond, where the table gives it."""
    problem: str = ""


def sample_key(label: str) -> str:
    """3, 03, S3 and Sample 3 are one tube."""
    name = column_name(label)
    return numbered[1] if (numbered := _NUMBERED.fullmatch(name)) else name


def read_assays(path: Path, labels: Collection[str] = ()) -> tuple[list[Result], list[str]]:
    """The results, and what to know of the reading. `labels` are the study's `sample_key`s.

    Raises `TableError` if the table has neither shape.
    """
    table, code = read_keyed(path)
    bare = {_split(column)[0]: column for column in table.columns}
    roles = {
        role: column
        for role, names in _ROLES.items()
        if (column := next((bare[name] for name in names if name in bare), None))
    }
    others = [column for column in table.columns if column not in (code, *roles.values())]
    meanings = {c: _long(c) if "sample" in roles else _wide(c, labels) for c in others}
    columns = {column: meaning for column, meaning in meanings.items() if meaning}
    if not columns:
        raise TableError(f"{path} has no column of results. Head it like this: {_EXAMPLE}.")
    notes = list(table.warnings)
    if unread := [column for column in others if column not in columns]:
        notes.append(f"{path.name}: these columns are not read as results: {', '.join(unread)}.")
    in_name = {ANALYTES[word] for word in words_of(path) if word in ANALYTES}
    usual = in_name.pop() if len(in_name) == 1 else column_name(path.stem)
    results = []
    for line, row in zip(table.lines, table.rows, strict=True):
        said = dict.fromkeys(_ROLES, "") | {role: row[column] for role, column in roles.items()}
        if not row[code] and not any(row[column] for column in columns):
            continue
        named, named_unit = _split(column_name(said["analyte"]))
        for column, (analyte, sample) in columns.items():
            # An empty cell among named analytes is not the one in the file's name.
            analyte = analyte or named or ("unnamed" if "analyte" in roles else usual)
            result = Result(
                *(f"{path.name}, line {line}", row[code], said["visit"], said["condition"]),
                sample or said["sample"],
                ANALYTES.get(analyte, analyte),
                _unit(_split(column)[1] or said["unit"] or named_unit),
            )
            # One column of limits cannot serve several analytes of a row.
            alone = len({analyte for analyte, _ in columns.values()}) == 1
            results.append(_valued(result, table, row[column], said["limit"] * alone))
    return results, notes


def _split(column: str) -> tuple[str, str]:
    """A heading's name and unit."""
    found = _WITH_UNIT.fullmatch(column)
    return (found[1], found[2] or found[3] or "") if found else (column, "")


def _long(column: str) -> tuple[str, str] | None:
    name, unit = _split(column)
    if name in _VALUES:
        return "", ""
    return (name, "") if name in ANALYTES or "/" in unit else None


def _wide(column: str, labels: Collection[str]) -> tuple[str, str] | None:
    """The analyte, if the heading has one, and the sample."""
    parts = _split(column)[0].split("_")
    if glued := re.fullmatch(r"([a-z]+)(\d+)", parts[0]):
        parts[:1] = glued.groups() if glued[1] in ANALYTES else parts[:1]
    cuts = [("_".join(parts[:at]), "_".join(parts[at:])) for at in range(len(parts))]
    cuts += [(last, first) for first, last in cuts if last in ANALYTES]
    for analyte, sample in cuts:
        if sample_key(sample) in labels or re.fullmatch(r"t?\d+", sample_key(sample)):
            return analyte, sample
    return None


def _unit(text: str) -> str:
    """In one spelling, since headings have lost their case."""
    found = _UNIT.fullmatch(column_name(text).replace("_", ""))
    if not found:
        return text
    above, below = (re.sub("[uμ]", "µ", prefix) for prefix in (found[1], found[3]))
    return f"{above}{found[2].upper() if 'u' in found[2] else found[2]}/{below}L"


def _valued(result: Result, table: Table, cell: str, limit_cell: str) -> Result:
    if cell.casefold() in UNSAID:
        return result
    try:
        limit = None if limit_cell.casefold() in UNSAID else table.number(limit_cell)
        if cell.casefold() in _UNDETECTED:
            return replace(result, censored="below", limit=limit)
        if beyond := _BEYOND.fullmatch(cell):
            stated = table.number(beyond[2]) if re.search(r"\d", beyond[2]) else None
            if beyond[1] in ">≥":
                return replace(result, censored="above", limit=stated)
            return replace(result, censored="below", limit=limit if stated is None else stated)
        value = table.number(cell)
    except TableError as error:
        return replace(result, problem=str(error))
    if value < 0:
        return replace(result, problem=f"{cell} is negative. Leave a missing value empty.")
    if limit is not None and value < limit:
        return replace(result, censored="below", limit=limit)
    return replace(result, value=value)
