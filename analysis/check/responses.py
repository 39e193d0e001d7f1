"""Whether the participant's answers arrived."""

import math
from bisect import bisect_right
from collections.abc import Iterator

from analysis.check.markers import Episode, episodes
from analysis.check.wording import Finding, counted, listed
from recording.model import Recording, Row

_MISSED = ("timeout", "unanswered")
_ANSWER_SCREENS = ("rating", "question", "consent", "item")
_ANSWER_TABLES = ("ratings", "answers", "subtractions", "questionnaire_answers_log")
_CLICK_S = 1.0
"""A click on Pause or Stop takes the focus just before it cuts the trial."""
_LONG_WAIT_S = 20.0
_AUTOPILOT_MISSES = 4


class Responses:
    """The trials and other answers of a session, set against the times without a keyboard."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        markers = recording.markers
        self._changes = sorted(m.time for m in markers if m.kind in ("screen", "block_end"))
        self._starts = sorted(
            (m for m in markers if m.kind == "block_start"), key=lambda marker: marker.time
        )
        # The autopilot presses no keys.
        self._deaf: list[Episode] = (
            [] if recording.info.autopilot else episodes(recording, "focus_lost", "keyboard_lost")
        )
        self.trials = [self._judged(row) for row in recording.trials]
        """The rows of `trials`. One that went unanswered while keys could not arrive is invalid."""

    def findings(self) -> Iterator[Finding]:
        """What was lost, each with its remedy."""
        asking = [row for row in self.trials if row.get("outcome") != "shown"]
        task = [row for row in asking if row.get("phase") == "task"]
        outcomes = [row.get("outcome") for row in task]
        only_withheld = any(map(_withheld, task)) and set(outcomes).isdisjoint(_MISSED)
        unanswered = not (any(map(_answered, task)) or only_withheld)
        prevention = "Give the participant a keyboard of their own."
        if any(episode.marker.kind == "keyboard_lost" for episode in self._deaf):
            prevention = "Check the plug of the participant's keyboard."
        if invalid := [row for row in self.trials if row.get("outcome") == "invalid"]:
            lost = outcomes.count("invalid")
            fatal = lost > 0 and (unanswered or 2 * lost > len(task) - outcomes.count("unfinished"))
            remedy = "Repeat the session." if fatal else "Invalid trials are not scored."
            text = f"Answers were lost: key presses could not be registered in {len(invalid)} of "
            text += f"{counted(len(asking), 'trial')}, in {_blocks_of(invalid)}."
            yield fatal, f"{text} {remedy} {prevention}"
        if silent := self._silent(task):
            remedy = "Repeat the session." if unanswered else "Exclude that part from analyses."
            text = f"No response at all came in {listed(silent)}. {remedy}"
            yield unanswered, f"{text} Check the keyboard, and that the task was understood."
        if hindered := self._hindered():
            text = (
                "Key presses could not be registered while an answer was awaited in "
                f"{listed(hindered)}"
            )
            yield False, f"{text}, so it may be late or incomplete. Check it. {prevention}"
        if missing := self._missing():
            yield False, f"No answer is stored for {listed(missing)}. Treat it as missing."

    def _judged(self, row: Row) -> Row:
        """Older files call such a trial a time-out."""
        allowed_s = {"timeout": 0.0, "unfinished": _CLICK_S}.get(row.get("outcome", ""), math.inf)
        if self._deaf_s(row) > allowed_s:
            return row | {"outcome": "invalid", "correct": None}
        return row

    def _span(self, row: Row) -> tuple[float, float] | None:
        if not isinstance(onset := row.get("onset"), int | float):
            return None
        timed_s = row.get("deadline_s") if row.get("outcome") == "timeout" else None
        if length_s := row.get("response_time_s") or timed_s:
            return onset, onset + length_s
        later = bisect_right(self._changes, onset)
        return onset, self._changes[later] if later < len(self._changes) else math.inf

    def _deaf_s(self, row: Row) -> float:
        span = self._span(row) if self._deaf else None
        return sum(episode.overlap_s(*span) for episode in self._deaf) if span else 0.0

    def _turn(self, row: Row) -> int:
        """How many blocks had begun, which tells two of one name apart."""
        return bisect_right(self._starts, row.get("onset") or 0, key=lambda marker: marker.time)

    def _silent(self, task: list[Row]) -> list[str]:
        """Only a block with trials asks for responses. One rightly withheld proves no keyboard."""
        info = self._recording.info
        blocks: dict[tuple[str, int], list[Row]] = {}
        for row in task:
            blocks.setdefault((_name(row), self._turn(row)), []).append(row)
        silent = []
        for (name, _), rows in blocks.items():
            outcomes = [row.get("outcome") for row in rows]
            misses = sum(map(outcomes.count, _MISSED))
            if any(map(_answered, rows)) or outcomes.count("invalid") > misses:
                continue
            awaited = [row for row in rows if row.get("answer") != "" and not _withheld(row)]
            waited_s = sum(span[1] - span[0] for span in map(self._span, awaited) if span)
            # The autopilot lets some trials pass, and a shortened block may hold no others.
            if info.autopilot:
                silent += [name] * (misses >= _AUTOPILOT_MISSES)
            elif misses or _LONG_WAIT_S <= waited_s < math.inf:
                silent.append(name)
        return silent

    def _asked(self) -> list[Row]:
        """The screens that ask for an answer outside a trial."""
        rows: list[Row] = [
            {"onset": marker.time}
            for marker in self._recording.markers
            if marker.kind == "screen" and marker.name in _ANSWER_SCREENS
        ]
        return [r | {"block": self._starts[t - 1].name} for r in rows if (t := self._turn(r))]

    def _answers(self) -> list[Row]:
        return [row for table in _ANSWER_TABLES for row in self._recording.tables.get(table, [])]

    def _hindered(self) -> list[str]:
        spoilt = {_name(row) for row in self.trials if row.get("outcome") == "invalid"}
        rows = [r for r in self.trials if _answered(r) and _name(r) not in spoilt]
        rows += [*self._asked(), *self._answers()]
        return [_name(row) for row in rows if self._deaf_s(row) or row.get("outcome") == "invalid"]

    def _missing(self) -> list[str]:
        """A skipped or stopped block is reported as that."""
        recording = self._recording
        empty = [row for row in recording.tables.get("ratings", []) if row.get("value") is None]
        if recording.info.outcome != "imported":  # An export keeps the markers, not the tables.
            completed = {block.name for block in recording.blocks if block.outcome == "completed"}
            unstored = completed - {_name(row) for row in [*self._answers(), *self.trials]}
            empty += [row for row in self._asked() if _name(row) in unstored]
        return [_name(row) for row in empty]


def _withheld(row: Row) -> bool:
    """Whether pressing nothing was right, and was what the participant did."""
    silent = row.get("response") == "" and row.get("response_time_s") is None
    return silent and row.get("outcome") == "correct"


def _answered(row: Row) -> bool:
    return row.get("outcome") in ("correct", "incorrect", "answered") and not _withheld(row)


def _name(row: Row) -> str:
    return str(row.get("block") or row.get("level") or "the task")


def _blocks_of(rows: list[Row]) -> str:
    return listed([_name(row) for row in rows])
