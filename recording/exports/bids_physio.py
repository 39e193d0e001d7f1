"""Further devices as BIDS physio files, beside their EEG."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from recording.exports.bids_places import OWN_KEY
from recording.exports.bids_tables import MISSING, cell, json_text
from recording.exports.streams import description, even_rows, on_axis
from recording.gridded.grid import Grid, Warn
from recording.model import Stream
from recording.names import distinct

_STANDARD_NAMES = {"ecg": "cardiac", "ppg": "cardiac", "resp": "respiratory"}
_TIME = {"Description": "When the sample was taken, as an onset of the events.", "Units": "s"}
_ROWS_AT_ONCE = 32_768


def write_physio(grid: Grid, beside: Callable[[str], Path], warn: Warn) -> None:
    """A pair of files for each stream. `beside` completes the recording's name."""
    labels: set[str] = set()
    for name, stream in on_axis(grid, warn):
        label = re.sub(r"[^a-z0-9]", "", name)
        while label in labels:
            label += "x"
        labels.add(label)
        rows, rate_hz = even_rows(stream)
        channels, standard = stream.device.channels, dict(_STANDARD_NAMES)
        titles = [standard.pop(c.type, "") or re.sub(r"\W+", "_", c.name.lower()) for c in channels]
        time, *columns = distinct(["time", *titles])
        sidecar = {
            "SamplingFrequency": round(rate_hz, 9),
            "StartTime": round(float(stream.time[0]), 6),
            "Columns": [*columns, time],
            "ManufacturersModelName": cell(stream.device.name),
            **{
                column: {"LongName": c.name, "Description": c.type, "Units": cell(c.unit)}
                for column, c in zip(columns, channels, strict=True)
            },
            time: _TIME,
            OWN_KEY: description(stream.device)
            | {"name": name, "gaps": [[gap.sample, gap.cause] for gap in stream.gaps]},
        }
        beside(f"recording-{label}_physio.json").write_text(json_text(sidecar), encoding="utf-8")
        _write_table(stream, rows, beside(f"recording-{label}_physio.tsv.gz"))


def _write_table(stream: Stream, rows: np.ndarray, path: Path) -> None:
    empty = "\t".join([MISSING] * (stream.data.shape[1] + 1)) + "\n"
    skipped = np.diff(rows, prepend=-1) - 1
    # The validator objects to a name or a date in the gzip header.
    with path.open("wb") as raw, gzip.GzipFile("", "wb", 6, raw, mtime=0) as file:
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            values = np.where(
                np.isfinite(stream.data[part]), stream.data[part].astype(str), MISSING
            )
            lines = zip(
                skipped[part].tolist(), values.tolist(), stream.time[part].tolist(), strict=True
            )
            text = (empty * n + "\t".join([*cells, f"{time:.6f}\n"]) for n, cells, time in lines)
            file.write("".join(text).encode())
