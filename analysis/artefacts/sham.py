"""A contrast in which nothing is done to the participant: the start of a rest against its end."""

from contextlib import suppress
from typing import Literal

import numpy as np
import pandas as pd

from analysis.errors import UnsupportedError
from analysis.features.base import Epochs, Feature, Features
from analysis.features.table import FeatureTable
from analysis.findings.base import Arrays, Measure, Measured, Stretch
from analysis.recipes.epoching import Epoching
from analysis.signals.epochs import Indices
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

SHORTEST_REST_S, LONGEST_SIDE_S = 40.0, 60.0
CLASSES = ["start of rest", "end of rest"]
SHAM = (
    "As a control for drift (sham analysis), the same pipeline classified the first versus the "
    f"last {LONGEST_SIDE_S:g} s (at most) of a rest block."
)


class RestEnds(Measure):
    """The recipe's features at both ends of a recording's first rest that is long enough."""

    step: Literal["rest-ends"] = "rest-ends"
    epochs: Epoching
    features: list[Features]

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        for stretch in stretches:
            if stretch.labels["phase"] == "rest" and len(sides := self._sides(signal, stretch)):
                # The feature table has the others already.
                new = np.setdiff1d(sides, stretch.starts if stretch.labels["label"] >= 0 else [])
                names: list[Feature] = []
                values: list[Floats] = [np.zeros((len(new), 0))]
                for step in self.features if len(new) else ():
                    with suppress(UnsupportedError):
                        own = step.compute(signal, Epochs(new, stretch.size))
                        names, values = names + own[0], [*values, own[1]]
                found = {"sides": sides, "starts": new, "names": np.array(names, str)}
                return found | {"values": np.hstack(values).astype(np.float32)}
        return {}

    def _sides(self, signal: Signal, stretch: Stretch) -> Indices:
        """(2, epochs) first samples, or nothing. The sides share no sample."""
        starts = stretch.starts
        if self.epochs.last_s:
            starts = self.epochs.model_copy(update={"last_s": None}).starts(signal, stretch.samples)
        step_s = self.epochs.length_s * (1 - self.epochs.overlap)
        if len(starts) * step_s >= SHORTEST_REST_S:
            for count in range(min(len(starts) // 2, round(LONGEST_SIDE_S / step_s)), 1, -1):
                late = (stretch.starts if len(stretch.starts) >= count else starts)[-count:]
                if late[0] >= starts[count - 1] + stretch.size:
                    return np.array([starts[:count], late])
        return np.zeros(0, np.intp)

    def describe(self) -> str:
        return SHAM


def sham_table(table: FeatureTable, measured: list[Measured]) -> FeatureTable:
    """With the table's features. Raises `UnsupportedError` if there is too little rest."""
    arrays = {one.source: one.arrays for one in measured if one.arrays}
    frames, parts = [], []
    for number, (name, rows) in enumerate(table.rows.groupby("recording", sort=False)):
        if not (own := arrays.get(rows["_source"].iloc[0])):
            continue
        known = dict(zip(rows["start"], table.values[rows.index], strict=True))
        columns = {Feature(*feature): at for at, feature in enumerate(own["names"].tolist())}
        if columns.keys() >= set(table.features):
            new = own["values"][:, [columns[feature] for feature in table.features]]
            known |= {s: v for s, v in zip(own["starts"], new, strict=True) if np.isfinite(v).all()}
        sides = [[start for start in side if start in known] for side in own["sides"]]
        for label, starts in enumerate(sides if all(sides) else ()):
            same = {key: rows[key].iloc[0] for key in ("participant", "size")}
            same |= {"recording": name, "label": label, "stretch": 2 * number + label}
            frames.append(pd.DataFrame({"start": starts} | same))
            parts += [known[start] for start in starts]
    if not frames:
        raise UnsupportedError(
            f"No recording of this task has a rest with {SHORTEST_REST_S:g} s of clean epochs."
        )
    rows = pd.concat(frames, ignore_index=True)
    if 2 * (count := rows["participant"].nunique()) <= len(set(table.participants)):
        raise UnsupportedError(
            f"Only {count} of the participants have a rest with {SHORTEST_REST_S:g} s of clean "
            "epochs."
        )
    return FeatureTable(np.array(parts), table.features, rows, CLASSES)
