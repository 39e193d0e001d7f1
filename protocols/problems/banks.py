"""Item banks: spreadsheets of problems, one a row."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from protocols.problems.answers import exact_value, quantity, readings
from yamlfiles import suggestion

if TYPE_CHECKING:
    from spreadsheets import Table

BUNDLED = Path(__file__).parents[1] / "builtin" / "word-problems.csv"
MAX_ITEMS = 10_000
MAX_TEXT = 2000
MAX_ANSWER = 40
_CONTENT = ("text", "image", "sound")
_MOST_WARNINGS = 5
_MOST_DECIMALS = 6
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#N/A|#{3,}|=.+|Err:\d+")
_PLACEHOLDER = re.compile(r"(?i:n/a|n\.a\.?|nan|null|tb[acd]|todo)|NA|na|[-–—?.…]+")
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?([-/.])\d\d?\1\d{2,4}|\d\d?(-|\. ?)[^\W\d]{3,4}\.?(-\d+)?"
    r"|[A-Z][a-z]{2}[- ]\d\d|\d\d?月\d\d?日"
)
_QUOTED = re.compile(r'["“„](.+)["”“]')
_AS_TEXT = "If exactly this is to be typed, put it in double quotes"


class BankError(ValueError):
    """A bank cannot be used. The message gives the file, the line, the cause and the remedy."""


@dataclass(frozen=True)
class Item:
    """One problem. Its `id` is what later visits know it by."""

    id: str
    level: str
    text: str
    image: Path | None
    sound: Path | None
    answer: str | float
    line: int

    @property
    def answer_text(self) -> str:
        return self.answer if isinstance(self.answer, str) else _written(self.answer)

    def has_level(self, level: str) -> bool:
        """`Easy.` counts as `easy`, so that a slip does not drop a problem unnoticed."""
        own, other = (unicodedata.normalize("NFKC", name) for name in (self.level, level))
        return own.casefold().rstrip(".") == other.casefold().rstrip(".")


@dataclass(frozen=True)
class Bank:
    """A file's items, and what may have been misread in it."""

    items: tuple[Item, ...]
    warnings: tuple[str, ...]


@runtime_checkable
class DrawsItems(Protocol):
    """A block that uses up one item of a bank."""

    def pool(self, folder: Path) -> tuple[Item, ...]:
        """The items that it chooses from."""


def shortage(schedule: Iterable[object], folder: Path, seen_items: Collection[str]) -> str:
    """Why these blocks cannot all have an item that is new to the participant, or else ''."""
    try:
        pools = [block.pool(folder) for block in schedule if isinstance(block, DrawsItems)]
    except BankError as error:
        return str(error)
    unseen = [{item.id for item in pool if item.id not in seen_items} for pool in pools]
    for pool, left in zip(pools, unseen, strict=True):
        needed = max(1, sum(not left.isdisjoint(other) for other in unseen))
        if len(left) < needed:
            return (
                f"The run needs {needed} of the '{pool[0].level}' problems, but only {len(left)} "
                f"of the bank's {len(pool)} are new to this participant. "
                "Add problems of that level to the bank, or name another bank in the protocol."
            )
    return ""


def read_bank(path: Path) -> Bank:
    """Read a CSV or XLSX file. Raises `BankError`."""
    try:
        status = path.stat()
    except OSError as error:
        raise BankError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    return _read(path.absolute(), status.st_mtime_ns, status.st_size)


def check_media(path: Path, items: Iterable[Item]) -> None:
    """Raise `BankError` if an item's picture or sound file is missing."""
    for item in items:
        for file in filter(None, (item.image, item.sound)):
            try:
                if file.is_file():
                    continue
                names = sorted(other.name for other in file.parent.iterdir())
            except (OSError, ValueError):
                names = []
            hint = suggestion(file.name, names)
            if not hint.startswith("Did"):
                hint = "Give its path from the bank's folder."
            raise BankError(f"{path.name}, line {item.line}: there is no file {file}. {hint}")


# Cached, so that no block starts late because a workbook is being read again.
@lru_cache(maxsize=16)
def _read(path: Path, *version: int) -> Bank:
    from spreadsheets import TableError, read_table
    from spreadsheets.shown import shown_cells

    try:
        table = read_table(path, expect=("level", "answer"))
        shown = shown_cells(path, table, ("text", "answer"))
    except TableError as error:
        raise BankError(str(error)) from None
    for names in (("level",), ("answer",), _CONTENT):
        if not set(names) & set(table.columns):
            raise BankError(
                f"{path.name}: there is no column named {' or '.join(map(repr, names))}. "
                f"Add it, or rename one of: {', '.join(table.columns[:20])}."
            )
    if not 0 < len(table.rows) <= MAX_ITEMS:
        raise BankError(
            f"{path.name} has {len(table.rows)} problems. Give 1 to {MAX_ITEMS}, one a row."
        )
    items, doubts = [], {}
    first_lines: dict[tuple[str, str], int] = {}
    for row, line in zip(table.rows, table.lines, strict=True):
        formatted = {name: shown[line, name] for name in row if (line, name) in shown}
        item, doubt = _item(path, table, row, formatted, line)
        items.append(item)
        # One problem under two ids could come up at both visits.
        for kind, key in (("problem", _digest(row)), ("id", item.id)):
            if (earlier := first_lines.setdefault((kind, key), line)) != line:
                raise BankError(
                    f"{path.name}, line {line}: the same {kind} is already on line {earlier}. "
                    "Change or remove one."
                )
        if doubt:
            doubts[line] = f"{path.name}, line {line}: {doubt}"
    warnings = [*table.warnings, *list(doubts.values())[:_MOST_WARNINGS]]
    if more := list(doubts)[_MOST_WARNINGS:]:
        listed = ", ".join(f"line {line}" for line in more[:100]) + "…" * (len(more) > 100)
        warnings.append(f"{path.name}: more answers are in doubt, on {listed}.")
    return Bank(tuple(items), tuple(warnings))


