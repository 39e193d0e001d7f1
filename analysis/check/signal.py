"""How good and how complete the signal is, by electrode and by block."""

from dataclasses import dataclass

import numpy as np

from analysis.quality.status import Contact
from analysis.quality.survey import Survey
from analysis.signals.epochs import Mask, mask_of, samples_of
from recording.model import Block, Recording

GOOD_SHARE = 0.9
"""An electrode that reads EEG for less of the time earns a warning."""
KEPT_SHARE = 0.75
"""An electrode that is readable for less of the session, of rest or of task is left out."""
ASIDE_PHASES = ("instructions", "rating", "break")
"""Phases whose EEG nobody will analyse. In a break the headset may even be off."""


@dataclass(frozen=True)
class Standing:
    """How an electrode did over some time. `eeg_share` is None where nothing could be judged."""

    eeg_share: float | None
    fault: str
    """The commonest state other than EEG, or empty."""
    fault_share: float


@dataclass(frozen=True)
class ElectrodeQuality(Standing):
    """One electrode over the part of the session that matters."""

    name: str
    amplitude_uv: float
    mains_uv: float
    kept: bool


@dataclass(frozen=True)
class BlockQuality:
    """One unbroken stretch of a block. Times count from the first sample."""

    name: str
    phase: str
    outcome: str
    start_s: float
    duration_s: float
    missing_s: float
    electrodes: list[Standing]


@dataclass(frozen=True)
class SignalQuality:
    """The findings of the three filters, and the holes in the signal."""

    electrodes: list[ElectrodeQuality]
    blocks: list[BlockQuality]
    gaps: list[dict[str, float | str]]
    mains_hz: int | None
    trim_start_s: float
    trim_end_s: float
    still_s: float
    missing_s: float
    unreadable_share: float
    """The share of the judged time in which most electrodes were unreadable at once."""
    lost_share: float
    """The share of the time that matters which is missing, stands still or is too broken up."""


def stretches(recording: Recording) -> list[Block]:
    """The blocks, or the whole recording as one where no protocol ran."""
    if recording.blocks or not len(recording.time):
        return recording.blocks
    start = float(recording.time[0])
    return [Block("whole recording", start, start + recording.duration_s)]


def origin(recording: Recording) -> float:
    """The time that the check counts from."""
    if len(recording.time):
        return float(recording.time[0])
    return min((marker.time for marker in recording.markers), default=0.0)


def signal_quality(recording: Recording, survey: Survey) -> SignalQuality:
    """Sum up a survey. Practice, pauses and the like do not count against an electrode."""
    blocks, zero, rate_hz = stretches(recording), origin(recording), recording.rate_hz
    counted = [b for b in blocks if b.phase not in (*ASIDE_PHASES, "practice")] or blocks
    scope = mask_of(recording, counted)
    spells = survey.spells
    in_scope, readable = spells.counts(scope), spells.readable
    judged = in_scope * spells.judged
    # While the whole headset is off, no single electrode is to blame.
    worn = spells.judged & (2 * readable.sum(axis=1) >= readable.shape[1])
    kept = np.full(readable.shape[1], judged.any())
    phases = [mask_of(recording, (b for b in blocks if b.phase == p)) for p in ("rest", "task")]
    for part in (scope, *phases):
        counts = spells.counts(part & scope) * (worn if judged[worn].any() else spells.judged)
        if counts.any():
            kept &= counts @ readable / counts.sum() >= KEPT_SHARE
    electrodes = [
        ElectrodeQuality(
            standing.eeg_share,
            standing.fault,
            standing.fault_share,
            recording.channels[column],
            float(survey.amplitude_uv[index]),
            float(survey.mains_uv[index]),
            bool(kept[index]),
        )
        for index, (column, standing) in enumerate(
            zip(recording.device.eeg_indices, _standings(survey, scope), strict=True)
        )
    ]
    missing_s = sum(_missing_s(recording, block) for block in counted)
    unjudged_s = float(in_scope[~spells.judged].sum()) / rate_hz
    return SignalQuality(
        electrodes=electrodes,
        blocks=[
            BlockQuality(
                block.name,
                block.phase,
                block.outcome,
                block.start - zero,
                block.end - block.start,
                _missing_s(recording, block),
                _standings(survey, samples_of(recording, block)),
            )
            for block in blocks
        ],
        gaps=[
            {"start_s": gap.start - zero, "duration_s": gap.end - gap.start, "cause": gap.cause}
            for gap in recording.gaps
            if not any(b.phase == "break" and b.start < gap.start < gap.end < b.end for b in blocks)
        ],
        mains_hz=survey.mains_hz,
        trim_start_s=survey.trim_start_s,
        trim_end_s=survey.trim_end_s,
        still_s=float(survey.still.sum()) / rate_hz,
        missing_s=missing_s,
        unreadable_share=float(judged[~worn].sum() / max(judged.sum(), 1)),
        lost_share=(missing_s + unjudged_s) / max(sum(b.end - b.start for b in counted), 1e-9),
    )


def _standings(survey: Survey, samples: Mask | slice) -> list[Standing]:
    faults = survey.shares(samples)
    standings = []
    for index, share in enumerate(faults.pop(Contact.EEG)):
        if np.isnan(share):
            standings.append(Standing(None, "", 0.0))
        else:
            most, fault = max((float(v[index]), state.value) for state, v in faults.items())
            standings.append(Standing(float(share), fault if most else "", most))
    return standings


def _missing_s(recording: Recording, block: Block) -> float:
    """The time in gaps, and before the first or after the last sample."""
    if not len(recording.time):
        return block.end - block.start
    first = float(recording.time[0])
    holes = [(-np.inf, first), (first + recording.duration_s, np.inf)]
    holes += [(gap.start + 1 / recording.rate_hz, gap.end) for gap in recording.gaps]
    return sum(max(min(end, block.end) - max(start, block.start), 0.0) for start, end in holes)
