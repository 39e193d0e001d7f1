"""The three filters over a whole recording."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.quality.contact import SHORTEST_S, SPAN_S, judge
from analysis.quality.mains import find_mains, line_power, mains_amplitude_uv
from analysis.quality.spells import STATES as STATES
from analysis.quality.spells import UNJUDGED as UNJUDGED
from analysis.quality.spells import Spells, is_readable
from analysis.quality.status import Contact
from analysis.quality.ticks import TICK_S, Ticks, quantile, tick_samples, ticks_of
from analysis.quality.trim import TRIM_SPAN_S, trim_end_s, trim_start_s
from analysis.signals.epochs import Mask, runs, samples_of
from analysis.spectrum import Floats
from recording.model import Recording
from recording.pieces import pieces

_STILL_SHARE_OF_USUAL = 0.05
_RINGING_S = 0.3


@dataclass(frozen=True)
class Survey:
    """The state of every EEG electrode at every sample."""

    states: NDArray[np.int8]
    """(samples, EEG channels) indices into STATES. Trimmed and padded samples are UNJUDGED."""
    still: Mask
    """Short stretches, such as a file's padding, in which most electrodes stand still at once."""
    amplitude_uv: Floats
    mains_uv: Floats
    mains_hz: int | None
    trim_start_s: float
    trim_end_s: float

    @cached_property
    def spells(self) -> Spells:
        """The same states in a form that is quick to count."""
        return Spells.of(self.states)

    def shares(self, samples: Mask | slice) -> dict[Contact, Floats]:
        """Per electrode, the share of the judged samples in each state. NaN if none was judged."""
        lengths, states = self.spells.counts(samples), self.spells.states
        judged = lengths @ (states != UNJUDGED)
        return {
            state: lengths @ (states == code) / np.where(judged, judged, np.nan)
            for code, state in enumerate(STATES)
            if code != UNJUDGED
        }

    def readable(self) -> Mask:
        """(samples, EEG channels): EEG, if need be under mains that the harmonic filter removes."""
        return is_readable(self.states)


def survey(recording: Recording) -> Survey:
    """Judge a recording a few seconds at a time, as the live monitor does."""
    rate_hz, device = recording.rate_hz, recording.device
    count, columns = len(recording.data), device.eeg_indices
    states = np.full((count, len(columns)), UNJUDGED, np.int8)
    spans = _spans(recording)
    if not spans or not states.size:
        unknown = np.full(len(columns), np.nan)
        return Survey(states, np.zeros(count, bool), unknown, unknown, device.mains_hz, 0, 0)

    powers = np.array([line_power(_eeg(recording, context), rate_hz) for _, context in spans])
    mains_hz = device.mains_hz or find_mains(np.median(powers, axis=0))
    mains_uv = np.array([mains_amplitude_uv(power, mains_hz) for power in powers])
    amplitudes_uv = []
    judged = _judged(recording, [context for _, context in spans], mains_uv)
    for (span, _), (found, amplitude_uv) in zip(spans, judged, strict=True):
        states[span] = found
        amplitudes_uv.append(amplitude_uv)
    _heed_contact_sensing(recording, states)

    segments, reach = recording.segments(), round(TRIM_SPAN_S * rate_hz)
    opening = slice(0, min(reach, segments[0].stop))
    closing = slice(max(segments[-1].stop - reach, segments[-1].start), segments[-1].stop)
    start_s = trim_start_s(_eeg(recording, opening), rate_hz)
    end_s = trim_end_s(_eeg(recording, closing), rate_hz)
    still = np.zeros(count, bool)
    margin = round(_RINGING_S * rate_hz)
    for run in runs(_standing_still(recording)):
        if run.stop - run.start <= SPAN_S * rate_hz:
            # A filtered file rings on into its padding, so the edge of the run is no EEG either.
            still[max(run.start - margin, 0) : run.stop + tick_samples(rate_hz)] = True
        else:
            for part in pieces(run.stop, len(columns), run.start):
                railed = states[part] == STATES.index(Contact.RAILED)
                states[part][~railed] = STATES.index(Contact.FLAT)
    for stretch in recording.bad_stretches:
        still[stretch] = True
    for run in runs(still):
        states[run] = UNJUDGED
    for trimmed in (slice(round(start_s * rate_hz)), slice(-max(round(end_s * rate_hz), 1), None)):
        states[trimmed], still[trimmed] = UNJUDGED, False
    typical_uv = np.median(amplitudes_uv, axis=0), np.median(mains_uv, axis=0)
    return Survey(states, still, *typical_uv, mains_hz, start_s, end_s)


