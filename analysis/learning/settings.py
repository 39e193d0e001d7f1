"""The `learning` part of a recipe."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from analysis.learning.base import Learned, Model
from analysis.learning.models import MODELS, Ensemble
from analysis.learning.steps import LEARNED_STEPS, Standardise
from analysis.recipes.tasks import Wanted
from yamlfiles import Settings, mistake, tagged

_MOST_CANDIDATES = 60
_Steps = list[Annotated[Learned, tagged("step", LEARNED_STEPS)]]


class Scheme(Settings):
    """Validation on shuffled epochs, as the papers do it. It is shown as optimistic."""

    folds: int | None = Field(None, ge=2, le=50)
    """Without it, there is one split."""
    test_share: float = Field(0.2, ge=0.05, le=0.5)
    validation_share: float = Field(0.0, ge=0, le=0.4)
    """Of one split: held back from training, to choose the model by."""
    balance_first: Literal["none", "smote", "duplicate-participants"] = "none"
    """Done before splitting, so that copies of test epochs are trained on."""
    steps: _Steps | None = None
    """In place of the headline's, where those are stricter than the paper's."""
    note: str = Field("", max_length=60)
    """What sets it apart, in a few words for its label."""
    permutations: int = Field(3, ge=0, le=1000)
    """Where classes are groups of people, the scheme is rerun so often with the groups mixed up."""

    def describe(self) -> str:
        """The scheme in a few words."""
        shares = [
            1 - self.validation_share - self.test_share,
            self.validation_share,
            self.test_share,
        ]
        split = "/".join(f"{share * 100:.0f}" for share in shares if share) + " split"
        first = {
            "smote": ", after SMOTE",
            "duplicate-participants": ", with participants duplicated",
        }
        kind = f"{self.folds}-fold" if self.folds else split
        note = self.note or ("" if self.steps is None else "with its own steps")
        return f"shuffled epochs, {kind}{first.get(self.balance_first, '')}" + (
            note and f", {note}"
        )


class Subset(Settings):
    """Part of the feature table, scored by itself. An empty list leaves all in."""

    kinds: list[str] = []
    bands: list[str] = []
    channels: list[str] = []
    where: Wanted = {}
    """Which epochs, by their labels or the participant's traits."""


class Learning(Settings):
    """Steps are applied in order, and then one of the models is chosen."""

    alignment: Literal["none", "centred", "balanced"] = "none"
    """What each participant's epochs are measured from, using no label. `centred` is their mean,
    and `balanced` the middle between their classes, however long each is."""
    steps: _Steps = [Standardise()]
    models: list[Annotated[Model, tagged("model", MODELS)]] = Field(min_length=1)
    participant_folds: int | None = Field(None, ge=2)
    """By default one participant is left out at a time."""
    refits: int = Field(0, ge=0, le=10_000)
    """Repeat all fitting for so many permutations. Exact, and that many times as slow."""
    paper: list[Scheme] = Field([Scheme(folds=5)], min_length=1, max_length=5)
    subsets: dict[str, Subset] = Field({}, max_length=50)

    @model_validator(mode="after")
    def _workable(self) -> Self:
        if sum(len(model.candidates()) for model in self.models) > _MOST_CANDIDATES:
            raise mistake(f"Over {_MOST_CANDIDATES} models to choose from. List fewer.", "models")
        ensembles = [isinstance(model, Ensemble) for model in self.models]
        if any(ensembles) and (self.steps or any(scheme.steps for scheme in self.paper)):
            raise mistake("The ensemble scales and weighs its features. Add 'steps: []'.", "models")
        if self.alignment == "balanced" and not all(ensembles):
            raise mistake("Only the model 'ensemble' can do this. Use 'centred'.", "alignment")
        return self
