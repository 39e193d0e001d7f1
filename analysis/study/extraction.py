"""From one recording to its features and measures. This is the work that workers share."""

import json
import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import compress, repeat
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from analysis.cleaning.base import clean
from analysis.errors import AnalysisError, UnsupportedError
from analysis.features.base import Epochs, Feature, Features
from analysis.findings.base import Arrays, Measure, Measured, Stretch
from analysis.recipes.model import Recipe
from analysis.recipes.tasks import Task
from analysis.signals.epochs import Indices, samples_of
from analysis.signals.review import Review
from analysis.signals.signal import Signal
from analysis.study.cache import cached, code_version, digest, stream_parts
from analysis.study.outline import labelled_blocks
from recording import RecordingError
from recording.studies.model import Entry


@dataclass
class Extracted:
    """A recording's share of the feature table, or why it has none."""

    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    names: bytes = b"[]"
    """The `features` as one text, since thousands of tuples are slow to store and to send."""
    values: NDArray[np.float32] = field(default_factory=lambda: np.zeros((0, 0), np.float32))
    measured: list[Measured] = field(default_factory=list)
    """One for each finding of the recipe."""
    notes: list[str] = field(default_factory=list)
    computed: int = 0
    """How many steps were not in the cache."""
    problem: str = ""

    @property
    def features(self) -> list[Feature]:
        """The columns of `values`."""
        return list(_unpacked(self.names))


@lru_cache(maxsize=16)
def _packed(features: tuple[Feature, ...]) -> bytes:
    return json.dumps([[*map(str, feature)] for feature in features]).encode()


@lru_cache(maxsize=16)
def _unpacked(names: bytes) -> tuple[Feature, ...]:
    return tuple(Feature(*name) for name in json.loads(names))


def extract(entry: Entry, recipe: Recipe, task: Task, cache: Path | None, first: bool) -> Extracted:
    """Never raises for the sake of one recording."""
    try:
        # Threaded BLAS adds in varying order, so results would depend on the number of workers.
        with threadpool_limits(1, "blas"):
            return _Extraction(entry, recipe, task, cache).run(first)
    except (AnalysisError, RecordingError, OSError) as error:
        return Extracted(problem=str(error))
    except Exception as error:
        logging.getLogger(__name__).info("%s failed", entry.path, exc_info=True)
        return Extracted(problem=f"It could not be processed ({error!r}).")


