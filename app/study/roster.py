"""The optional list of participants that an experimenter puts in the study folder."""

from pathlib import Path

from app.session.plan import participant_problem
from spreadsheets import TableError

_NAMES = {f"participants.{extension}" for extension in ("csv", "tsv", "xlsx", "xls")}


def listed_participants(folder: Path) -> list[str]:
    """The codes in `participants.csv` or `.xlsx`, in order. Raises `TableError`."""
    paths = sorted(path for path in folder.glob("*") if path.name.lower() in _NAMES)
    if not paths:
        return []
    if len(paths) > 1:
        raise TableError(f"{paths[0]} and {paths[1].name} both list participants. Keep one.")
    from recording.sheets.people import read_keyed  # Slow to load, and most studies have no list.

    table, column = read_keyed(paths[0])
    codes: dict[str, str] = {}
    for line, row in zip(table.lines, table.rows, strict=True):
        if code := row[column]:
            if problem := participant_problem(code):
                raise TableError(f"{paths[0]}, line {line}: {problem}")
            if code.casefold() in codes:
                raise TableError(f"{paths[0]}, line {line}: {code} is listed twice. Keep one row.")
            codes[code.casefold()] = code
    return list(codes.values())
