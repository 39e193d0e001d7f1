"""The answers and scores of a session's questionnaires, each counted once."""

from recording.parts.recorded import Recorded, Row


def questionnaire_answers(recording: Recorded) -> list[Row]:
    """One row for each item of each questionnaire block, with the answer that stands."""
    return _standing(recording, "questionnaire_answers", "item")


def questionnaire_scores(recording: Recorded) -> list[Row]:
    """One row for each scale of each questionnaire block. `value` is None if it has no score.

    `name` is what analysis knows the scale by, such as `pss-10.total`.
    """
    return _standing(recording, "questionnaire_scores", "scale")


def questionnaire_values(recording: Recorded, measures: str) -> list[Row]:
    """The `state` or `trait` scores, and the answers that are in no scale, but for free text."""
    singles = [
        row | {"value": row["response"] if row["value"] is None else row["value"]}
        for row in questionnaire_answers(recording)
        if row["status"] == "answered" and row["type"] != "text" and not row["scales"]
    ]
    rows = [*questionnaire_scores(recording), *singles]
    return [row for row in rows if row["measures"] == measures and row["value"] is not None]


def self_reports(recording: Recorded) -> list[Row]:
    """The ratings, and the state scores as if they were ratings."""
    scores = [row for row in questionnaire_scores(recording) if row["measures"] == "state"]
    return [*recording.tables.get("ratings", []), *(r | {"scale": r["name"]} for r in scores)]


def _standing(recording: Recorded, table: str, key: str) -> list[Row]:
    """A block that crashed has only its log, in which a later row replaces an earlier one."""
    results = recording.tables.get(table, [])
    whole = {(row["block"], row[key]): row for row in results}
    logged = {(row["block"], row[key]): row for row in recording.tables.get(f"{table}_log", [])}
    rows = [*whole.values(), *(row for place, row in logged.items() if place not in whole)]
    return [row | {"name": f"{row['questionnaire']}.{row[key]}"} for row in rows]
