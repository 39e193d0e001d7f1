"""One recording on its way through cleaning."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from analysis.body.measuring import measure
from analysis.body.summary import Body
from analysis.quality.status import Contact
from analysis.quality.survey import UNJUDGED, Survey, survey
from analysis.signals.epochs import Mask, runs
from analysis.signals.repeats import repeated
from analysis.signals.review import Review
from analysis.spectrum import Floats
from recording.model import Recording
from recording.sites import microvolts_per

_SHORTEST_SEGMENT_S = 1.0


@dataclass
class Signal:
    """A copy of the samples, which cleaning steps change in place. Samples keep their indices."""

    data: Floats
    """(EEG channels, samples), float64 µV. Zero outside the segments."""
    channels: list[str]
    rate_hz: float
    segments: list[slice]
    """Runs of finite signal with no gap, seam or padding. No filter may reach across two."""
    usable: Mask
    """The samples that epochs may hold."""
    mains_hz: int | None = None
    ecg: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """(ECG channels, samples), in µV where the unit is known. Cleaning leaves it alone."""
    bad_channels: list[str] = field(default_factory=list)
    """Found or marked bad, and not yet repaired."""
    review: Review = field(default_factory=Review)
    notes: list[str] = field(default_factory=list)
    """What was skipped, repaired or removed, a sentence each."""
    off: Mask = field(default_factory=lambda: np.zeros((0, 0), bool))
    """(EEG channels, samples): where the raw signal read AIR, railed or flat."""
    contact_shares: dict[Contact, Floats] = field(default_factory=dict)
    """By state, each channel's share of the usable raw signal. Filters would disguise a rail."""
    block_edges: list[int] = field(default_factory=list)
    """The samples at which a block starts or ends. They tell nothing of its class."""
    recording: Recording | None = field(default=None, repr=False)
    """What it is a copy of."""

    @cached_property
    def body(self) -> Body:
        """Heart, skin and breathing, as reviewed. Cleaning leaves them alone."""
        return measure(self.recording, self.review) if self.recording else Body(0.0, 0.0)

    @classmethod
    def of(
        cls, recording: Recording, review: Review | None = None, surveyed: Survey | None = None
    ) -> Self:
        """Raw, with what the file, the quality filters and a person know to be bad."""
        review, device = review or Review(), recording.device
        surveyed = surveyed or survey(recording)
        eeg = recording.data[:, device.eeg_indices].T
        names = [device.channels[index].name for index in device.eeg_indices]
        finite = np.isfinite(eeg)
        # One dead lead is a bad channel; it must not cost the others their samples.
        dead = finite.sum(axis=1) < finite.sum(axis=1).max(initial=0) / 2
        present = finite[~dead].all(axis=0)
        for stretch in recording.bad_stretches:
            present[stretch] = False
        # Where the file's padding is known to the sample, the survey's margin is not needed.
        for run in runs(surveyed.still):
            present[run] &= not present[run].all()
        segments = _segments(recording, present)
        usable = np.zeros(len(present), bool)
        for segment in segments:
            usable[segment] = True
        data = np.where(usable & ~dead[:, None], eeg, 0.0).astype(np.float64, order="C")
        heart = [(i, c.unit) for i, c in enumerate(device.channels) if c.type == "ecg"]
        ecg = np.zeros((len(heart), len(usable)))
        for row, (column, unit) in zip(ecg, heart, strict=True):
            row[:] = np.nan_to_num(recording.data[:, column], posinf=0, neginf=0) * usable
            row *= microvolts_per(unit) or 1.0
        if device.kind == "replayed":
            usable &= ~repeated(eeg.T)
        for start_s, end_s in review.bad_stretches_s:
            edges = recording.time.searchsorted(recording.time[:1] + np.array([start_s, end_s]))
            usable[slice(*edges)] = False
        bad = [n for n, off in zip(names, dead, strict=True) if off or n in review.bad_channels]
        signal = cls(
            data, names, device.rate_hz, segments, usable, surveyed.mains_hz, ecg, bad, review
        )
        signal.recording = recording
        signal.contact_shares = surveyed.shares(usable)
        signal.off = (~surveyed.readable() & (surveyed.states != UNJUDGED)).T
        times = [time for block in recording.blocks for time in (block.start, block.end)]
        signal.block_edges = recording.time.searchsorted(times).tolist()
        return signal


def _segments(recording: Recording, present: Mask) -> list[slice]:
    # Where a replay changes file or loops, the signal jumps though no sample is missing.
    seams = [m.time - 0.5 / recording.rate_hz for m in recording.markers if m.kind == "replay"]
    cuts = {gap.sample for gap in recording.gaps} | set(recording.time.searchsorted(seams).tolist())
    segments: list[slice] = []
    for run in runs(present):
        edges = [run.start, *sorted(cut for cut in cuts if run.start < cut < run.stop), run.stop]
        segments += map(slice, edges, edges[1:])
    return [s for s in segments if s.stop - s.start >= _SHORTEST_SEGMENT_S * recording.rate_hz]
