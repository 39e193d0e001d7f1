"""All that the tables need of one recording, from one reading. This is what workers share."""

import logging
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from threadpoolctl import threadpool_limits

from analysis.body.measuring import measure
from analysis.body.summary import Measures
from analysis.check.responses import Responses
from analysis.check.signal import ASIDE_PHASES, signal_quality
from analysis.errors import AnalysisError
from analysis.quality.survey import survey
from analysis.signals.review import Review
from analysis.study.admission import Standing, judged
from analysis.study.reported import Trait, traits_of
from analysis.summary.averaging import Averager, Total
from analysis.summary.plan import Event
from analysis.summary.scalp import BlockEeg, Scalp
from recording import RecordingError, hdf5
from recording.model import Block, Marker, Recording, Row, SessionInfo, blocks_of
from recording.studies.model import Entry

_REPORTS = ("ratings", "questionnaire_")


@dataclass
class Attempt:
    """One go at a block. A pause does not end it."""

    stretches: list[Block]
    index: object = None
    """Its place in the protocol, which is the same when a resumed run begins it again."""
    eeg: BlockEeg = field(default_factory=BlockEeg)
    body: Measures | None = None
    trials: list[Row] = field(default_factory=list)
    evoked: dict[str, Total] = field(default_factory=dict)

    @property
    def block(self) -> Block:
        """Its name and labels."""
        return self.stretches[0]

    @property
    def outcome(self) -> str:
        """How it ended."""
        return self.stretches[-1].outcome.replace("paused", "interrupted")

    @property
    def duration_s(self) -> float:
        """Without its pauses."""
        return sum(one.end - one.start for one in self.stretches)

    @property
    def measured(self) -> bool:
        """Whether it has a row in the table of blocks."""
        return self.block.phase not in (*ASIDE_PHASES, "practice")


@dataclass
class Part:
    """One recording's share of the tables. It holds no samples."""

    entry: Entry
    info: SessionInfo
    problem: str = ""
    """Why it is left out, if it is."""
    standing: Standing = field(default_factory=Standing)
    verdict: str = ""
    start: float = 0.0
    """Its first sample, or with no EEG its first marker."""
    attempts: list[Attempt] = field(default_factory=list)
    montage: list[str] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)
    dropped: dict[str, str] = field(default_factory=dict)
    """Why an electrode of the montage is not among the channels."""
    unsupported: dict[str, str] = field(default_factory=dict)
    """Why a measure or a sense gives nothing, by its name."""
    reports: dict[str, list[Row]] = field(default_factory=dict)
    """The tables of ratings and questionnaires."""
    traits: list[Trait] = field(default_factory=list)
    prompted: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def duration_s(self) -> float:
        """Of the blocks that are measured."""
        return sum(one.duration_s for one in self.attempts if one.measured)


def read_part(entry: Entry, events: Sequence[Event], remove_blinks: bool) -> Part:
    """Never raises for the sake of one recording."""
    try:
        # Threaded BLAS adds in varying order, so results would depend on the number of workers.
        with threadpool_limits(1, "blas"):
            return _read(entry, entry.load(), events, remove_blinks)
    except (AnalysisError, RecordingError, OSError) as error:
        return unread(entry, str(error))
    except Exception as error:
        logging.getLogger(__name__).info("%s failed", entry.path, exc_info=True)
        return unread(entry, f"It could not be processed ({error!r}).")


def unread(entry: Entry, problem: str) -> Part:
    """A session that is left out was still a visit, which the order of the others must show."""
    part = Part(entry, SessionInfo(participant=entry.participant), problem)
    if entry.path.suffix.lower() in (".h5", ".hdf5"):
        with suppress(RecordingError, OSError):
            part.info, markers = hdf5.read_info(entry.path), hdf5.read_markers(entry.path)
            part.attempts = _attempts(
                blocks_of(markers, markers[-1].time if markers else 0), markers
            )
    part.standing = Standing((), 2 * part.info.rehearsal, part.info.id, part.info.resumes)
    return part


