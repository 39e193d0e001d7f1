"""Any set of recordings, described by a table of file, participant and condition."""

import os
import re
import unicodedata
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from math import inf
from pathlib import Path, PureWindowsPath

from recording.errors import RecordingError
from recording.formats import SUFFIXES
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.recognition import is_recording_folder
from recording.formats.typed_facts import FACT_NAMES, facts_as_typed, typed_facts
from recording.model import Recording
from recording.sheets.people import CODE_COLUMNS, UNSAID, label_key, person, read_keyed, traits_of
from recording.studies.finding import strays
from recording.studies.model import Dataset, Entry
from recording.studies.stretches import Stretch, eyes_of, load_labelled, phase_of
from recording.studies.timing import timing_of
from spreadsheets import Table, TableError

KIND = "study table"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
EXAMPLE = "  file,participant,condition\n  p01-rest.edf,P01,rest\n  p01-sums.edf,P01,arithmetic"

_FILE_COLUMNS = ("file", "filename", "file_name", "path", "file_path")
_COLUMNS = {
    "file": _FILE_COLUMNS,
    "participant": CODE_COLUMNS,
    "condition": ("condition",),
    "rate": ("rate", "rate_hz", "rate_(hz)", "sampling_rate"),
    "unit": ("unit", "units"),
} | {name: (name,) for name in ("phase", "level", "eyes", "channels", "board", "stream")}
_PEEK_BYTES = 8192
_SMALL_WORKBOOK_BYTES = 2**20


@dataclass
class _File:
    participant: str
    typed: dict[str, str] = field(default_factory=dict)
    stretches: list[Stretch] = field(default_factory=list)


def is_table(path: Path) -> bool:
    """Whether a file is meant as a study table. A recording in CSV is told apart at a glance."""
    if path.suffix.lower() not in TABLE_SUFFIXES or not path.is_file():
        return False
    if path.suffix.lower() in (".xlsx", ".xls"):
        try:
            return path.stem.lower() == "study" or (
                path.stat().st_size < _SMALL_WORKBOOK_BYTES
                and bool(read_keyed(path, _FILE_COLUMNS))
            )
        except TableError:
            return False
    with path.open("rb") as file:
        top = file.read(_PEEK_BYTES).replace(b"\0", b"").lower()
    header = rb"(?m)^(?=.*\b(file|path))(?=.*\b(participant|subject|condition)).*[,;\t|]"
    return path.stem.lower() == "study" or bool(re.search(header, top.replace(b"\r", b"\n")))


def tables(files: list[Path]) -> list[Path]:
    """The files that are named as a folder's own study table is."""
    return [
        p
        for p in files
        if p.stem.lower() == "study"
        and p.suffix.lower() in TABLE_SUFFIXES
        and p.suffix.lower() != ".txt"
    ]


def dataset(path: Path, files: list[Path], facts: Facts | None) -> Dataset:
    """A row that cannot be used is a problem. A table that cannot be read is an error."""
    table, names = _read(path)
    if not table.rows:
        raise RecordingError(f"{path} has no rows. Add one for each recording, as in:\n{EXAMPLE}")
    problems = list(table.warnings)
    timing = timing_of(table, path.name, problems)
    found: dict[Path, _File] = {}
    mentioned = []
    spelling: dict[tuple[str, str], str] = {}
    for line, cells in zip(table.lines, table.rows, strict=True):
        row = {name: cells[names[name]] if name in names else "" for name in _COLUMNS}
        for name in row:
            if row[name].casefold() in UNSAID and name not in ("participant", "condition"):
                row[name] = ""
            elif name in ("participant", "condition", "level"):  # A slip makes no second one.
                row[name] = spelling.setdefault((name, label_key(row[name])), row[name])
        try:
            if lacking := [n for n in ("file", "participant", "condition") if not row[n]]:
                raise RecordingError(f"there is no {' or '.join(lacking)}.")
            mentioned.append(file := _located(path.parent, row["file"]))
            own = found.get(file, _File(row["participant"]))
            found[file] = _with_row(own, table, row, *timing.span_s(cells))
        except (RecordingError, TableError) as error:
            problems.append(f"{path.name}, line {line}: {error} The row is left out.")
    used = {*names.values(), *timing.columns.values()}
    others = [column for column in table.columns if column not in used]
    people = traits_of(table, names["participant"], others, path, problems)
    entries = [
        Entry(
            own.participant,
            file,
            partial(_load, file, typed_facts(own.typed, facts), own.participant, own.stretches),
            people.get(person(own.participant), {}),
        )
        for file, own in found.items()
    ]
    problems += strays(map(Path.resolve, files), mentioned, f"since {path.name} does not list them")
    name = path.resolve().parent.name if path.stem.lower() == "study" else path.stem
    return Dataset(name, KIND, entries, problems)


