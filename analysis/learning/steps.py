"""Scaling, selection and balancing."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from analysis.learning.base import Learned

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator


class Standardise(Learned):
    """Each feature to a z-score."""

    step: Literal["standardise"] = "standardise"

    def build(self, seed: int) -> "BaseEstimator":
        from sklearn.preprocessing import StandardScaler

        return StandardScaler()

    def describe(self) -> str:
        return "Features were z-scored."


class Compress(Learned):
    """For features such as powers and cumulants, whose few largest values would rule a model."""

    step: Literal["compress"] = "compress"

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.estimators import Compressor

        return Compressor()

    def describe(self) -> str:
        return "Each feature was divided by its median absolute value and arcsinh-transformed."


class Smote(Learned):
    """Synthetic epochs for the smaller classes (Chawla et al. 2002). Test epochs get none."""

    step: Literal["smote"] = "smote"
    neighbours: int = Field(5, ge=1, le=100)

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.estimators import Oversampler

        return Oversampler(self.neighbours, seed)

    def describe(self) -> str:
        return (
            "Training classes were balanced by synthetic minority oversampling (SMOTE) with "
            f"{self.neighbours} neighbours."
        )


class Best(Learned):
    """The features with the highest F statistic."""

    step: Literal["best"] = "best"
    keep: int = Field(50, ge=1)

    def build(self, seed: int) -> "BaseEstimator":
        from sklearn.feature_selection import SelectKBest

        return SelectKBest(k=self.keep)

    def describe(self) -> str:
        return f"The {self.keep} features with the highest F statistic were kept."


class Wilcoxon(Learned):
    """The features that differ between classes by a rank test over participants."""

    step: Literal["wilcoxon"] = "wilcoxon"
    p: float = Field(0.05, gt=0, le=1)
    at_least: int = Field(3, ge=1)
    """So many of the best are kept even if they do not pass."""
    by: Literal["participant", "epoch"] = "participant"
    """What counts as one observation. Epochs are not independent, so far more features pass."""

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.screening import RankScreen

        return RankScreen(self.p, self.at_least, self.by == "epoch")

    def describe(self) -> str:
        kept = (
            f"Features with p < {self.p:g} (at least the best {self.at_least}) were selected by "
            "Wilcoxon's"
        )
        if self.by == "epoch":
            return f"{kept} rank-sum test over epochs."
        return (
            f"{kept} signed-rank test where participants were in both classes, otherwise by the "
            "rank-sum test, with epochs as observations where there were fewer than 6 "
            "participants."
        )


class DifferentialEvolution(Learned):
    """Searches for the set of features that does best together."""

    step: Literal["differential-evolution"] = "differential-evolution"
    keep: int = Field(32, ge=1, le=256)
    population: int = Field(40, ge=5, le=500)
    generations: int = Field(60, ge=1, le=2000)

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.evolution import EvolutionSelector

        return EvolutionSelector(self.keep, self.population, self.generations, seed)

    def describe(self) -> str:
        return (
            f"Up to {self.keep} features were selected by differential evolution "
            f"({self.population} candidates, {self.generations} generations), on the error of a "
            "ridge classifier for held-out training participants."
        )


LEARNED_STEPS = (Standardise, Compress, Smote, Best, Wilcoxon, DifferentialEvolution)