def _read(entry: Entry, recording: Recording, events: Sequence[Event], deblink: bool) -> Part:
    part = Part(entry, recording.info.model_copy(update={"protocol_text": ""}))
    part.attempts, part.traits = (
        _attempts(recording.blocks, recording.markers),
        traits_of(recording),
    )
    review, surveyed = Review.of(entry.path), survey(recording)
    quality, body = signal_quality(recording, surveyed), measure(recording, review)
    part.verdict, part.standing = judged(recording, quality, body if review == Review() else None)
    if not part.attempts:
        part.problem = "It has no labelled block. Describe it in a study table."
        return part
    part.start = float(recording.time[0] if len(recording.time) else recording.markers[0].time)
    part.reports = {n: rows for n, rows in recording.tables.items() if n.startswith(_REPORTS)}
    part.prompted = any(name.startswith("prompts") for name in recording.tables)
    part.unsupported, part.notes = dict(body.problems), [*recording.info.warnings, *body.notes]
    starts = [one.block.start for one in part.attempts]
    for trial in Responses(recording).trials:
        _attempt_of(trial, part.attempts, starts).trials.append(trial)
    measured = [one for one in part.attempts if one.measured]
    for one in measured:
        one.body = body.over_spans((block.start, block.end) for block in one.stretches)
    if not (recording.device.eeg_indices and len(recording.time)):
        part.unsupported["EEG"] = "It has no EEG channel. Name its sites with --channels."
        return part

    scalp = Scalp(recording, surveyed, quality, review)
    part.montage, part.channels, part.dropped = scalp.signal.channels, scalp.channels, scalp.dropped
    part.unsupported |= scalp.unsupported
    _add_evoked(recording, scalp, part.attempts, events)
    if deblink:
        scalp.remove_blinks()
    for one in measured:
        one.eeg = scalp.of(one.stretches)
    if review.components:
        part.notes.append("The review's ICA components are not removed in a summary.")
    return part


def _attempts(blocks: list[Block], markers: list[Marker]) -> list[Attempt]:
    """A stretch that no `block_start` marks goes on from a pause."""
    begun = {(m.name, m.time): m.detail.get("index") for m in markers if m.kind == "block_start"}
    found: list[Attempt] = []
    for block in blocks:
        if found and (block.name, block.start) not in begun:
            found[-1].stretches.append(block)
        else:
            found.append(Attempt([block], begun.get((block.name, block.start))))
    return found


def _attempt_of(trial: Row, attempts: list[Attempt], starts: list[float]) -> Attempt:
    """The last that had begun, and of those one that has the name which the trial gives."""
    onset = trial.get("onset")
    begun = attempts[: bisect_right(starts, onset)] if isinstance(onset, int | float) else []
    named = (one for one in [*begun[::-1], *attempts] if one.block.name == trial.get("block"))
    return next(named, (begun or attempts)[-1])


def _add_evoked(
    recording: Recording, scalp: Scalp, attempts: list[Attempt], events: Sequence[Event]
) -> None:
    """A marker's detail is taken to hold its block's labels too."""
    starts = [one.block.start for one in attempts]
    times: dict[tuple[int, str], list[float]] = {}
    for marker in recording.markers if scalp.channels else ():
        at = bisect_right(starts, marker.time) - 1
        if at < 0 or not any(b.start <= marker.time < b.end for b in attempts[at].stretches):
            continue
        block = attempts[at].block
        labels = {key: getattr(block, key) for key in ("phase", "condition", "level", "eyes")}
        detail = labels | {"block": block.name} | marker.detail
        for event in events:
            wanted = attempts[at].measured or {"phase", "block"} & set(event.where)
            if wanted and event.matches(marker.label, detail):
                times.setdefault((at, event.name), []).append(marker.time)
    if not (every := [time for own in times.values() for time in own]):
        return
    averager = Averager(scalp, recording.time, (min(every), max(every)))
    for (at, name), own in times.items():
        attempts[at].evoked[name] = averager.total(own)
