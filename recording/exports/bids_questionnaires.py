"""A session's questionnaires as BIDS behavioural tables.

They are not under phenotype/, which has one row a person: a session may ask one form twice.
"""

from pathlib import Path
from typing import Any

import numpy as np

from recording.exports.bids_tables import MISSING, cell, json_text, tsv_text
from recording.gridded.grid import Grid
from recording.model import Row
from recording.questionnaires import questionnaire_answers, questionnaire_scores

_COMMON = {
    "questionnaire": "The questionnaire's name.",
    "measures": "Whether the questionnaire is about a state or a trait.",
    "name": "What StressLab's analysis calls the item or scale.",
    "onset_s": "When the item, or for a score the last page, was shown, on the EEG's time axis.",
    "block": "The protocol's block.",
    "phase": "The block's part in the protocol.",
    "condition": "The block's experimental condition.",
    "level": "How hard the block was.",
    "response_time_s": "The time taken to answer an item.",
    "low": "The lowest possible value.",
    "high": "The highest possible value.",
}
_ANSWERS = {
    "item": "The item's id.",
    "type": "The kind of item.",
    "instructions": "The questionnaire's instructions, in its first row.",
    "stem": "The words that led up to the question.",
    "question": "The question as it was put.",
    "options": "The answers to choose from.",
    "reversed": "Whether the item is reverse-scored.",
    "scales": "The scales that the item counts towards.",
    "status": "answered, declined or unanswered.",
    "response": "The answer in words.",
    "value": "The answer's number, as given.",
    "points": "The value after any reverse scoring.",
    "changes": "How often the answer was changed.",
}
_SCORES = {
    "scale": "The scale's name.",
    "value": "The score; n/a if too many items are missing.",
    "answered": "How many of the scale's items were answered.",
    "items": "How many items the scale has.",
    "method": "How the items' points make the score.",
    "most_missing": "How many items may be missing.",
    "under_stress": "Which way the score is expected to move under stress.",
    "finished": "Whether every item was answered or declined.",
}


def write_questionnaires(grid: Grid, vhdr: Path, task_name: str) -> None:
    """The answers and the scores that stand, in beh/ beside the EEG's folder."""
    start, _, run = vhdr.name.removesuffix("_eeg.vhdr").rpartition("_")
    for label, standing, columns in (
        ("answers", questionnaire_answers(grid.recording), _ANSWERS),
        ("scores", questionnaire_scores(grid.recording), _SCORES),
    ):
        if not standing:
            continue
        path = vhdr.parents[1] / "beh" / f"{start}_acq-{label}_{run}_beh.tsv"
        path.parent.mkdir(exist_ok=True)
        rows = [_cells(grid, row) for row in standing]
        path.write_text(tsv_text(rows), encoding="utf-8")
        sidecar: dict[str, Any] = {"TaskName": task_name}
        for column in dict.fromkeys(key for row in rows for key in row):
            text = (_COMMON | columns).get(column, f"The questionnaire's own {column}.")
            sidecar[column] = {"Description": text} | (
                {"Units": "s"} if column.endswith("_s") else {}
            )
        path.with_suffix(".json").write_text(json_text(sidecar), encoding="utf-8")


def _cells(grid: Grid, row: Row) -> Row:
    """BIDS keeps a column called onset for tables of events."""
    cells = {}
    for key, value in row.items():
        if key != "onset":
            cells[key] = cell(value)
        elif cell(value) != MISSING:
            cells["onset_s"] = f"{float(grid.seconds_at(np.array(value, float))):.6f}"
    return cells
