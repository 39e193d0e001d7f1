"""What a test on another study gives."""

from dataclasses import dataclass
from typing import Any

from analysis.check.wording import listed
from analysis.features.table import FeatureTable
from analysis.study.gathering import Gathered
from analysis.transfer.matching import FARTHEST_CM, Pair
from analysis.transfer.scoring import Score
from analysis.transfer.steps import FEWEST_TO_AVERAGE
from recording.studies import Dataset

_FEW_SITES = 6


@dataclass(frozen=True)
class Side:
    """One of the two studies, as it was brought to what both have."""

    dataset: Dataset
    gathered: Gathered
    table: FeatureTable
    """The epochs and the recipe's features that were used."""
    rate_hz: float
    dropped: list[str]
    """Its channels that found no match."""

    @property
    def conditions(self) -> dict[str, list[str]]:
        """What each class is made of."""
        named = self.table.rows["condition"].where(lambda own: own != "", self.table.rows["block"])
        classes = enumerate(self.table.classes)
        return {name: sorted(set(named[self.table.labels == k])) for k, name in classes}

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`."""
        return {
            "name": self.dataset.name,
            "kind": self.dataset.kind,
            "participants": len(set(self.table.participants)),
            "epochs": len(self.table.rows),
            "rate_hz": self.rate_hz,
            "dropped_sites": self.dropped,
            "conditions": self.conditions,
            "left_out": self.gathered.left_out,
            "notes": dict(self.gathered.notes),
        }


@dataclass(frozen=True)
class Transfer:
    """The recipe's score and the baseline's, each with and without alignment."""

    train: Side
    test: Side
    pairs: list[Pair]
    shared: list[tuple[str, str]]
    """Recordings that are in both studies, by their name in each."""
    withheld: list[str]
    """The participants of those, who were not fitted on."""
    headline: Score
    unaligned: Score
    baseline: Score
    unaligned_baseline: Score

    @property
    def chance(self) -> float:
        """The score of guessing."""
        return 1 / len(self.train.table.classes)

    @property
    def rate_hz(self) -> float:
        """At which features were computed."""
        return min(self.train.rate_hz, self.test.rate_hz)

    @property
    def averaged(self) -> bool:
        """Whether both were referenced to the average of the matched sites."""
        return len(self.pairs) >= FEWEST_TO_AVERAGE

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before quoting the score."""
        name, found, rows = self.test.dataset.name, [], self.test.table.rows
        if self.shared:
            copies = listed([a if a == b else f"{a} as {b}" for a, b in self.shared])
            found.append(
                f"The same recordings are in both studies: {copies}. To prevent data leakage, the "
                f"model for {name} was fitted without {listed(self.withheld)}."
            )
        if ids := sorted(set(self.train.table.participants) & set(rows["participant"])):
            found.append(
                f"Each study has its own {listed(ids)}. Their recordings differ, so they count as "
                f"different people. If they are the same, the score on {name} is not on held-out "
                "participants."
            )
        if left_out := self.test.gathered.left_out:
            more = " The notes on the test have more." if left_out[2:] else ""
            found.append(f"{name}: {' '.join(left_out[:2])}{more}")
        if len(self.pairs) < _FEW_SITES:
            more = "" if self.averaged else " That is too few for a common reference."
            found.append(f"Sites matched with {name}: only {len(self.pairs)}.{more}")
        classes = rows.groupby("participant")["label"].nunique()
        lacking = (classes < len(self.test.table.classes)).sum()
        if lacking and self.headline.alignment != "study":
            found.append(
                f"In {name}, {lacking} of {len(classes)} participants lack a class. Alignment "
                "then takes away some or all of the class difference: see the score without it."
            )
        ours, theirs = self.train.conditions, self.test.conditions
        resting = rows["phase"].eq("rest").groupby(rows["label"]).all().to_numpy()
        found += [
            f"The class '{own}' was learned from {listed(ours[own])}, and in {name} it is "
            f"{listed(theirs[own])}. A model may not generalise from one task to another."
            for own, rest in zip(ours, resting, strict=True)
            if not rest and set(theirs[own]) - set(ours[own])
        ]
        return found

    @property
    def summary(self) -> dict[str, Any]:
        """Shaped like an analysis's headline."""
        own = {key: value for key, value in self.headline.to_json().items() if key != "metrics"}
        task = self.train.gathered.task.name
        return {"task": task, **own, "chance": self.chance, "unseen_participants": True}

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`. docs/transfer.md describes it."""
        unaligned_baseline = {"alignments": {"none": self.unaligned_baseline.to_json()}}
        return {
            **self.summary,
            "metrics": self.headline.outcome.metrics,
            "alignments": {"none": self.unaligned.to_json()},
            "baseline": self.baseline.to_json() | unaligned_baseline,
            "sites": [pair._asdict() for pair in self.pairs],
            "farthest_cm": FARTHEST_CM,
            "reference": "average of the matched sites" if self.averaged else "as recorded",
            "rate_hz": self.rate_hz,
            "shared_recordings": self.shared,
            "fitted_on": self.train.to_json(),
            "tested_on": self.test.to_json(),
        }
