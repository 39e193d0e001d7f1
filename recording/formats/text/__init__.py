"""Recordings that are tables: text files and workbooks."""

from pathlib import Path

from recording.errors import RecordingError
from recording.formats.contents import Contents
from recording.formats.facts import Facts
from recording.formats.text import (
    brainflow,
    emotiv,
    enobio,
    mind_monitor,
    muselsl,
    openbci,
    opensignals,
    own_export,
    packed,
    plain,
)
from recording.formats.text.opening import open_sheet
from recording.sheets.assays import refuse_assays
from spreadsheets import TableError

_DIALECTS = (
    own_export,
    opensignals,
    enobio,
    emotiv,
    openbci,
    mind_monitor,
    muselsl,
    packed,
    brainflow,
    plain,
)
"""Each has `matches(sheet, facts)` and `read(sheet, facts)`. The first that matches reads."""


def read(path: Path, facts: Facts) -> Contents:
    """What the table holds, whichever program wrote it."""
    refuse_assays(path)
    try:
        sheet = open_sheet(path, facts)
        dialect = next(dialect for dialect in _DIALECTS if dialect.matches(sheet, facts))
        contents: Contents = dialect.read(sheet, facts)
    except TableError as error:
        raise RecordingError(str(error)) from None
    contents.warnings += sheet.warnings
    return contents
