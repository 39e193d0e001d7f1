"""Samples as CSV, whether the EEG's or a further device's, and the tables that describe those."""

from pathlib import Path

import numpy as np

from recording.exports.streams import description
from recording.model import Recording, Row, Stream
from recording.names import distinct
from spreadsheets.writing import write_columns

_ROWS_AT_ONCE = 32_768


def write_samples(source: Recording | Stream, zero: float, path: Path) -> None:
    """The seconds since `zero`, and a column for each channel."""
    titles = [f"{c.name} ({c.unit})" if c.unit else c.name for c in source.device.channels]
    pieces = (slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(source.time), _ROWS_AT_ONCE))
    batches = ([np.round(source.time[p] - zero, 6), *source.data[p].T] for p in pieces)
    write_columns(path, distinct(["time_s", *titles]), batches)


def stream_tables(streams: dict[str, Stream], zero: float) -> dict[str, list[Row]]:
    """What each stream is, and where it has gaps."""
    return {
        "streams": [{"stream": name} | description(s.device) for name, s in streams.items()],
        "stream-gaps": [
            {
                "stream": name,
                "start_s": round(float(gap.start - zero), 6),
                "end_s": round(float(gap.end - zero), 6),
                "sample": gap.sample,
                "cause": gap.cause,
            }
            for name, stream in streams.items()
            for gap in stream.gaps
        ],
    }
