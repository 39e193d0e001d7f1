"""The columns of a study table that say when a block starts and ends."""

import re
from dataclasses import dataclass

from recording.errors import RecordingError
from recording.sheets.people import UNSAID
from spreadsheets import Table

_ROLES = {
    "start": ("start", "onset", "begin", "from"),
    "end": ("end", "stop", "offset", "finish", "to"),
    "duration": ("duration", "dur", "length"),
}
_UNIT = r"(?P<s>s|secs?|seconds?)|(?P<ms>ms|msec|milliseconds?)|(?P<min>mins?|minutes?)"
_SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0}
_HEADER = re.compile(
    rf"(?:block_?)?(?P<word>{'|'.join(word for words in _ROLES.values() for word in words)})"
    rf"(?P<time>_?time)?(?:[_,/(\[]*(?:in_)?(?:{_UNIT}|(?P<other>samples?|h|hours?))\.?[)\]]?)?"
)
_CELL_UNIT = re.compile(rf"(?<=\d)\s*(?:{_UNIT})\.?$", re.IGNORECASE)
_AGREE_S = 0.011
"""Three times that are each rounded to hundredths can be this far apart."""


@dataclass(frozen=True)
class Timing:
    """For each of start, end and duration that a table has: its column, and that one's unit."""

    table: Table
    columns: dict[str, str]
    units_s: dict[str, float]

    def span_s(self, cells: dict[str, str]) -> tuple[float, float | None]:
        """A row's start and end. With no end, the block runs to the last sample."""
        start_s, end_s, duration_s = (self._seconds(role, cells) for role in _ROLES)
        start_s = start_s or 0.0
        if duration_s is not None:
            if duration_s <= 0:
                raise RecordingError(f"{self.columns['duration']} must be more than 0.")
            if end_s is not None and abs(start_s + duration_s - end_s) > _AGREE_S:
                raise RecordingError(
                    f"{duration_s:g} s from {start_s:g} s does not end at {end_s:g} s. Correct "
                    f"or empty {self.columns['end']} or {self.columns['duration']}."
                )
            # Rounded, so that 0.1 + 0.2 does not overlap a block that starts at 0.3.
            end_s = round(start_s + duration_s, 9) if end_s is None else end_s
        if start_s < 0 or (end_s is not None and end_s <= start_s):
            start, end = self.columns.get("start", "start_s"), self.columns.get("end", "end_s")
            raise RecordingError(f"{start} must be 0 or more, and {end} later than it.")
        return start_s, end_s

    def _seconds(self, role: str, cells: dict[str, str]) -> float | None:
        text = cells[self.columns[role]] if role in self.columns else ""
        if text.casefold() in UNSAID:
            return None
        unit_s = _unit_s(own) if (own := _CELL_UNIT.search(text)) else self.units_s[role]
        return round(self.table.number(_CELL_UNIT.sub("", text)) * unit_s, 9)


def timing_of(table: Table, source: str, problems: list[str]) -> Timing:
    """A column that is named like a time and is not used as one is a problem."""
    timing = Timing(table, {}, {})
    headers = [header for name in table.columns if (header := _HEADER.fullmatch(name))]
    for role, words in _ROLES.items():
        own = [header for header in headers if header["word"] in words]
        for header in sorted(own, key=lambda h: (words.index(h["word"]), bool(h["time"]))):
            name = header.string
            cells = [row[name] for row in table.rows if row[name].casefold() not in UNSAID]
            if header["other"] and role not in timing.columns:
                raise RecordingError(f"{source}: give '{name}' in seconds, as '{role}_s'.")
            sure = header["word"] in ("start", "onset", "end", "duration") and not header["time"]
            timed = any(re.fullmatch(r"[\d.,]+", _CELL_UNIT.sub("", cell)) for cell in cells)
            # With no start beside it, an offset may as well be one.
            vague = header["word"] == "offset" and "start" not in timing.columns
            if role not in timing.columns and (sure or timed) and not vague:
                timing.columns[role], timing.units_s[role] = name, _unit_s(header)
            elif cells:
                problems.append(
                    f"{source}: '{name}' does not time the blocks. Their times are seconds from "
                    "the first sample, in one column for the start and one for the end or duration."
                )
    return timing


def _unit_s(found: re.Match[str]) -> float:
    return next((seconds for unit, seconds in _SECONDS.items() if found[unit]), 1.0)
