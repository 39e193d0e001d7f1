"""CSV: the samples as they were recorded, and a file for each table. Gaps show in the times."""

import json
import math
from dataclasses import asdict
from pathlib import Path

from recording.exports.staging import deliver, drafts_in, require_free
from recording.exports.stream_tables import stream_tables, write_samples
from recording.exports.streams import named_streams
from recording.files import safe_name
from recording.gridded.grid import Warn
from recording.model import Recording, Row
from recording.names import distinct
from spreadsheets.writing import write_csv

EXCEL_ROWS = 1_048_576
_STRETCHES = ("blocks", "gaps", "bad")
"""The tables whose `start` and `end` are times."""
_ALWAYS = {"markers": ["time_s", "sample", "label", "detail"], "trials": ["block", "onset_s"]}


def write(recording: Recording, path: Path, warn: Warn) -> list[Path]:
    """Write the samples to `path`, and the tables beside it."""
    require_free(path)
    if len(recording.time) >= EXCEL_ROWS:
        warn(
            f"Excel shows {EXCEL_ROWS:,} rows, and there are {len(recording.time):,} samples. The "
            "file is whole: read it with pandas, R or MATLAB, and do not save it from Excel."
        )
    times = recording.time if len(recording.time) else [m.time for m in recording.markers]
    zero = float(times[0]) if len(times) else 0.0
    streams = named_streams(recording)
    tables = _tables(recording, zero) | stream_tables(streams, zero)
    stem = path.stem.removesuffix("_samples")
    names = distinct(["samples", *(safe_name(name).lower() for name in tables)])[1:]
    with drafts_in(path.parent) as drafts:
        write_samples(recording, zero, drafts / path.name)
        for name, stream in streams.items():
            write_samples(stream, zero, drafts / f"{stem}_stream-{name}.csv")
        for name, rows in zip(names, tables.values(), strict=True):
            columns = list(dict.fromkeys(key for row in rows for key in row)) or _ALWAYS.get(name)
            if columns:
                cells = ([_cell(row.get(column)) for column in columns] for row in rows)
                write_csv(drafts / f"{stem}_{name}.csv", columns, cells)
        return deliver(drafts, path.parent)


def _tables(recording: Recording, zero: float) -> dict[str, list[Row]]:
    info = recording.info
    session = {
        "participant": info.participant,
        "protocol": info.protocol_name,
        "outcome": info.outcome,
        "rate_hz": recording.rate_hz,
        "notices": "; ".join(recording.notices),
        # A header cannot say which columns are EEG, nor where a name ends and its unit begins.
        "channels": json.dumps([[c.name, c.type, c.unit] for c in recording.device.channels]),
    }
    markers: list[Row] = [
        {
            "time": marker.time,
            "sample": _sample_at(recording, marker.time),
            "label": marker.label,
            "detail": json.dumps(marker.detail, ensure_ascii=False, default=str)
            if marker.detail
            else "",
        }
        for marker in recording.markers
    ]
    tables: dict[str, list[Row]] = {
        "session": [session],
        "markers": markers,
        "trials": recording.trials,
        "blocks": list(map(asdict, recording.blocks)),
        "gaps": list(map(asdict, recording.gaps)),
    }
    tables |= {name: rows for name, rows in recording.tables.items() if name not in tables}
    tables.pop("model", None)  # One JSON text, too long for a spreadsheet's cell.
    return {
        name: [_from_zero(row, zero, name in _STRETCHES) for row in rows]
        for name, rows in tables.items()
    }


def _from_zero(row: Row, zero: float, stretch: bool) -> Row:
    times = ("start", "end") if stretch else ("time", "onset")
    moved = {}
    for key, value in row.items():
        if key in times and not isinstance(value, str):
            moved[f"{key}_s"] = None if value is None else round(float(value) - zero, 6)
        else:
            moved[key] = value
    return moved


def _sample_at(recording: Recording, time: float) -> int | None:
    """The nearest row of the samples, from 0, or None if none was taken at that time."""
    after = int(recording.time.searchsorted(time))
    around = [row for row in (after - 1, after) if 0 <= row < len(recording.time)]
    near = [row for row in around if abs(recording.time[row] - time) <= 1 / recording.rate_hz]
    return min(near, key=lambda row: abs(recording.time[row] - time), default=None)


def _cell(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