def _judged(
    recording: Recording, contexts: list[slice], mains_uv: Floats
) -> Iterator[tuple[NDArray[np.int8], Floats]]:
    """The states and amplitudes of each stretch.

    `judge` takes each channel alone, so stretches of one length go through it side by side.
    """
    for part in pieces(len(contexts), mains_uv.shape[1] * round(SPAN_S / TICK_S)):
        each = [ticks_of(_eeg(recording, one), recording.rate_hz) for one in contexts[part]]
        pairs = zip(each, mains_uv[part], strict=True)
        for _, alike in groupby(pairs, key=lambda pair: len(pair[0].mean)):
            ticks, noise_uv = zip(*alike, strict=True)
            joined = Ticks(
                *map(np.hstack, zip(*((t.low, t.high, t.mean) for t in ticks), strict=True))
            )
            found, amplitude_uv = judge(joined, np.hstack(noise_uv), recording.device.rail_uv)
            codes = np.array([STATES.index(state) for state in found], np.int8)
            yield from zip(
                np.split(codes, len(ticks)), np.split(amplitude_uv, len(ticks)), strict=True
            )


def _eeg(recording: Recording, rows: slice) -> Floats:
    data, columns = recording.data[rows], recording.device.eeg_indices
    whole = len(columns) == data.shape[1]
    return np.ascontiguousarray(data) if whole else data.take(columns, axis=1)


def _heed_contact_sensing(recording: Recording, states: NDArray[np.int8]) -> None:
    """An electrode that the device says is off reads AIR, however quiet its signal."""
    rows = recording.tables.get("contact", [])
    for column, index in enumerate(recording.device.eeg_indices):
        own = [row for row in rows if row["electrode"] == recording.device.channels[index].name]
        starts = np.searchsorted(recording.time, [*(row["time"] for row in own), np.inf])
        for row, (start, stop) in zip(own, pairwise(starts), strict=True):
            if not row["touches"]:
                stretch = states[start:stop, column]
                stretch[is_readable(stretch)] = STATES.index(Contact.AIR)


def _spans(recording: Recording) -> list[tuple[slice, slice]]:
    """Pieces that cross no gap or block edge, each with the stretch that it is judged by."""
    size = max(round(SPAN_S * recording.rate_hz), 2)
    blocks = [samples_of(recording, block) for block in recording.blocks]
    edges = {edge for block in blocks for edge in (block.start, block.stop)}
    spans = []
    for segment in recording.segments():
        if segment.stop - segment.start < max(SHORTEST_S * recording.rate_hz, 2):
            continue
        inner = sorted(edge for edge in edges if segment.start < edge < segment.stop)
        for first, last in pairwise([segment.start, *inner, segment.stop]):
            for start in range(first, last, size):
                stop = min(start + size, last)
                since = max(stop - size, segment.start)
                spans.append((slice(start, stop), slice(since, min(since + size, segment.stop))))
    return spans


def _standing_still(recording: Recording) -> Mask:
    """Where most of the electrodes that otherwise move are all but constant, or missing."""
    rate_hz, (count, width) = recording.rate_hz, recording.data.shape
    parts = pieces(count, width, whole=tick_samples(rate_hz))
    ticks = (ticks_of(_eeg(recording, part), rate_hz) for part in parts)
    range_uv = np.concatenate([np.where(one.flat, np.nan, one.high - one.low) for one in ticks])
    alive = np.isnan(range_uv).mean(axis=0) < 0.5
    if not alive.any():
        return np.zeros(count, bool)
    # Capped, so that quiet EEG does not seem still beside a long spell in the air.
    limit_uv = np.minimum(_STILL_SHARE_OF_USUAL * quantile(range_uv, 0.5), 1.0)
    still = (~(range_uv >= limit_uv))[:, alive].mean(axis=1) > 0.5
    samples = np.repeat(still, tick_samples(rate_hz))
    return np.pad(samples, (0, count - len(samples)), mode="edge")
