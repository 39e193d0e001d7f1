"""The index over a finished recording."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np

from analysis.errors import AnalysisError
from analysis.index.model import DISCLAIMER, IndexModel
from analysis.index.tracker import Reading, Tracker
from analysis.study.fingerprint import fingerprint
from recording.model import Block, Marker, Recording, Row


@dataclass(frozen=True)
class Prediction:
    """Readings and blocks are timed in seconds from the first sample."""

    model: IndexModel
    readings: list[Reading]
    blocks: list[Block]
    cautions: list[str]

    @property
    def shown(self) -> list[Reading]:
        """The readings that have a value."""
        return [reading for reading in self.readings if reading.value is not None]

    @property
    def mean(self) -> float | None:
        """Over all that are shown."""
        return _mean(self.shown)

    def by_block(self) -> list[Row]:
        """The mean of the windows that lie wholly in each block."""
        rows = []
        for block in self.blocks:
            first = block.start + self.model.window_s - 0.02
            inside = [reading for reading in self.readings if first <= reading.time <= block.end]
            if inside:
                states = Counter(reading.state for reading in inside)
                counts = {state: states[state] for state in ("shown", "withheld")}
                rows.append(
                    {"block": block.name, "phase": block.phase, "index": _mean(inside)} | counts
                )
        return rows

    def to_json(self) -> dict[str, Any]:
        """As `predict --json` prints it."""
        return {
            "model": self.model.model_dump(
                include={"study", "task", "classes", "channels", "score"}
            ),
            "mean": self.mean,
            "blocks": self.by_block(),
            "cautions": self.cautions,
            "readings": [asdict(reading) for reading in self.readings],
        }


def predict(model: IndexModel, recording: Recording, rest: Recording | None = None) -> Prediction:
    """Calibrated on the recording's own opening rest, or else on the start of `rest`.

    Raises `AnalysisError` if the montage does not match, or there is nothing to calibrate on.
    """
    tracker = Tracker(model, recording.device)
    if rest is not None:
        if (rest.channels, rest.rate_hz) != (recording.channels, recording.rate_hz):
            raise AnalysisError(
                "The rest differs from the recording in channels or sampling rate. Give one that "
                "was recorded with the same set-up."
            )
        whole = [Marker(-np.inf, "block_start/rest", {"phase": "rest"})]
        _play(tracker, rest, rest.markers if _rests(rest) else whole)
        tracker.finish_calibration()
        tracker.restart()
    elif not _rests(recording):
        raise AnalysisError(
            "The index is calibrated on the participant's opening rest, and this recording has no "
            "rest block. Name a recording of their rest with `stresslab predict --rest`; it may "
            "be this one, if it opens with rest."
        )
    readings = _play(tracker, recording, recording.markers)
    if not tracker.finish_calibration():
        reasons = Counter(one.reason for one in readings if one.state == "withheld").most_common(1)
        cause = f" Most often: {reasons[0][0]}." if reasons else ""
        raise AnalysisError(
            f"The index needs {2 * model.window_s:g} s of rest with good electrodes to calibrate "
            f"on.{cause} Open the session with half a minute of rest."
        )
    zero = float(recording.time[0]) if len(recording.time) else 0.0
    readings = [replace(one, time=float(recording.time[one.sample]) - zero) for one in readings]
    blocks = [replace(b, start=b.start - zero, end=b.end - zero) for b in recording.blocks]
    cautions = _cautions(model, recording, tracker.calibrated_s)
    if rest is None and tracker.calibrated_after_task:
        cautions.insert(1, "It was calibrated on rest after a task, for lack of an opening rest.")
    if seen := _seen_in_training(model, recording, rest):
        cautions.insert(0, seen)
    return Prediction(model, readings, blocks, cautions)


def _seen_in_training(model: IndexModel, recording: Recording, rest: Recording | None) -> str:
    """A recording is known for certain. A code may be another study's, and so another person's."""
    prints = {fingerprint(one) for one in (recording, rest) if one is not None}
    flatters = (
        "it will look better here than on anyone new, even if there is no effect (data leakage). "
        "Use a model trained without them."
    )
    for code, known in model.trained_on.items():
        if prints.intersection(known):
            return f"The model was trained on this participant ({code}), so {flatters}"
    for code in model.trained_on:
        if code.casefold() == recording.info.participant.casefold():
            return (
                f"The model was trained on a participant {code} of {model.study}. If this is the "
                f"same person, {flatters}"
            )
    return ""


def _rests(recording: Recording) -> bool:
    return any(block.phase == "rest" for block in recording.blocks)


def _mean(readings: list[Reading]) -> float | None:
    values = [reading.value for reading in readings if reading.value is not None]
    return fmean(values) if values else None


def _play(tracker: Tracker, recording: Recording, markers: list[Marker]) -> list[Reading]:
    """Hand the recording over as the recorder did, with the stamps that it had then."""
    stamps = recording.time if recording.info.outcome == "imported" else recording.raw_time
    for marker in markers:
        tracker.follow(marker)
    news: dict[int, dict[str, bool]] = defaultdict(dict)
    for row in recording.tables.get("contact", []):
        sample = row.get("sample", recording.time.searchsorted(row["time"]))
        news[int(sample)][row["electrode"]] = row["touches"]
    gaps, bad = {gap.sample for gap in recording.gaps}, recording.bad_stretches
    ends = (end for stretch in bad for end in (stretch.start, stretch.stop))
    pieces = range(0, len(stamps), round(60 * recording.rate_hz))
    readings = []
    for start, stop in pairwise(sorted({*pieces, *news, *gaps, *ends, len(stamps)})):
        tracker.touch(news.get(start, {}))
        if any(stretch.start <= start < stretch.stop for stretch in bad):
            tracker.interrupt(stop - start)
        elif start in gaps:
            tracker.interrupt()
        readings += tracker.push(recording.data[start:stop], stamps[start:stop])
    return readings


def _cautions(model: IndexModel, recording: Recording, calibrated_s: float) -> list[str]:
    found = [DISCLAIMER]
    if recording.notices:
        found.append(f"This is not an ordinary session: {'; '.join(recording.notices)}.")
    if calibrated_s < (whole_s := model.calibration_windows * model.window_s):
        found.append(
            f"The baseline calibration had {calibrated_s:g} s of rest, not {whole_s:g} s, so it "
            "is imprecise."
        )
    if len({b.eyes for b in recording.blocks if b.phase in ("rest", "task")}) > 1:
        found.append(
            "The eyes were closed in some blocks and open in others, which moves the index."
        )
    return found + [f"In training: {caution}" for caution in model.cautions]
