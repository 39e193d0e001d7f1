"""The electrodes' states as the stretches for which they last, which are few beside the samples."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analysis.quality.status import READABLE, Contact
from analysis.signals.epochs import Indices, Mask
from recording.pieces import pieces

STATES = tuple(Contact)
UNJUDGED = STATES.index(Contact.WAITING)


def is_readable(states: NDArray[np.int8]) -> Mask:
    """EEG, if need be under mains that the harmonic filter removes."""
    eeg, mains = map(STATES.index, READABLE)
    return (states == eeg) | (states == mains)


@dataclass(frozen=True)
class Spells:
    """Runs of samples in which no electrode changes its state."""

    edges: Indices
    """The first sample of each spell, and the end of the last."""
    states: NDArray[np.int8]
    """(spells, EEG channels)"""

    @classmethod
    def of(cls, states: NDArray[np.int8]) -> Self:
        """From (samples, EEG channels)."""
        found = [np.array([0, len(states)])]
        for part in pieces(len(states), states.shape[1], start=1):
            changed = states[part] != states[part.start - 1 : part.stop - 1]
            found.append(np.flatnonzero(changed) // max(states.shape[1], 1) + part.start)
        edges = np.unique(np.concatenate(found))
        return cls(edges, states[edges[:-1]])

    @property
    def readable(self) -> Mask:
        """(spells, EEG channels)"""
        return is_readable(self.states)

    @property
    def judged(self) -> Mask:
        """The spells in which any electrode was judged."""
        return np.asarray((self.states != UNJUDGED).any(axis=1))

    def counts(self, samples: Mask | slice) -> Indices:
        """How many of the samples lie in each spell."""
        if isinstance(samples, slice):
            start, stop, _ = samples.indices(int(self.edges[-1]))
            return np.diff(np.clip(self.edges, start, stop))
        spans = pairwise(self.edges.tolist())
        return np.array([np.count_nonzero(samples[a:b]) for a, b in spans], np.intp)

    def per_sample(self, marked: Mask) -> Mask:
        """The samples of the marked spells."""
        return np.repeat(marked, np.diff(self.edges))