class _Extraction:
    """Cleans only if something is missing from the cache."""

    def __init__(self, entry: Entry, recipe: Recipe, task: Task, cache: Path | None) -> None:
        self._recipe, self._cache = recipe, cache
        self._recording = recording = entry.load()
        self._review = Review.of(entry.path)
        blocks = labelled_blocks(entry, recording)
        self._labels = [labels | {"label": task.label(labels)} for _, labels in blocks]
        self._samples = [samples_of(recording, block) for block, _ in blocks]
        self._size = recipe.epochs.size(recording.rate_hz)
        self._result = Extracted()
        seams = [marker.time for marker in recording.markers if marker.kind == "replay"]
        self._key = digest(
            *(code_version(), recording.data, recording.time, recording.device, recording.gaps),
            *(
                recording.tables.get("contact"),
                recording.bad_stretches,
                seams,
                self._samples,
                self._review,
            ),
            *(recipe.cleaning, recipe.epochs),
            *stream_parts(recording),
        )

    @cached_property
    def _raw(self) -> Signal:
        """Raw only until `_signal` is first used, which cleans it in place to spare memory."""
        return Signal.of(self._recording, self._review)

    @cached_property
    def _signal(self) -> Signal:
        return clean(self._raw, self._recipe.cleaning)

    def run(self, first: bool) -> Extracted:
        result, time = self._result, self._recording.time
        early = [self._before_cleaning(one) for one in self._recipe.findings if one.uncleaned]
        epochs = self._step(self._epochs)
        starts = [epochs["starts"][epochs["stretch"] == at] for at in range(len(self._labels))]
        wanted = np.isin(
            epochs["stretch"], [i for i, b in enumerate(self._labels) if b["label"] >= 0]
        )
        if wanted.any():
            chosen, stretch = epochs["starts"][wanted], epochs["stretch"][wanted]
            rows = pd.DataFrame(self._labels).iloc[stretch].reset_index(drop=True)
            places = {"stretch": stretch, "start": chosen, "size": self._size}
            result.rows = rows.assign(**places, time_s=time[chosen] - time[0], _source=self._key)
            self._add_features(chosen)
        channels = epochs["channels"].tolist()
        for finding in self._recipe.findings:
            measure = partial(self._measure, finding, starts, first)
            settings = (finding, self._labels, first)
            arrays = early.pop(0) if finding.uncleaned else self._step(measure, *settings)
            result.measured.append(Measured(self._labels, channels, arrays, self._key))
        return result

    def _before_cleaning(self, step: Measure) -> Arrays:
        def measure() -> Arrays:
            self._result.computed += 1
            stretches = map(Stretch, self._labels, self._samples, repeat(np.zeros(0, np.intp)))
            return step.measure(self._raw, list(stretches), False)

        return cached(self._cache, digest(self._key, step, self._labels), measure)

    def _add_features(self, starts: Indices) -> None:
        steps = self._recipe.features
        parts = [self._step(partial(self._features, step, starts), step, starts) for step in steps]
        whole = np.ones(len(starts), bool)
        for step, part in zip(steps, parts, strict=True):
            if part and not step.of_eeg:
                whole &= np.isfinite(part["values"]).all(axis=1)
        if not whole.any():
            raise AnalysisError(
                f"It has no epoch with every feature. {' '.join(self._result.notes)}"
            )
        self._result.rows = self._result.rows[whole].reset_index(drop=True)
        if not (parts := [part for part in parts if part]):
            raise AnalysisError(f"It gives no feature. {' '.join(self._result.notes)}")
        names = [name for part in parts for name in _unpacked(part["names"].tobytes())]
        values = np.hstack([part["values"] for part in parts])
        values = values if whole.all() else values[whole]
        # A dead channel must cost the study its features, not this participant's epochs.
        defined = np.isfinite(values).mean(axis=0) > 0.5
        self._result.names = _packed(tuple(compress(names, defined.tolist())))
        self._result.values = values[:, defined]

    def _step(self, compute: Callable[[], Arrays], *settings: object) -> Arrays:
        """Compute or recall a step, with the notes that it made."""

        def noted() -> Arrays:
            self._result.computed += 1
            notes = self._signal.notes
            before = len(notes) if settings else 0
            return compute() | {"_notes": np.array(notes[before:], str)}

        arrays = cached(self._cache, digest(self._key, *settings), noted)
        self._result.notes += arrays.pop("_notes").tolist()
        return arrays

    def _epochs(self) -> Arrays:
        starts = [self._recipe.epochs.starts(self._signal, samples) for samples in self._samples]
        return {
            "starts": np.concatenate(starts),
            "stretch": np.repeat(np.arange(len(starts)), [len(own) for own in starts]),
            "channels": np.array(self._signal.channels, str),
        }

    def _features(self, step: Features, starts: Indices) -> Arrays:
        try:
            names, values = step.compute(self._signal, Epochs(starts, self._size))
        except UnsupportedError as error:
            self._signal.notes.append(f"Skipped {step.step}: {error}")
            return {}
        packed = np.frombuffer(_packed(tuple(names)), np.uint8)
        return {"names": packed, "values": values.astype(np.float32)}

    def _measure(self, finding: Measure, starts: list[Indices], first: bool) -> Arrays:
        stretches = list(map(Stretch, self._labels, self._samples, starts, repeat(self._size)))
        return finding.measure(self._signal, stretches, first)
