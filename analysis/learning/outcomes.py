"""What validation gives."""

from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import Any

from analysis.learning.metrics import measure
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats


@dataclass(frozen=True)
class Outcome:
    """Held-out predictions, and their score."""

    model: str
    validation: str
    classes: list[str]
    labels: Indices
    scores: Floats
    """(epochs, classes)"""
    balanced_accuracy: float
    ci95: tuple[float, float] | None = None
    """Shuffled epochs are not independent, so they get none."""

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """Over all epochs alike."""
        return measure(self.labels, self.scores, self.classes)

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`."""
        names = ("model", "validation", "balanced_accuracy", "ci95", "metrics")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Comparison:
    """One way of validating: each model, and the one that was chosen."""

    chosen: Outcome
    models: list[Outcome]
    choices: dict[str, int] = field(default_factory=dict)
    """How many folds chose each model."""
    per_participant: dict[str, float] = field(default_factory=dict)
    permuted: list[float] = field(default_factory=list)
    """A paper's scheme's score each time that the classes were permuted among people."""

    @property
    def permuted_mean(self) -> float | None:
        """What the scheme gives for groups that mean nothing, if the classes are groups."""
        return fmean(self.permuted) if self.permuted else None

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`."""
        found = self.chosen.to_json() | {"models": [model.to_json() for model in self.models]}
        if self.permuted:
            found["permuted"] = {"balanced_accuracy": self.permuted_mean, "scores": self.permuted}
        return found


@dataclass
class Evaluation:
    """The headline, and what stands beside it."""

    headline: Comparison
    alignment: str
    unseen: bool
    """False for a study of one participant, which is validated on stretches of time."""
    chance: float
    p_value: float
    permutations: int
    refitted: bool
    paper: list[Comparison] = field(default_factory=list)
    alignments: dict[str, Comparison] = field(default_factory=dict)
    """The headline's validation with other alignments, such as none."""
    subsets: dict[str, tuple[list[Outcome], list[Outcome]]] = field(default_factory=dict)
    """Each model's outcome on unseen participants, and under the paper's first scheme."""
    notes: list[str] = field(default_factory=list)