def _read(path: Path) -> tuple[Table, dict[str, str]]:
    """The table, and its own name for each column that has a meaning."""
    try:
        table, _ = read_keyed(path, _FILE_COLUMNS)
    except TableError as error:
        shown = f" A study table looks like this:\n{EXAMPLE}" if "column" in str(error) else ""
        raise RecordingError(f"{error}{shown}") from None
    names = {
        name: present[0]
        for name, forms in _COLUMNS.items()
        if (present := [form for form in forms if form in table.columns])
    }
    for name in ("participant", "condition"):
        if name not in names:
            close = get_close_matches(name, table.columns, 1)
            remedy = f"Rename '{close[0]}'." if close else f"Add it, as in:\n{EXAMPLE}"
            raise RecordingError(f"{path} has no column '{name}'. {remedy}")
    return table, names


def _with_row(
    own: _File, table: Table, row: dict[str, str], start_s: float, end_s: float | None
) -> _File:
    if own.participant != row["participant"]:
        raise RecordingError(f"an earlier row gives {row['file']} to {own.participant}.")
    typed = dict(own.typed)
    for name, value in facts_as_typed(typed_facts(row | _rate(table, row))).items():
        if typed.setdefault(name, value) != value:
            raise RecordingError(f"an earlier row gives {row['file']} the {name} {typed[name]}.")
    eyes = row["eyes"].casefold().removeprefix("eyes").strip(" _-")
    eyes = {"ec": "closed", "eo": "open", "": eyes_of(row["condition"])}.get(eyes, eyes)
    if eyes not in ("open", "closed"):
        raise RecordingError(f"eyes is '{row['eyes'][:40]}'. Write open or closed.")
    if any(s.start_s < (end_s or inf) and start_s < (s.end_s or inf) for s in own.stretches):
        raise RecordingError(
            f"it overlaps an earlier row of {row['file']}. Give each its own start and end."
        )
    phase = row["phase"].casefold() or phase_of(row["condition"])
    stretch = Stretch(phase, row["condition"], row["level"], eyes, start_s, end_s)
    return replace(own, typed=typed, stretches=[*own.stretches, stretch])


def _rate(table: Table, row: dict[str, str]) -> dict[str, str]:
    """The rate with the table's own decimal mark settled."""
    text = row["rate"].casefold().removesuffix("hz")
    return {"rate": f"{table.number(text):.12g}"} if text else {}


def _located(folder: Path, text: str) -> Path:
    """The file that a cell names, whichever system's slashes and letter case it has."""
    written = Path(text.strip('"').replace("\\", "/"))
    parts = written.parts
    places = [(folder, parts)]
    if written.is_absolute() or PureWindowsPath(written).drive:
        # The study may have been moved here, with its table, from another computer.
        places += [
            (folder, parts[at:])
            for at in range(1, len(parts))
            if _folded(parts[at - 1]) == _folded(folder.resolve().name)
        ]
    for place, steps in places:
        for step in steps:
            place = _child(place, step)
        # `isfile` is false, not an error, for an impossible name.
        if os.path.isfile(place) or is_recording_folder(place):  # noqa: PTH113
            if not place.name.lower().endswith(SUFFIXES):
                raise RecordingError(f"{text} is no kind of recording that StressLab reads.")
            return place.resolve()
    raise RecordingError(f"there is no file {text[:200]}. Give its path from the table's folder.")


def _child(folder: Path, name: str) -> Path:
    if os.path.exists(folder / name) or not os.path.isdir(folder):  # noqa: PTH110, PTH112
        return folder / name
    alike = [path for path in folder.glob("*") if _folded(path.name) == _folded(name)]
    if len(alike) > 1:
        raise RecordingError(f"{name} may be {alike[0].name} or {alike[1].name}. Match its case.")
    return alike[0] if alike else folder / name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _load(path: Path, facts: Facts, participant: str, stretches: list[Stretch]) -> Recording:
    try:
        return load_labelled(path, facts, participant, stretches)
    except MissingFactsError as error:
        columns = ", ".join(FACT_NAMES[need] for need in error.needs)
        message = f"{error} The study table can say it too, under: {columns}."
        raise MissingFactsError(message, error.needs, error.signals) from None
