"""The events table of a BIDS recording, and its description."""

import json
from typing import Any

from lettering.names import word_characters
from recording.exports.bids_tables import MISSING, cell, tsv_text
from recording.gridded.events import Event, event_at, labels_of
from recording.gridded.grid import Grid
from recording.model import Row

_ANSWERED = {
    "trials": "trial",
    "ratings": "rating",
    "answers": "answer",
    "subtractions": "subtraction",
}
_FIRST = ("onset", "duration", "trial_type", "value", "sample")
_LABELS = ("phase", "condition", "level", "eyes")
_RENAMED = {"response_time_s": "response_time", "value": "rating"}
_RESERVED = (*_FIRST, "HED", "stim_file", "stim_type", "channel", "description", "ch_names")
_COLUMNS = {
    "onset": "Time of the nearest sample, at the nominal rate.",
    "duration": "Length of a block or a bad stretch, or the time until a response.",
    "trial_type": "A marker's label; block/NAME for an unbroken stretch of a block; trial, rating, "
    "answer or subtraction for a row of results; BAD_... for samples without signal; notice/... "
    "for what was simulated; outside/... for what happened beyond the samples.",
    "value": "The number of this trial_type in this recording's BrainVision marker file.",
    "sample": "The nearest sample, from 0.",
    "block": "The protocol's block.",
    "phase": "The block's part in the protocol, such as rest or task.",
    "condition": "The block's experimental condition.",
    "level": "How hard the block was.",
    "eyes": "Whether the eyes were to be open or closed.",
    "outcome": "How a block ended, or whether a trial was correct, incorrect, timed out or cut.",
    "detail": "The marker's details, as JSON.",
    "trial": "The trial's number in its block.",
    "problem": "The problem as it was put.",
    "answer": "The right answer.",
    "response": "What the participant answered.",
    "correct": "Whether the response was right: true or false.",
    "deadline_s": "The time allowed for a response.",
    "response_time": "Time from the onset to the response.",
    "scale": "What was rated.",
    "rating": "The rating given.",
    "low": "The lowest value of the scale.",
    "high": "The highest value of the scale.",
    "question": "The question as it was put.",
    "cause": "Why samples are missing.",
    "gap_s": "True time between the samples on either side of a gap.",
    "outside_s": "Time before the first sample (negative) or after the last.",
}


def with_results(grid: Grid, events: list[Event]) -> list[Event]:
    """The events and the rows of results, each with all of its columns."""
    blocks = grid.recording.blocks
    found = []
    for event in events:
        values = event.values
        if marker := event.marker:
            if block := next((b for b in blocks if b.start <= marker.time < b.end), None):
                values = {"block": block.name} | labels_of(block) | values
            if marker.detail:
                detail = json.dumps(marker.detail, ensure_ascii=False, default=str)
                values = values | {"detail": detail}
        found.append(Event(event.sample, event.length, _trial_type(event.label), values))
    for table, label in _ANSWERED.items():
        for row in grid.recording.tables.get(table, []):
            time = row.get("onset", row.get("time"))
            if isinstance(time, int | float) and cell(time) != MISSING:
                event = event_at(grid, time, label, row.get("response_time_s"))
                found.append(
                    Event(event.sample, event.length, event.label, _own(row) | event.values)
                )
    return sorted(found, key=lambda event: event.sample)


def table_of(
    events: list[Event], codes: dict[str, int], rate_hz: float
) -> tuple[str, dict[str, Any]]:
    """The text of events.tsv, and what events.json says of its columns."""
    rows = []
    for event in events:
        times = (f"{event.sample / rate_hz:.7f}", f"{event.length / rate_hz:.7f}")
        first = zip(_FIRST, (*times, event.label, codes[event.label], event.sample), strict=True)
        rows.append({key: cell(value) for key, value in (dict(first) | event.values).items()})
    text = tsv_text(rows, (*_FIRST, *_LABELS))
    described: dict[str, Any] = {}
    for column in text.partition("\n")[0].split("\t"):
        described[column] = {"Description": _COLUMNS.get(column, f"The task's own {column}.")}
        if column.endswith("_s") or column in ("onset", "duration", "response_time"):
            described[column]["Units"] = "s"
    return text, described


def _trial_type(label: str) -> str:
    return f"marker/{label}" if label == MISSING else cell(label)


def _own(row: Row) -> Row:
    """A row of results under names that mean nothing else to BIDS or MNE."""
    values = {}
    for key, value in row.items():
        if key not in ("onset", "time"):
            name = _RENAMED.get(key) or word_characters(key, "_")
            values[f"task_{name}" if name in _RESERVED or not name else name] = value
    return values