def _digest(row: dict[str, str]) -> str:
    """Not the row number: sorting the sheet must not make a seen problem look new."""
    content = "\n".join(" ".join(row.get(column, "").split()) for column in _CONTENT)
    return hashlib.sha256(content.encode()).hexdigest()[:12]


def _item(
    path: Path, table: "Table", row: dict[str, str], formatted: dict[str, str], line: int
) -> tuple[Item, str]:
    """The item, and any doubt of its answer. `formatted` has what a workbook's numbers show."""
    from spreadsheets import TableError

    cells = row | formatted
    text, image, sound = content = [cells.get(column, "") for column in _CONTENT]
    if " " not in text:  # Pasted from a web page, it would have nowhere to wrap.
        text = text.replace("\xa0", " ")
    level, answer = cells.get("level", ""), cells.get("answer", "")
    faults = {
        "the problem is empty. Fill in 'text', 'image' or 'sound'": not any(content),
        "the level is empty. Give one, such as 'easy'": not level,
        "the answer is empty. Give the number or word to be typed": not answer,
        f"the text is over {MAX_TEXT} characters. Shorten it": len(text) > MAX_TEXT,
        f"the answer is over {MAX_ANSWER} characters. Shorten it": len(answer) > MAX_ANSWER,
        f"the answer is '{answer[:MAX_ANSWER]}', not a result. Type the value itself": bool(
            _SPREADSHEET_ERROR.fullmatch(answer)
        ),
        f"the answer is '{answer[:MAX_ANSWER]}', which stands for none. Fill it in. {_AS_TEXT}": (
            bool(_PLACEHOLDER.fullmatch(answer))
        ),
    }
    for fault, found in faults.items():
        if found:
            raise BankError(f"{path.name}, line {line}: {fault}.")
    files = [path.parent / name.replace("\\", "/") if name else None for name in (image, sound)]
    try:
        value, doubt = _value(table, answer, has_point="answer" in formatted)
    except TableError as error:
        raise BankError(f"{path.name}, line {line}: the answer {error}") from None
    if not isinstance(value, str) and len(_written(value)) > MAX_ANSWER:
        raise BankError(f"{path.name}, line {line}: the answer is too long to type in full.")
    return Item(row.get("id") or _digest(row), level, text, files[0], files[1], value, line), doubt


def _value(table: "Table", answer: str, has_point: bool) -> tuple[str | float, str]:
    """What an answer means, and any doubt of that."""
    if quoted := _QUOTED.fullmatch(answer):
        return quoted[1], ""
    if not (found := quantity(answer)):
        return answer, _doubt_of_text(answer)
    digits, power = found
    value, *others = readings(digits)
    if unsure := bool(others) and not has_point and not power:
        # Only the file can say whether its 1,250 is a thousand or so, or one or so.
        value = table.number(digits)
    value = float(Decimal(repr(value)).scaleb(power)) + 0
    if unsure:
        remedy = "To leave no doubt, write it with no thousands separator, or with a fourth decimal"
    elif len(_written(value).partition(".")[2].lstrip("0")) > _MOST_DECIMALS:
        remedy = "A reply needs every one of those decimals, so round it"
    elif power > 10 and len(digits) > 5:
        remedy = "If the spreadsheet dropped digits, format the column as text and type it again"
    else:
        return value, ""
    return value, f"the answer {answer} was read as {_written(value)}. {remedy}."


def _doubt_of_text(answer: str) -> str:
    if _DATE.fullmatch(answer):
        return (
            f"the answer is the date {answer}. If the spreadsheet made that of a fraction, "
            "format the column as text and type it again."
        )
    # The digit of H2O or B12 is part of a word.
    numeral = re.search(r"(?<![^\W_])\d", answer) or any(
        unicodedata.category(character) == "No" for character in answer[:1]
    )
    if numeral and exact_value(answer) is None:
        return (
            f"the answer '{answer}' is not one number, so only that very text counts as right. "
            f"Write the number alone. {_AS_TEXT}."
        )
    return ""


def _written(number: float) -> str:
    """As a participant can type it, with no exponent."""
    return f"{Decimal(f'{number:.15g}'):f}"
