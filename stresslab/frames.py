"""A recording's tables as data frames, with times in seconds from its first sample."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

import pandas as pd

from analysis.check.responses import Responses
from recording.model import Marker, Recording, Row
from recording.questionnaires import questionnaire_answers, questionnaire_scores

_LABELS = ("phase", "condition", "level", "eyes")
_ANSWERED = ("block", "phase", "condition", "level", "onset_s", "response_time_s")
_COLUMNS = {
    "markers": ("time_s", "label", "block", *_LABELS, "trial"),
    "blocks": ("name", "start_s", "end_s", *_LABELS, "outcome"),
    "trials": (*_ANSWERED, "trial", "response", "correct", "outcome"),
    "ratings": (*_ANSWERED, "scale", "value", "low", "high"),
    "gaps": ("start_s", "end_s", "sample", "cause"),
    "questionnaire_scores": ("block", "name", "value", "low", "high"),
    "questionnaire_answers": ("block", "name", "response", "value"),
}
"""What a table has even with no rows, so that a loop over a study does not stop at such a one."""
_STRETCHES = ("blocks", "gaps", "bad")
_ROWS = {
    "markers": lambda recording: marker_rows(recording, trials=False),
    "blocks": lambda recording: list(map(asdict, recording.blocks)),
    "gaps": lambda recording: list(map(asdict, recording.gaps)),
    "trials": lambda recording: Responses(recording).trials,
    "questionnaire_scores": questionnaire_scores,
    "questionnaire_answers": questionnaire_answers,
}


def table_names(recording: Recording) -> list[str]:
    """Those that `table_frame` gives."""
    return list(dict.fromkeys([*_COLUMNS, *recording.tables]))


def table_frame(recording: Recording, name: str) -> pd.DataFrame:
    """Trials are as the check judges them, and each questionnaire counts once."""
    rows = _ROWS[name](recording) if name in _ROWS else recording.tables.get(name, [])
    return frame_of(recording, rows, name)


def frame_of(recording: Recording, rows: Iterable[Row], name: str) -> pd.DataFrame:
    """Rows of the table of that name."""
    frame = pd.DataFrame(list(rows))
    if frame.empty:
        return pd.DataFrame(columns=list(_COLUMNS.get(name, ())))
    zero = zero_of(recording)
    times = ("start", "end") if name in _STRETCHES else ("time", "onset")
    moved = [key for key in times if key in frame and pd.api.types.is_numeric_dtype(frame[key])]
    frame = frame.drop(columns=[f"{key}_s" for key in moved], errors="ignore")
    frame[moved] = (frame[moved] - zero).round(6)
    if name == "markers" and "trial" not in frame:
        frame["trial"] = float("nan")
    if "correct" in frame and frame["correct"].dropna().isin([True, False]).all():
        # One unscored trial would make it a column of objects, which cannot select rows.
        frame["correct"] = frame["correct"].astype("boolean")
    return frame.rename(columns={key: f"{key}_s" for key in moved})


def zero_of(recording: Recording) -> float:
    """The first sample, or in a run without EEG the first marker."""
    times = recording.time if len(recording.time) else [one.time for one in recording.markers]
    return float(times[0]) if len(times) else 0.0


def marker_rows(recording: Recording, trials: bool) -> list[Row]:
    """Each marker with its block's labels and its detail, and with `trials` its trial's results."""
    markers, blocks = recording.markers, recording.blocks
    found, judged = [], Responses(recording).trials
    by_block: dict[str, list[Row]] = {}
    for row in judged:
        if isinstance(row.get("onset"), int | float):
            by_block.setdefault(str(row.get("block")), []).append(row)
    trial: Row = {}
    for marker in markers:
        # One block ends at the very flip at which the next begins.
        ending = marker.kind in ("block_end", "pause")
        within = (
            one
            for one in blocks
            if (
                one.start < marker.time <= one.end if ending else one.start <= marker.time < one.end
            )
        )
        block = next(within, None)
        labels = {key: getattr(block, key, "") for key in _LABELS}
        own = by_block.get(block.name, []) if block else []
        trial = _trial_of(marker, own, trial) if own else {}
        results = {key: value for key, value in trial.items() if trials or key == "trial"}
        results.pop("onset", None)
        head = {"time": marker.time, "label": marker.label, "block": getattr(block, "name", "")}
        detail = {key: value for key, value in marker.detail.items() if value is not None}
        # A trial's level may differ from its block's, and its outcome from the feedback shown.
        more = detail | results
        if "label" in more:  # A likely name for a column of a study's own table of trials.
            more["own_label"] = more["label"]
        found.append(head | labels | more | head)
    return found


def _trial_of(marker: Marker, trials: Sequence[Row], running: Row) -> Row:
    """A trial's screens name it. Keys, sounds and feedback belong to the screen before them."""
    if marker.kind in ("block_start", "block_end"):
        return {}
    if marker.kind != "screen":
        return running
    number = marker.detail.get("trial")
    if number is None:
        begun = (row for row in trials if row["onset"] == marker.time)
        return next(begun, running if "outcome" in marker.detail else {})
    # A block that is run twice numbers its trials twice.
    named = (row for row in trials if row.get("trial") == number)
    return min(named, key=lambda row: abs(row["onset"] - marker.time), default={})
