"""The three filters over a whole recording."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.quality.contact import SHORTEST_S, SPAN_S, judge
from analysis.quality.mains import find_mains, line_power, mains_amplitude_uv
from analysis.quality.status import READABLE, Contact
from analysis.quality.ticks import quantile, tick_samples, ticks_of
from analysis.quality.trim import trim_end_s, trim_start_s
from analysis.signals.epochs import Mask, runs, samples_of
from analysis.spectrum import Floats
from recording.model import Recording

STATES = tuple(Contact)
UNJUDGED = STATES.index(Contact.WAITING)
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

    def shares(self, samples: Mask | slice) -> dict[Contact, Floats]:
        """Per electrode, the share of the judged samples in each state. NaN if none was judged."""
        states = self.states[samples]
        # States last for seconds, so each run of alike samples is counted at once.
        changes = np.flatnonzero(states[1:] != states[:-1]) // max(states.shape[1], 1) + 1
        starts = np.unique(np.r_[0, changes])[: len(states)]
        lengths, states = np.diff(starts, append=len(states)), states[starts]
        judged = lengths @ (states != UNJUDGED)
        return {
            state: lengths @ (states == code) / np.where(judged, judged, np.nan)
            for code, state in enumerate(STATES)
            if code != UNJUDGED
        }

    def readable(self) -> Mask:
        """(samples, EEG channels): EEG, if need be under mains that the harmonic filter removes."""
        return _readable(self.states)


def _readable(states: NDArray[np.int8]) -> Mask:
    eeg, mains = map(STATES.index, READABLE)
    return (states == eeg) | (states == mains)


def survey(recording: Recording) -> Survey:
    """Judge a recording a few seconds at a time, as the live monitor does."""
    rate_hz, device = recording.rate_hz, recording.device
    data = recording.data.take(device.eeg_indices, axis=1)
    states = np.full(data.shape, UNJUDGED, np.int8)
    spans = _spans(recording)
    if not spans or not data.size:
        unknown = np.full(data.shape[1], np.nan)
        return Survey(states, np.zeros(len(data), bool), unknown, unknown, device.mains_hz, 0, 0)

    powers = np.array([line_power(data[context], rate_hz) for _, context in spans])
    mains_hz = device.mains_hz or find_mains(np.median(powers, axis=0))
    mains_uv = np.array([mains_amplitude_uv(power, mains_hz) for power in powers])
    amplitudes_uv = []
    for (span, context), noise_uv in zip(spans, mains_uv, strict=True):
        found, amplitude_uv = judge(ticks_of(data[context], rate_hz), noise_uv, device.rail_uv)
        states[span] = [STATES.index(state) for state in found]
        amplitudes_uv.append(amplitude_uv)
    _heed_contact_sensing(recording, states)

    segments = recording.segments()
    start_s = trim_start_s(data[segments[0]], rate_hz)
    end_s = trim_end_s(data[segments[-1]], rate_hz)
    still = np.zeros(len(data), bool)
    margin = round(_RINGING_S * rate_hz)
    for run in runs(_standing_still(data, rate_hz)):
        if run.stop - run.start <= SPAN_S * rate_hz:
            # A filtered file rings on into its padding, so the edge of the run is no EEG either.
            still[max(run.start - margin, 0) : run.stop + tick_samples(rate_hz)] = True
        else:
            states[run][states[run] != STATES.index(Contact.RAILED)] = STATES.index(Contact.FLAT)
    for stretch in recording.bad_stretches:
        still[stretch] = True
    states[still] = UNJUDGED
    for trimmed in (slice(round(start_s * rate_hz)), slice(-max(round(end_s * rate_hz), 1), None)):
        states[trimmed], still[trimmed] = UNJUDGED, False
    typical_uv = np.median(amplitudes_uv, axis=0), np.median(mains_uv, axis=0)
    return Survey(states, still, *typical_uv, mains_hz, start_s, end_s)


def _heed_contact_sensing(recording: Recording, states: NDArray[np.int8]) -> None:
    """An electrode that the device says is off reads AIR, however quiet its signal."""
    rows = recording.tables.get("contact", [])
    for column, index in enumerate(recording.device.eeg_indices):
        own = [row for row in rows if row["electrode"] == recording.device.channels[index].name]
        starts = np.searchsorted(recording.time, [*(row["time"] for row in own), np.inf])
        for row, (start, stop) in zip(own, pairwise(starts), strict=True):
            if not row["touches"]:
                stretch = states[start:stop, column]
                stretch[_readable(stretch)] = STATES.index(Contact.AIR)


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


def _standing_still(data: Floats, rate_hz: float) -> Mask:
    """Where most of the electrodes that otherwise move are all but constant, or missing."""
    ticks = ticks_of(data, rate_hz)
    range_uv = np.where(ticks.flat, np.nan, ticks.high - ticks.low)
    alive = ticks.flat.mean(axis=0) < 0.5
    if not alive.any():
        return np.zeros(len(data), bool)
    # Capped, so that quiet EEG does not seem still beside a long spell in the air.
    limit_uv = np.minimum(_STILL_SHARE_OF_USUAL * quantile(range_uv, 0.5), 1.0)
    still = (~(range_uv >= limit_uv))[:, alive].mean(axis=1) > 0.5
    samples = np.repeat(still, tick_samples(rate_hz))
    return np.pad(samples, (0, len(data) - len(samples)), mode="edge")
