"""What a headline rests on: blinks and muscle by class, and the scores of three controls."""

from dataclasses import asdict, dataclass
from typing import Any

from analysis.artefacts.activity import Activity, ByClass, by_class, epoch_features
from analysis.artefacts.sham import SHAM, RestEnds, sham_table
from analysis.errors import AnalysisError
from analysis.features.table import FeatureTable
from analysis.findings.base import Measure, Measured
from analysis.learning.chain import Chain
from analysis.learning.evaluation import Validator
from analysis.learning.models import Lda
from analysis.learning.outcomes import Evaluation, Outcome
from analysis.learning.steps import Standardise
from analysis.recipes.model import Recipe
from analysis.workers import Workers


@dataclass(frozen=True)
class Control:
    """A score that the brain's answer to the task should not raise, or why there is none."""

    outcome: Outcome | None = None
    alignment: str = ""
    participants: int = 0
    problem: str = ""

    @property
    def above_chance(self) -> bool:
        """Whether its whole interval is."""
        found = self.outcome
        return bool(found and found.ci95 and found.ci95[0] > 1 / len(found.classes))

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`."""
        if not (found := self.outcome):
            return {"balanced_accuracy": None, "ci95": None, "problem": self.problem}
        names = ("model", "validation", "balanced_accuracy", "ci95")
        return {name: getattr(found, name) for name in names} | {
            "chance": 1 / len(found.classes),
            "alignment": self.alignment,
            "participants": self.participants,
            "problem": "",
        }


@dataclass(frozen=True)
class Controls:
    """All that stands beside a headline."""

    activity: dict[str, ByClass]
    """`blinks` and `muscle`."""
    scores: dict[str, Control]
    """`eyes`, `muscle` and `sham`."""

    def describe(self) -> list[str]:
        """Sentences for the methods paragraph, of what could be done."""
        tested = any(one.tests for one in self.activity.values())
        return [Activity().describe()] * tested + [SHAM] * bool(self.scores["sham"].outcome)

    def to_json(self) -> dict[str, Any]:
        """Two keys of `results.json`."""
        return {
            "controls": {name: one.to_json() for name, one in self.scores.items()},
            "artefacts": {name: asdict(one) for name, one in self.activity.items()},
        }


def control_measures(recipe: Recipe) -> list[Measure]:
    """What `run_controls` needs of each recording."""
    return [Activity(), RestEnds(epochs=recipe.epochs, features=recipe.features)]


def run_controls(
    table: FeatureTable,
    measured: list[list[Measured]],
    recipe: Recipe,
    evaluation: Evaluation,
    workers: Workers,
) -> Controls:
    """`measured` is what the `control_measures` gave. The table is not changed."""
    sources, learning = set(table.rows["_source"]), recipe.learning
    raw, rests = ([one for one in own if one.source in sources] for own in measured)
    # The middle between a participant's classes takes the ensemble to find. Their mean is nearest.
    centring = "none" if learning.alignment == "none" else "centred"
    plain = Chain([Standardise()], [Lda()], len(table.classes), recipe.seed)
    choices = evaluation.headline.choices
    candidates = (one for model in learning.models for one in model.candidates())
    usual = max(candidates, key=lambda model: choices.get(model.describe(), 0))
    own = Chain(learning.steps, [usual], 2, recipe.seed)

    def control(name: str, alignment: str, chain: Chain, pool: Workers) -> Control:
        try:
            part = sham_table(table, rests) if name == "sham" else epoch_features(name, table, raw)
            validator = Validator(part, alignment, chain, pool)
            found = validator.honest(learning.participant_folds, f"Control: {name}", False)[0]
        except AnalysisError as error:
            return Control(problem=str(error))
        return Control(found.chosen, alignment, len(found.per_participant))

    # Sending folds this small to a worker would take longer than fitting them.
    here = Workers(1, workers.progress)
    scores = {name: control(name, centring, plain, here) for name in ("eyes", "muscle")}
    scores["sham"] = control("sham", learning.alignment, own, workers)
    return Controls(by_class(table, raw), scores)
