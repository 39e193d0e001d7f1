"""Tables of participants, and the traits in their other columns."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from recording.sheets.identifying import identifies
from spreadsheets import Table, TableError, read_table

Traits = dict[str, str | float]

CODE_COLUMNS = (
    "participant",
    "participant_id",
    "participant_code",
    "code",
    "subject",
    "subject_id",
    "id",
)
UNSAID = {"", "n/a", "na", "nan", "#n/a", "null", "-", "–", "—", "?"}
_NUMERAL = re.compile(r"[+−-]?[.,]?\d[\d '’]*([.,]\d*|([.,]\d{3})+([.,]\d+)?)?([eE][+-]?\d+)?")
_SEXES = {"f": "F", "female": "F", "m": "M", "male": "M"}
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median):?", re.IGNORECASE)
_OWN_CODE = "stresslab_code"


def read_keyed(path: Path, names: Sequence[str] = CODE_COLUMNS) -> tuple[Table, str]:
    """A table, and the first of `names` that is one of its columns. Raises `TableError`."""
    failures = []
    for column in names:
        try:
            table = read_table(path, expect=[column])
        except TableError as error:
            failures.append(error)
            continue
        while table.rows and _SUMMARY.fullmatch(table.rows[-1][column]):
            table = replace(table, rows=table.rows[:-1], lines=table.lines[:-1])
        return table, column
    # A fault in the rows shows only under the right name, and says more than a missing column.
    raise next((f for f in failures if "there is no column" not in str(f)), failures[0])


def person(code: str) -> str:
    """A code in the one spelling that tables and file names are matched by."""
    return code.casefold().removeprefix("sub-")


def traits_in(path: Path | None, problems: list[str]) -> dict[str, Traits]:
    """Each `person`'s traits. A table that cannot be read is a problem, and gives none."""
    if path is None:
        return {}
    try:
        table, code = read_keyed(path)
    except TableError as error:
        problems.append(f"{error} The participants have no traits.")
        return {}
    problems += table.warnings
    if not any(row[code] for row in table.rows):
        problems.append(f"{path.name} lists nobody under '{code}', so there are no traits.")
    return traits_of(table, code, [name for name in table.columns if name != code], path, problems)


def traits_of(
    table: Table, code: str, columns: Iterable[str], path: Path, problems: list[str]
) -> dict[str, Traits]:
    """A participant's rows may each state some traits. One that they disagree on is left out."""
    people: dict[str, Traits] = {}
    identifying = []
    for column in columns:
        disputed: dict[str, str] = {}
        spelling: dict[str, str] = {}
        said = [
            (line, row, _narrow(row[column]))
            for line, row in zip(table.lines, table.rows, strict=True)
            if row[code] and row[column].casefold() not in UNSAID
        ]
        entries = dict.fromkeys((person(row[code]), text) for _, row, text in said)
        if said and column != _OWN_CODE and identifies(column, [text for _, text in entries]):
            identifying.append(column)
            continue
        numeric = 2 * sum(bool(_NUMERAL.fullmatch(text)) for _, _, text in said) > len(said)
        for line, row, text in said:
            try:
                spelt = text if numeric else spelling.setdefault(label_key(text), text)
                value = _value(table, column, spelt, numeric)
            except TableError as error:
                problems.append(f"{path.name}, line {line}: {error} It is left out.")
                continue
            first = people.setdefault(person(row[code]), {}).setdefault(column, value)
            if str(first).casefold() != str(value).casefold():
                disputed[person(row[code])] = row[code]
        for key in disputed:
            del people[key][column]
        if disputed:
            problems.append(
                f"{path.name}: '{column}' differs between the rows of "
                f"{', '.join(list(disputed.values())[:8])}, so it is no trait of theirs."
            )
    if identifying:
        problems.append(
            f"{path.name}: columns that could identify someone are left out of the traits: "
            f"{', '.join(identifying)}."
        )
    return people


def label_key(text: str) -> str:
    """What is left of a label when case, width, spacing and a final full stop do not count."""
    return " ".join(_narrow(text).casefold().split()).removesuffix(".")


def _narrow(text: str) -> str:
    """Without wide and other variant letters. Raised digits and fractions stay: 10² is not 102."""
    return "".join(
        part if at % 2 else unicodedata.normalize("NFKC", part)
        for at, part in enumerate(re.split("([²³¹¼-¾⁰-₎⅐-⅟①-⓿]+)", text))
    )


def _value(table: Table, column: str, text: str, numeric: bool) -> str | float:
    if column == _OWN_CODE:
        return text
    if numeric:
        return table.number(text)
    return _SEXES.get(text.casefold().rstrip("."), text) if column in ("sex", "gender") else text
