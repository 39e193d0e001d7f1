"""The interval and p of a study's score, in each of its forms, on made-up feature tables."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from unittest.mock import patch

import numpy as np

from analysis.features.table import FeatureTable
from analysis.learning import evaluation, inference, passes
from analysis.learning.calibration import rest_calibrated
from analysis.learning.chain import Chain, Samples
from analysis.learning.settings import Learning
from analysis.workers import Workers
from benchmarks.validity import Rates
from tests.analysis.tables import made_up

_NEW_PEOPLE = 4000


@dataclass(frozen=True)
class Design:
    """A kind of study. Its studies take turns at the numbers of `features`."""

    people: list[tuple[int, ...]]
    effect: float = 0.0
    features: tuple[int, ...] = (3, 20, 30)
    model: str = "lda"
    alignment: str = "none"
    epochs: int = 12
    block: float = 0.5
    folds: int | None = None
    refits: int = 0

    def table(self, seed: int) -> FeatureTable:
        """One study."""
        count = self.features[seed % len(self.features)]
        table = made_up(self.people, self.effect, self.epochs, count, seed, block=self.block)
        if self.alignment != "rest":
            return table
        table.rows["phase"] = np.where(table.labels, "task", "rest")
        return rest_calibrated(table)

    def chain(self) -> Chain:
        """The model alone: the features share one scale, and scaling would triple the time."""
        learning = Learning.model_validate({"models": [self.model], "steps": []})
        return Chain(learning.steps, learning.models, max(map(max, self.people)) + 1, 0)


PAIRED, EVEN, UNEVEN = [(0, 1)] * 20, [(0,)] * 10 + [(1,)] * 10, [(0,)] * 16 + [(1,)] * 8
HEADLINES = {"20 paired": PAIRED, "10 against 10": EVEN, "16 against 8": UNEVEN}
_TWELVE = [(0, 1)] * 12
FORMS = {
    "6 paired": Design([(0, 1)] * 6),
    "4 against 4": Design([(0,)] * 4 + [(1,)] * 4),
    "3 classes, 12 paired": Design([(0, 1, 2)] * 12),
    "60 features, 5 folds": Design(PAIRED, features=(60,), folds=5),
    "RBF SVM, 4 folds": Design(_TWELVE, model="svm", epochs=6, folds=4),
    "centred": Design(_TWELVE, alignment="centred"),
    "balanced": Design(_TWELVE, model="ensemble", alignment="balanced", epochs=8, folds=4),
    "live": Design(_TWELVE, model="ensemble", alignment="rest", epochs=14, block=0, folds=4),
    "one participant": Design([(0, 1)], epochs=40, block=0),
}


@contextmanager
def _quickly() -> Iterator[None]:
    """Limiting the threads anew would take longer than a fold this small."""
    with (
        passes.threadpool_limits(1),
        patch.object(passes, "threadpool_limits", nullcontext),
        patch.object(inference, "PERMUTATIONS", 999),
    ):
        yield


def _samples(table: FeatureTable) -> Samples:
    groups = np.unique_inverse(table.participants).inverse_indices
    return Samples(table.values, table.labels, groups, groups, np.arange(len(groups)), 1)


def _true_score(design: Design, table: FeatureTable, seed: int) -> float:
    """The study's model on new people, drawn as `made_up` draws them, with one epoch a class."""
    random, chain = np.random.default_rng([seed, 1]), design.chain()
    labels = np.repeat(np.arange(chain.classes), _NEW_PEOPLE)
    values = random.standard_normal((len(labels), len(table.features)), np.float32)
    values *= np.sqrt(2 + design.block**2)
    values[:, 0] += design.effect * labels
    scores = chain.scores(_samples(table), Samples(values, labels, labels, labels, labels, 1))
    return float((scores[0].argmax(axis=1) == labels).mean())


def calibrated(design: Design, seeds: range) -> Rates:
    """How often the interval holds the true score of each study's model, and of the procedure.

    The latter is the mean of the former. For forms that need more of a new person than one epoch,
    there is only the procedure's, taken as the mean of the studies' scores.
    """
    chain, found, truths = design.chain(), [], []
    plain = design.alignment == "none" and len(design.people) > 1 and design.model == "lda"
    with _quickly():
        for seed in seeds:
            table = design.table(seed)
            validator = evaluation.Validator(table, design.alignment, chain, Workers())
            one = validator.headline(design.folds, design.refits)
            chosen = one.headline.chosen
            found.append((chosen.balanced_accuracy, *(chosen.ci95 or ()), one.p_value))
            if not design.effect:
                truths.append(one.chance)
            elif plain:
                truths.append(_true_score(design, table, seed))
    return summary(np.array(found), np.array(truths), 1 / chain.classes)


def on_another_study(design: Design, seeds: range) -> Rates:
    """The same for one model on an independent test set, as `--test-on` scores it."""
    chain, found, truths = design.chain(), [], []
    with _quickly():
        for seed in seeds:
            train = design.table(seed)
            test = _samples(design.table(seed + 10**6 * len(design.features)))
            predicted = chain.scores(_samples(train), test)[0].argmax(axis=1)
            shares = inference.tallies(test.groups, test.labels, predicted, chain.classes)
            score = float(inference.score(shares))
            p = inference.p_value(score, inference.held_out_null(shares, 0, cross_validated=False))
            found.append((score, *inference.interval(shares, 0, cross_validated=False), p))
            truths.append(_true_score(design, train, seed) if design.effect else 1 / chain.classes)
    return summary(np.array(found), np.array(truths), 1 / chain.classes)


def summary(found: np.ndarray, truths: np.ndarray, chance: float) -> Rates:
    """From rows of score, low, high and p, and the true scores if they are known."""
    score, low, high, p = found.T
    mean = truths.mean() if len(truths) else score.mean()
    rates = {"true": mean, "holds the procedure's": ((low <= mean) & (mean <= high)).mean()}
    if len(truths):
        rates["holds"] = ((low <= truths) & (truths <= high)).mean()
    return rates | {
        "width": (high - low).mean(),
        "p <= 0.05": (p <= 0.05).mean(),
        "above chance": (low > chance).mean(),
        "above chance with p > 0.05": ((low > chance) & (p > 0.05)).mean(),
    }


def headline_rows(studies: int) -> Iterator[tuple[str, Rates]]:
    """LDA, leaving one participant out. No two rows share a seed."""
    cases = [(name, effect) for effect in (0, 2) for name in HEADLINES]
    for row, (name, effect) in enumerate(cases):
        seeds = range(row * studies, (row + 1) * studies)
        yield f"{name}, effect {effect}", calibrated(Design(HEADLINES[name], effect), seeds)


def form_rows(studies: int) -> Iterator[tuple[str, Rates]]:
    """Other sizes, models and alignments."""
    seeds = range(10_000, 10_000 + studies)
    for effect in (0, 2):
        for name, design in FORMS.items():
            yield f"{name}, effect {effect}", calibrated(replace(design, effect=effect), seeds)
        yield f"another study, effect {effect}", on_another_study(Design(_TWELVE, effect), seeds)
    yield "near the ceiling", calibrated(Design(_TWELVE, 6), seeds)
    yield "live, drifting blocks", calibrated(replace(FORMS["live"], block=0.5), seeds)
    yield "19 refits", calibrated(Design(_TWELVE, folds=2, refits=19), seeds)
