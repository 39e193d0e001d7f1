"""What happened in a recording, as samples of its grid."""

import re
from dataclasses import dataclass, field

import numpy as np

from recording.gridded.grid import Grid, Warn
from recording.parts.markers import Block, Marker
from recording.parts.recorded import Row

GAP = "BAD_ACQ_SKIP"
"""The name by which MNE's filters know not to run across a stretch."""
_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True)
class Event:
    """An instant, or a stretch of `length` samples."""

    sample: int
    length: int
    label: str
    values: Row = field(default_factory=dict)
    marker: Marker | None = None


def one_line(text: str) -> str:
    """`text` without the control characters that formats use as separators."""
    # MNE keeps this word for itself, and refuses a file that has it.
    return _UNWRITABLE.sub(" ", text).replace("{COLON}", "{colon}").strip()


def labels_of(block: Block) -> Row:
    """What analysis groups a block by."""
    return {key: getattr(block, key) for key in ("phase", "condition", "level", "eyes")}


def events_of(grid: Grid, warn: Warn) -> list[Event]:
    """Notices, blocks, markers, gaps and bad stretches, in order of time."""
    recording = grid.recording
    events = [Event(0, 0, f"notice/{notice}") for notice in recording.notices]
    for block in recording.blocks:
        start, end = grid.edge_at(block.start), grid.edge_at(block.end)
        if end > start:
            values = labels_of(block) | {"outcome": block.outcome}
            events.append(Event(start, end - start, one_line(f"block/{block.name}"), values))
    # An export that was read in again has these as markers too.
    made = {(event.sample, event.label) for event in events}
    for marker in recording.markers:
        event = event_at(grid, marker.time, marker.label, marker.detail.get("duration"))
        if (event.sample, event.label) not in made:
            events.append(Event(event.sample, event.length, event.label, event.values, marker))
    if outside := sum("outside_s" in event.values for event in events):
        warn(
            f"{outside} marker(s) fell before the first sample or after the last. They stand at "
            "that end, as outside/LABEL."
        )
    for gap in grid.gaps:
        start, end = int(grid.rows[gap.sample - 1]) + 1, int(grid.rows[gap.sample])
        values = {"cause": gap.cause, "gap_s": float(gap.end - gap.start)}
        events.append(Event(start, end - start, GAP, values))
    for label, stretches in (("BAD_NO_SIGNAL", recording.bad_stretches), ("BAD_NAN", _holes(grid))):
        for stretch in stretches:
            if len(rows := grid.rows[stretch]):
                events.append(Event(int(rows[0]), int(rows[-1] - rows[0]) + 1, label))
    return sorted(events, key=lambda event: event.sample)


def event_at(grid: Grid, time: float, label: str, duration_s: object = None) -> Event:
    """Place an event. One beyond the samples is renamed, lest it be epoched where it was not."""
    sample, label = grid.sample_at(time), one_line(label) or "unlabelled"
    length = 0
    if isinstance(duration_s, int | float) and duration_s > 0:
        length = grid.edge_at(time + duration_s) - grid.edge_at(time)
    if outside_s := grid.outside_s(time):
        return Event(sample, length, f"outside/{label}", {"outside_s": round(outside_s, 6)})
    return Event(sample, length, label)


def _holes(grid: Grid) -> list[slice]:
    edges = np.flatnonzero(np.diff(grid.holes.eeg_missing, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
