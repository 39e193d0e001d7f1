"""Finding the table in a file: its sheet, its direction and its header."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path

from recording.errors import RecordingError
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.text import ends
from recording.formats.text.headers import name_and_unit
from recording.formats.text.sheet import Sheet
from recording.sites import microvolts_per, site_name
from spreadsheets.cells import WORKBOOKS, named_sheets
from spreadsheets.layout import Layout, find_layout, is_comment, is_number, split
from spreadsheets.lines import last_bytes, row_blocks, text_blocks

MAX_WHOLE_BYTES = 200 * 2**20
"""For what cannot be read in blocks: a workbook, or a table with its channels in rows."""
_MAX_COLUMNS = 1000
_SD_CARD = re.compile(rb"(?m)^[0-9A-F][A-F](,[0-9A-F]{6}){8}")
_UNIT = re.compile(r"[(\[]?(units?:?|m?s|sec|seconds|g|hz|%|-|a\.?u\.?|n/?a|)[)\]]?", re.IGNORECASE)


def open_sheet(path: Path, facts: Facts) -> Sheet:
    """The table of numbers in a text file or workbook."""
    size = path.stat().st_size
    with path.open("rb") as file:
        workbook = file.read(4).startswith(WORKBOOKS)
    if workbook and size > MAX_WHOLE_BYTES:
        raise RecordingError(f"{path} is over 200 MB, the limit for a workbook. Save it as CSV.")

    def blocks_of_file() -> Iterator[bytes]:
        return row_blocks(_worksheet(path, facts)) if workbook else text_blocks(path)

    blocks = blocks_of_file()
    head, layout = _begin(blocks, path, "\t" if workbook else "")
    tail = head if workbook else last_bytes(path)
    if _has_channels_in_rows(layout):
        if size > MAX_WHOLE_BYTES:
            raise RecordingError(
                f"{path} has its channels in rows and is over 200 MB, the limit for such a table. "
                "Save it with one channel a column."
            )
        blocks = row_blocks(_turned(head + b"".join(blocks), layout, path))
        head, layout = _begin(blocks, path, "\t")
        tail = b""
    if ends.width_of(layout.rows[0]) > _MAX_COLUMNS:
        raise RecordingError(f"{path} has over 1,000 columns, the limit. Is it the right file?")
    warnings: list[str] = []
    named = len(layout.above[-1]) if layout.above else 0
    layout, header, units = _header(ends.without_stray_first(layout, named, warnings))
    titles = layout.above[: len(layout.above) - bool(header) - bool(units)]
    title = "\n".join(" ".join(filter(None, row)) for row in titles)
    last, blocks = ends.last_rows(tail, layout), chain([head], blocks)
    if late := ends.late_columns(layout, last):
        blocks = ends.padded(blocks, layout, late)
        if late.stop > len(header):
            number = max(late.start, len(header)) + 1
            warnings.append(f"Column {number} has no name, and starts later than the others.")
        header += [""] * (late.stop - len(header)) * bool(header)
    return Sheet(path, layout, blocks, title, header, units, last, blocks_of_file, late, warnings)


def _begin(blocks: Iterator[bytes], path: Path, separator: str) -> tuple[bytes, Layout]:
    head = next(blocks, b"")
    if len(head) < 2**16:  # A last line with no line end comes as a block of its own.
        head += next(blocks, b"")
    if _SD_CARD.search(head, 0, 2**12):
        raise RecordingError(
            f"{path} is an OpenBCI SD card file, in hexadecimal counts. Convert it with the "
            "OpenBCI GUI, and choose the converted file."
        )
    if not (layout := find_layout(head, str(path), separator)):
        raise RecordingError(
            f"{path} has no rows of numbers, so it is no recording. Choose the file that holds "
            "the samples."
        )
    return head, layout


def _worksheet(path: Path, facts: Facts) -> Iterator[list[str]]:
    sheets = {}
    for name, rows in named_sheets(path.read_bytes(), str(path)).items():
        top = list(islice(rows, 100))
        width = max(map(len, top), default=0)
        numbers = sum(is_number(cell) for row in top for cell in row)
        sheets[name] = (numbers, width, chain(top, rows))
    most = max((numbers for numbers, _, _ in sheets.values()), default=0)
    fitting = [name for name, (numbers, _, _) in sheets.items() if numbers >= min(most, 50)]
    chosen = fitting
    if facts.stream:
        chosen = [name for name in sheets if name.casefold() == facts.stream.casefold()]
    if len(chosen) != 1:
        raise MissingFactsError(
            f"Say which sheet of {path} to read, with --stream: {', '.join(fitting)}.", ("stream",)
        )
    _, width, rows = sheets[chosen[0]]
    return (row + [""] * (width - len(row)) for row in rows)


def _has_channels_in_rows(layout: Layout) -> bool:
    rows, width = layout.rows, ends.width_of(layout.rows[0])
    sites = [site for row in rows if (site := site_name(name_and_unit(row[0])[0]))]
    if 2 * len(set(sites)) >= len(rows) and width > 3:
        return True
    words = sum(not is_number(cell) for row in layout.above[-1:] for cell in row if cell)
    return 2 * words < width and width > max(4 * len(rows), 200 if layout.above else 140)


def _turned(content: bytes, layout: Layout, path: Path) -> Iterator[tuple[str, ...]]:
    lines = content.decode().split("\n")[layout.first_line :]
    if sum(map(bool, lines)) > _MAX_COLUMNS:
        raise RecordingError(f"{path} has over 1,000 channels, the limit. Is it the right file?")
    rows = [cells for line in lines if any(cells := split(line, layout.separator))]
    return zip_longest(*rows, fillvalue="")


def _counts_up(row: list[str]) -> bool:
    """Whether this is a header of column numbers, such as pandas writes."""
    numbers = row[not row[0].isdecimal() : ends.width_of(row)]
    return len(numbers) > 2 and any(
        numbers == [str(first + at) for at in range(len(numbers))] for first in (0, 1)
    )


def _header(layout: Layout) -> tuple[Layout, list[str], list[str]]:
    """The layout, the column names and the row of units. Either list may be empty."""
    above, rows = layout.above, layout.rows
    width = min(ends.width_of(row) for row in rows[:3])
    units: list[str] = []
    if len(above) > 1 and _are_units(above[-1], above[-2]):
        *above, units = above
    header = list(above[-1]) if above else []
    if header:
        commented = is_comment(header[0])
        header[0] = header[0].lstrip("#%/ ")
        if layout.separator == " ":
            text = re.sub(r"(?i)\b(EEG|Right)\0|\0(?=[(\[])", _join, "\0".join(header).strip("\0"))
            header = header if len(header) == width else text.split("\0")
        if len(header) > width:
            header = _rejoined(header, layout.separator)
        named = sum(map(bool, header))
        sited = _sites(header)
        # One name may state something, as OpenViBE's `Time:128Hz` does. A title does little else.
        statements = sum(bool(re.search(r"\w ?[:=] ?\w", cell)) for cell in header)
        stated = statements > (named >= max(width, 3))
        if not sited and (2 * named <= width or stated or (commented and named != width)):
            header, units = [], []
    if not header and len(rows) > 1 and _counts_up(rows[0]) and not _counts_up(rows[1]):
        header = [] if rows[0][0] in ("", "0", "1") else rows[0]
        above = [*above, rows[0]] if header else above
        layout = replace(layout, above=above, first_line=layout.first_line + 1, rows=rows[1:])
    # R leaves its column of row numbers without a name.
    if header and len(header) == width - 1 and [row[0] for row in rows[:3]] == ["1", "2", "3"]:
        header.insert(0, "")
    return layout, header[: ends.width_of(header)], units


def _rejoined(header: list[str], separator: str) -> list[str]:
    """A separator within brackets is part of a name, though no quotes say so."""
    names: list[str] = []
    open_brackets = 0
    for cell in header:
        names.append(names.pop() + separator + cell if open_brackets > 0 else cell)
        open_brackets = sum(map(names[-1].count, "([{")) - sum(map(names[-1].count, ")]}"))
    return header if open_brackets > 0 else names


def _join(match: re.Match[str]) -> str:
    return match[0].replace("\0", " ")


def _sites(row: list[str]) -> int:
    return sum(bool(site_name(name_and_unit(cell)[0])) for cell in row)


def _are_units(row: list[str], above: list[str]) -> bool:
    named = {cell for cell in row if cell}
    # A header does not say the same thing again and again.
    if 2 * len(named) <= sum(map(bool, row)) and ends.width_of(above) >= ends.width_of(row):
        return True
    if _sites(above) > 1 and not _sites(row) and all(len(cell) < 8 for cell in named):
        return ends.width_of(above) >= ends.width_of(row)
    volts = [bool(microvolts_per(cell.strip("()[]"))) for cell in row]
    known = sum(volt or bool(_UNIT.fullmatch(c)) for volt, c in zip(volts, row, strict=True))
    return any(volts) and 2 * known >= len(row)
