"""The untidy ends of a table: stray rows, and columns that only later rows have."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from recording.formats.text.timing import unix_unit_s
from spreadsheets.layout import Layout, is_clock, is_comment, is_number, split

Rows = list[list[str]]

_LAST_ROWS, _MOST_STRAYS = 40, 16
_ZERO = re.compile(r"[0.,]*([eE][+-]?0+)?")


def last_rows(tail: bytes, layout: Layout) -> Rows:
    """The last rows of numbers in `tail`, whose first and last line may be cut."""
    lines = tail.decode(errors="replace").splitlines()[1:-1][-_LAST_ROWS:]
    rows = (split(line, layout.separator) for line in lines)
    return [row for row in rows if _holds_values(row) and row not in layout.above]


def without_stray_first(layout: Layout, named: int, warnings: list[str]) -> Layout:
    """Leave out a first row that is a piece of one, or zeros where the others have the time."""
    if len(layout.rows) < 4:
        return layout
    first, second, *_ = rows = layout.rows
    others = {len(row) for row in rows[1:]}
    short = len(first) < min(others) and width_of(first) < min(map(width_of, rows[1:]))
    long = width_of(first) > max(named, *others) and is_number(first[width_of(first) - 1])
    blank = all(map(_ZERO.fullmatch, first)) and any(
        is_clock(cell) or _is_unix_time(layout, cell) for cell in second
    )
    if not (short or long or blank):
        return layout
    warnings.append(f"Line {layout.first_line + 1} is no row of samples, and was left out.")
    return replace(layout, first_line=layout.first_line + 1, rows=rows[1:])


def late_columns(layout: Layout, last: Rows) -> range:
    """The columns at the right that the first rows lack, and that all the last rows have."""
    early = max(map(width_of, layout.rows[:3]))
    late = [row for row in last[-_LAST_ROWS // 2 :] if width_of(row) >= early]
    if len(late) < 3:
        return range(0)
    # Decimal commas that begin half way down also make more cells.
    if _decimals(layout.rows[0]) and not any(_decimals(row[:early]) for row in late):
        return range(0)
    widened = min(map(len, late)) > len(layout.rows[0])
    return range(early, (max if widened else min)(map(width_of, late)))


def padded(blocks: Iterable[bytes], layout: Layout, late: range) -> Iterator[bytes]:
    """The blocks, with missing values in the late columns of the rows that lack them."""
    padding, begun = f"{layout.separator}nan".encode(), False

    def lacking(line: bytes) -> int:
        cells = split(line.decode(), layout.separator)
        early = late.start <= len(cells) < late.stop and cells not in layout.above
        return late.stop - len(cells) if early and _holds_values(cells) else 0

    for block in blocks:
        if not begun and len(layout.rows[0]) < late.stop:
            lines = block.split(b"\n")
            counts = [*map(lacking, lines)]
            begun = any(lines) and not any(counts[-3:])
            block = b"\n".join(line + padding * n for line, n in zip(lines, counts, strict=True))
        yield block


def without_stray_last(
    blocks: Iterable[bytes], separator: str, fits: Callable[[list[str]], bool], warnings: list[str]
) -> Iterator[bytes]:
    """The blocks, less a few last lines that have numbers but not the cells of a row."""
    held = b""
    for block in blocks:
        if block.count(b"\n", 0, 2**16) > _MOST_STRAYS or len(block) > 2**16:
            if held:
                yield held
            held = block
        else:
            held += block
    end, strays = len(held), 0
    for _ in range(_MOST_STRAYS):
        start = held.rfind(b"\n", 0, max(end - 1, 0)) + 1
        cells = split(held[start:end].decode().rstrip("\n"), separator)
        if _holds_values(cells) and fits(cells):
            if strays:
                what = "line is" if strays == 1 else f"{strays} lines are"
                warnings.append(f"The last {what} left out: cut short, or no row of samples.")
                held = held[:end]
            break
        strays, end = strays + _holds_values(cells), start
        if not end:
            break
    yield held


def _holds_values(cells: list[str]) -> bool:
    return not is_comment(cells[0]) and any(is_number(cell) or is_clock(cell) for cell in cells)


def width_of(row: list[str]) -> int:
    """The number of cells up to the last that is filled."""
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _decimals(row: list[str]) -> bool:
    return any("." in cell for cell in row)


def _is_unix_time(layout: Layout, cell: str) -> bool:
    try:
        return unix_unit_s(layout.number(cell)) is not None
    except ValueError:
        return False
