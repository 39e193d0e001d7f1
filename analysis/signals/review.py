"""What a person marked in a recording. It is stored beside the file, which stays untouched."""

import json
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from analysis.errors import AnalysisError
from recording.files import replace_text

_LARGEST_BYTES = 10 * 2**20
SAME_BEAT_S = 0.1
"""No heart beats twice within this time, so marks this close mean one beat."""
_SINCE_VERSION_2 = {"added_beats_s", "removed_beats_s"}


class Review(BaseModel):
    """The content of `<recording>.review.json`."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    format_version: Literal[1, 2] = 1
    bad_channels: list[str] = []
    bad_stretches_s: list[tuple[float, float]] = []
    """From the first sample, on the recording's time axis."""
    components: list[tuple[dict[str, float], bool]] = []
    """ICA components that were judged: the scalp pattern by channel, and whether to remove it.

    A pattern, unlike a component's number, is recognised again after another decomposition.
    """
    added_beats_s: list[float] = []
    """Heartbeats that the detector missed, in seconds from the first sample."""
    removed_beats_s: list[float] = []
    """Detections that are no heartbeats."""

    @field_validator("bad_stretches_s")
    @classmethod
    def _in_order(cls, stretches_s: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if any(end_s < start_s for start_s, end_s in stretches_s):
            raise ValueError("a stretch ends before it starts")
        return stretches_s

    @classmethod
    def of(cls, recording: Path) -> Self:
        """The review beside a recording, or an empty one. Raises `AnalysisError`."""
        path = review_path(recording)
        try:
            with path.open("rb") as file:
                content = file.read(_LARGEST_BYTES)
            # Notepad may have saved it with a byte order mark, or as UTF-16.
            return cls.model_validate_json(content.decode(json.detect_encoding(content), "replace"))
        except FileNotFoundError:
            return cls()
        except OSError as error:
            raise AnalysisError(f"{path.name} cannot be read ({error.strerror}).") from None
        except ValidationError as error:
            faults = {".".join(map(str, fault["loc"])): fault["msg"] for fault in error.errors()}
            if "format_version" in faults:
                raise AnalysisError(
                    f"{path.name} is in a format that this version cannot read. Update StressLab."
                ) from None
            fault = ": ".join(filter(None, next(iter(faults.items()))))
            raise AnalysisError(
                f"{path.name} cannot be read ({fault}). Mend or remove it."
            ) from None

    def save(self, recording: Path) -> None:
        """Store it beside the recording. Raises `AnalysisError`."""
        path = review_path(recording)
        # The oldest format that holds it, so that a colleague's older StressLab can read it.
        version = 2 if self.added_beats_s or self.removed_beats_s else 1
        stored = self.model_copy(update={"format_version": version})
        lacking = None if version == 2 else _SINCE_VERSION_2
        try:
            replace_text(path, stored.model_dump_json(indent=1, exclude=lacking))
        except OSError as error:
            raise AnalysisError(
                f"The change was not saved: {path.name} cannot be written ({error.strerror}). "
                "Make its folder writable, or copy the study to one that is."
            ) from None

    def with_channel(self, name: str, bad: bool) -> Self:
        """A copy with a channel marked or unmarked."""
        others = [other for other in self.bad_channels if other != name]
        return self.model_copy(update={"bad_channels": others + [name] * bad})

    def with_stretch(self, start_s: float, end_s: float, bad: bool) -> Self:
        """A copy with a span marked or unmarked. It joins the stretches that it touches."""
        kept = []
        for first, last in sorted(self.bad_stretches_s):
            if last < start_s or first > end_s:
                kept.append((first, last))
            elif bad:
                start_s, end_s = min(start_s, first), max(end_s, last)
            else:
                kept += [(a, b) for a, b in ((first, start_s), (end_s, last)) if a < b]
        kept += [(start_s, end_s)] * (bad and start_s < end_s)
        return self.model_copy(update={"bad_stretches_s": sorted(kept)})

    def with_beat(self, time_s: float, present: bool) -> Self:
        """A copy with a heartbeat added or removed. The opposite mark, if there, is taken back."""
        marks = {True: self.added_beats_s, False: self.removed_beats_s}
        # A beat added beside a removed one moves it, so only the very same time takes that back.
        reach_s = 0.0005 if present else SAME_BEAT_S
        if undone := [s for s in marks[not present] if abs(s - time_s) <= reach_s]:
            marks[not present] = [s for s in marks[not present] if s not in undone]
        else:
            others = [s for s in marks[present] if abs(s - time_s) > SAME_BEAT_S]
            marks[present] = sorted([*others, round(time_s, 4)])
        beats = {"added_beats_s": marks[True], "removed_beats_s": marks[False]}
        return self.model_copy(update=beats | {"format_version": 2 if any(marks.values()) else 1})


def review_path(recording: Path) -> Path:
    """Where the review of a recording is kept."""
    return recording.with_name(f"{recording.name}.review.json")
