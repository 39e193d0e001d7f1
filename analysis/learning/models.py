"""The classifiers. Classes weigh the same in all that allow it, as the score is balanced."""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from analysis.errors import UnsupportedError
from analysis.learning.base import Model

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

_Positive = Annotated[float, Field(gt=0, le=1e6)]
_Count = Annotated[int, Field(ge=1, le=1000)]
_Positives = _Positive | Annotated[list[_Positive], Field(min_length=1, max_length=10)]
_Counts = _Count | Annotated[list[_Count], Field(min_length=1, max_length=10)]


class Svm(Model):
    """A support vector machine."""

    model: Literal["svm"] = "svm"
    kernel: Literal["rbf", "linear", "cubic"] = "rbf"
    c: _Positives = 1.0
    gamma: _Positives | None = None
    """By default, one over the features' total variance."""
    tunable = ("c", "gamma")

    def build(self, seed: int) -> "BaseEstimator":
        from sklearn.svm import SVC

        from analysis.learning.svm import RbfSvm

        if self.kernel == "rbf":
            return RbfSvm().set_params(C=self.c, gamma=self.gamma or "scale")
        kernel = {"kernel": "poly", "coef0": 1} if self.kernel == "cubic" else {"kernel": "linear"}
        # Unscaled features can keep libsvm from ever converging.
        return SVC(
            C=self.c, gamma=self.gamma or "scale", class_weight="balanced", max_iter=10**7, **kernel
        )

    def describe(self) -> str:
        gamma = f", gamma {self.gamma:g}" if self.gamma else ""
        return f"{self.kernel.replace('rbf', 'RBF')} SVM (C {self.c:g}{gamma})"


class Knn(Model):
    """The vote of the nearest training epochs."""

    model: Literal["knn"] = "knn"
    neighbours: _Counts = 5
    tunable = ("neighbours",)

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.estimators import Neighbours

        return Neighbours(n_neighbors=self.neighbours)

    def describe(self) -> str:
        return f"kNN (k {self.neighbours})"


class Tree(Model):
    """A decision tree."""

    model: Literal["tree"] = "tree"
    depth: _Counts | None = None
    tunable = ("depth",)

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.tree import PresortedTree

        return PresortedTree(random_state=seed).set_params(max_depth=self.depth)

    def describe(self) -> str:
        return "decision tree" + (f" (depth {self.depth})" if self.depth else "")


class Lda(Model):
    """Linear discriminant analysis. Shrinkage lets it have more features than epochs."""

    model: Literal["lda"] = "lda"
    shrinkage: float = Field(0.5, gt=0, le=1)

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.estimators import ShrunkLda

        return ShrunkLda(self.shrinkage)

    def describe(self) -> str:
        return f"LDA (shrinkage {self.shrinkage:g})"


class Logistic(Model):
    """Logistic regression with an L2 penalty."""

    model: Literal["logistic"] = "logistic"
    c: _Positives = 1.0
    tunable = ("c",)

    def build(self, seed: int) -> "BaseEstimator":
        from sklearn.linear_model import LogisticRegression

        return LogisticRegression(C=self.c, class_weight="balanced", max_iter=500)

    def describe(self) -> str:
        return f"logistic regression (C {self.c:g})"


class Mlp(Model):
    """A perceptron with ReLU layers, trained by Adam."""

    model: Literal["mlp"] = "mlp"
    layers: list[_Count] = Field([10, 10, 10], min_length=1, max_length=10)
    alpha: _Positives = 1e-4
    learning_rate: float = Field(0.001, gt=0, le=1)
    iterations: int = Field(200, ge=1, le=10_000)
    tunable = ("alpha",)

    def build(self, seed: int) -> "BaseEstimator":
        from sklearn.neural_network import MLPClassifier

        return MLPClassifier(
            tuple(self.layers),
            alpha=self.alpha,
            learning_rate_init=self.learning_rate,
            max_iter=self.iterations,
            random_state=seed,
        )

    def describe(self) -> str:
        return f"MLP ({'-'.join(map(str, self.layers))}, alpha {self.alpha:g})"


class BiLstm(Model):
    """A bidirectional LSTM over sequences of a block's consecutive epochs, trained by Adam."""

    model: Literal["bilstm"] = "bilstm"
    units: _Count = 175
    sequence: _Count = 8
    """Epochs in a sequence."""
    learning_rate: float = Field(0.001, gt=0, le=1)
    passes: _Count = 12

    def check(self) -> None:
        if not find_spec("torch"):
            raise UnsupportedError(
                "It needs PyTorch. Install StressLab's `deep` extra: pip install torch"
            )

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.bilstm import BiLstmClassifier

        return BiLstmClassifier(self.units, self.sequence, self.learning_rate, self.passes, seed)

    def describe(self) -> str:
        return f"BiLSTM ({self.units} units, sequences of {self.sequence})"


class Ensemble(Model):
    """A classifier for each kind of feature and each band's covariance, weighed inside folds."""

    model: Literal["ensemble"] = "ensemble"
    ridge: _Positives = 0.5
    gamma: _Positives = 0.5
    mirror: bool = True
    """Also learn from each head with left and right swapped."""
    most_epochs: int = Field(1200, ge=50, le=10_000)
    """Training epochs are thinned out evenly to so many."""
    tunable = ("ridge", "gamma")

    def build(self, seed: int) -> "BaseEstimator":
        from analysis.learning.ensemble import ViewEnsemble

        return ViewEnsemble(**self.model_dump(exclude={"model"}))

    def describe(self) -> str:
        return f"kernel ridge ensemble (ridge {self.ridge:g}, gamma {self.gamma:g})"


MODELS = (Svm, Knn, Tree, Lda, Logistic, Mlp, BiLstm, Ensemble)
