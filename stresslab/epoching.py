"""A recording as MNE's Raw and Epochs, with all that is known to be bad in it."""

import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import mne
import numpy as np

from analysis.errors import AnalysisError
from analysis.signals.epochs import runs
from analysis.signals.review import Review
from analysis.signals.signal import Signal
from analysis.summary.plan import Event as MarkerClass
from recording.gridded.events import GAP, Event, events_of
from recording.gridded.grid import Grid
from recording.gridded.mne_raw import to_raw
from recording.model import Recording
from recording.roles import some
from stresslab.frames import frame_of, marker_rows

_REASONS = {
    GAP: "a gap",
    "BAD_NO_SIGNAL": "no signal",
    "BAD_NAN": "samples that are no number",
    "BAD_REVIEW": "a stretch marked bad in the review",
    "BAD_UNUSABLE": "signal that stands still, repeats or is too brief",
    "BAD_SEAM": "a jump in a replay",
    "NO_DATA": "the recording's start",
    "TOO_SHORT": "the recording's end",
    "DROP DUPLICATE": "an earlier marker on the same sample",
}


class Reviewed:
    """The recording on evenly spaced samples, with what a review and an analysis leave out."""

    def __init__(self, recording: Recording, review: Review, warn: Callable[[str], None]) -> None:
        self._recording, self._warn = recording, warn
        self._grid = grid = Grid(recording, _quiet)
        self._exported = [one for one in events_of(grid, _quiet) if one.label.startswith("BAD_")]
        self._added, self._bad_channels = [], set(review.bad_channels)
        for span_s in review.bad_stretches_s:
            start, end = (grid.edge_at(recording.time[0] + time_s) for time_s in span_s)
            if start < grid.length:
                self._added.append(Event(start, end - start, "BAD_REVIEW"))
        if recording.device.eeg_indices:
            self._add_unusable(Signal.of(recording))
        sampled = np.ascontiguousarray(recording.data[:: max(len(recording.time) // 1000, 1)])
        self._stamp = f"samples {zlib.crc32(sampled.tobytes()):08x}"
        """Tells a Raw of this recording from others, however it has been filtered since."""

    def _add_unusable(self, signal: Signal) -> None:
        rows, known = self._grid.rows, np.zeros(self._grid.length, bool)
        for one in self._exported:
            known[one.sample : one.sample + one.length] = True
        for run in runs(~signal.usable & ~known[rows]):
            first, last = int(rows[run.start]), int(rows[run.stop - 1])
            self._added.append(Event(first, last + 1 - first, "BAD_UNUSABLE"))
        for before, after in pairwise(signal.segments):
            if rows[after.start] == rows[before.stop - 1] + 1:
                self._added.append(Event(int(rows[after.start]), 0, "BAD_SEAM"))
        self._bad_channels |= set(signal.bad_channels)

    def raw(self) -> mne.io.BaseRaw:
        """A new Raw at each call, since MNE's methods work in place."""
        recording = self._recording
        raw, rate_hz = to_raw(recording, self._warn), recording.rate_hz
        for one in self._added:
            raw.annotations.append(one.sample / rate_hz, one.length / rate_hz, one.label)
        raw.info["bads"] = [
            name
            for name, own in zip(raw.ch_names, recording.channels, strict=True)
            if own in self._bad_channels or name in raw.info["bads"]
        ]
        raw.info["description"] += f"; {self._stamp}"
        return raw

    def epochs(
        self,
        patterns: Sequence[str],
        span_s: tuple[float, float],
        raw: mne.io.BaseRaw | None,
        options: dict[str, Any],
    ) -> mne.Epochs:
        """Raises `AnalysisError` if a pattern matches no marker, or if no epoch is left."""
        recording, chosen = self._recording, self._chosen(patterns)
        if raw is None:
            raw = self.raw()
        elif self._stamp not in (raw.info["description"] or ""):
            raise AnalysisError(
                "raw= is not of this recording, so its markers would fall on the wrong samples. "
                "Start from this session's to_mne()."
            )
        markers, rows = recording.markers, marker_rows(recording, trials=True)
        labels = [markers[at].label for at in chosen]
        codes = {label: code for code, label in enumerate(sorted(set(labels)), 1)}
        seconds = self._grid.seconds_at(np.array([markers[at].time for at in chosen]))
        samples = np.rint(seconds * raw.info["sfreq"]).astype(int)
        events = np.column_stack([samples, 0 * samples, [codes[label] for label in labels]])
        metadata = frame_of(recording, (rows[at] for at in chosen), "markers")
        metadata = metadata.drop(columns="participant", errors="ignore")
        metadata.insert(0, "participant", recording.info.participant)
        own = {
            "baseline": (None, 0) if span_s[0] < 0 <= span_s[1] else None,
            "event_repeated": "drop",
        }
        own |= {"verbose": "error", "metadata": metadata, "on_missing": "ignore"}
        epochs = mne.Epochs(raw, events, codes, *span_s, **own | options | {"preload": False})
        self._drop_spoilt(epochs, raw.info["sfreq"])
        with mne.use_log_level("error"):
            if len(epochs.events):  # MNE fails on none.
                epochs.drop_bad()
            lost = Counter(reasons[0] for reasons in epochs.drop_log if reasons)
            words = {name: f"the amplitude at {name}" for name in raw.ch_names} | _REASONS
            why = "; ".join(f"{n} for {words.get(key, key)}" for key, n in lost.items())
            if not len(epochs.events):
                raise AnalysisError(
                    f"No epoch is left of {len(chosen)}: {why}. Choose a shorter span or other "
                    "markers."
                )
            if lost:
                self._warn(f"{lost.total()} of {len(chosen)} epochs were dropped: {why}.")
            return epochs.load_data() if options.get("preload", True) else epochs

    def _chosen(self, patterns: Sequence[str]) -> list[int]:
        """The markers' indices. A pattern is read as in a summary's plan."""
        markers = self._recording.markers
        labels = list(dict.fromkeys(marker.label for marker in markers))
        wanted: set[str] = set()
        for pattern in patterns or [""]:
            kind = MarkerClass.model_construct(name=pattern, marker=pattern, where={})
            # A label as it stands comes first, so that S1 can be told from s1.
            found = {pattern} & set(labels) or {one for one in labels if kind.matches(one, {})}
            if not found:
                near = [one for one in labels if pattern.casefold() in one.casefold()] or labels
                remedy = f"There are {some(near, 12)}." if labels else "The recording has none."
                raise AnalysisError(
                    f"No marker is labelled '{pattern}'. {remedy} Give a whole label, with * for "
                    "any text."
                )
            wanted |= found
        return [at for at, marker in enumerate(markers) if marker.label in wanted]

    def _drop_spoilt(self, epochs: mne.Epochs, rate_hz: float) -> None:
        """Not left to the annotations, which a user may have replaced with their own."""
        scale = self._recording.rate_hz / rate_hz
        reasons = np.full(len(epochs.events), "", object)
        at = epochs.events[:, 0] * scale
        first, last = (at + time_s * self._recording.rate_hz for time_s in epochs.times[[0, -1]])
        for bad in reversed([*self._exported, *self._added]):
            # A long gap is shortened, so it must not lie between a marker and its epoch either.
            low = np.minimum(first, at) if bad.label == GAP else first
            high = np.maximum(last, at) if bad.label == GAP else last
            touching = (low.round(3) < bad.sample + bad.length) & (high.round(3) > bad.sample - 1)
            reasons[touching] = bad.label
        for label in sorted(set(reasons) - {""}):
            epochs.drop(reasons == label, label, verbose="error")
            reasons = reasons[reasons != label]


def _quiet(text: str) -> None:
    """For what the Raw warns of."""
