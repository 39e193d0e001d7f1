"""Validating a recipe's learning on a feature table."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.errors import AnalysisError, UnsupportedError
from analysis.features.table import FeatureTable
from analysis.learning import inference
from analysis.learning.calibration import rest_calibrated
from analysis.learning.chain import Chain, Samples
from analysis.learning.folds import (
    Fold,
    balanced_first,
    honest_folds,
    permuted_among_people,
    shuffled_folds,
)
from analysis.learning.outcomes import Comparison, Evaluation, Outcome
from analysis.learning.settings import Learning, Scheme, Subset
from analysis.recipes.tasks import fits
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats
from analysis.workers import Workers

INNER_FOLDS = 3
SUBSET_FOLDS = 5
_FEWEST_EPOCHS = 4


def evaluate(
    table: FeatureTable,
    learning: Learning,
    seed: int,
    workers: Workers,
    on_headline: Callable[[Evaluation], None] = lambda _: None,
) -> Evaluation:
    """Raises `AnalysisError` if the table cannot give an honest score."""
    models, notes = [], []
    for model in learning.models:
        try:
            model.check()
            models += model.candidates()
        except UnsupportedError as error:
            notes.append(f"Skipped {model.model}: {error}")
    if not models:
        raise AnalysisError(" ".join(["No model of this recipe can run.", *notes]))
    chain = Chain(learning.steps, models, len(table.classes), seed)
    whole, count = Validator(table, learning.alignment, chain, workers), learning.participant_folds
    evaluation = whole.headline(count, learning.refits)
    evaluation.notes = notes
    on_headline(evaluation)
    for scheme in learning.paper:
        evaluation.paper.append(whole.paper(scheme))
    if learning.alignment != "none":
        plain = Validator(table, "none", chain, workers)
        evaluation.alignments["none"] = plain.honest(count, "Validating without alignment")[0]
    if learning.alignment == "balanced":
        try:
            live = Validator(rest_calibrated(table), "rest", chain, workers)
            whole.require_alike(live)
            evaluation.alignments["rest"] = live.honest(
                count, "Validating with baseline calibration"
            )[0]
        except AnalysisError as error:
            notes.append(f"Skipped the score with baseline calibration: {error}")
    for name, subset in learning.subsets.items():
        try:
            part = Validator(_part(table, subset), learning.alignment, chain, workers)
            whole.require_alike(part)
        except AnalysisError as error:
            notes.append(f"Skipped the subset '{name}': {error}")
            continue
        stage = f"Validating {name}"
        honest = part.honest(min(count or SUBSET_FOLDS, SUBSET_FOLDS), stage, choose=False)[0]
        evaluation.subsets[name] = honest.models, part.shuffled(learning.paper[0], stage).models
    return evaluation


def _part(table: FeatureTable, subset: Subset) -> FeatureTable:
    wanted = [{n.casefold() for n in ns} for ns in (subset.kinds, subset.bands, subset.channels)]
    columns = [
        column
        for column, feature in enumerate(table.features)
        if all(not ns or name.casefold() in ns for name, ns in zip(feature, wanted, strict=True))
    ]
    rows = [fits(row, subset.where) for row in table.rows.to_dict("records")]
    if not columns or not any(rows):
        raise AnalysisError(f"The study has no such {'epoch' if columns else 'feature'}.")
    features = [table.features[column] for column in columns]
    return replace(table, values=table.values[:, columns], features=features).take(np.array(rows))


class Validator:
    """One table, aligned in one way."""

    def __init__(self, table: FeatureTable, alignment: str, chain: Chain, workers: Workers) -> None:
        self._classes, self._workers = table.classes, workers
        self._chain = replace(chain, features=table.features, alignment=alignment)
        self._names, groups = np.unique_inverse(table.participants)
        self.unseen = len(self._names) > 1
        rows, labels, values = table.rows, table.labels, table.values
        for label, name in enumerate(table.classes):
            if (labels == label).sum() < _FEWEST_EPOCHS:
                raise AnalysisError(
                    f"The class '{name}' has under {_FEWEST_EPOCHS} clean epochs. Record more, or "
                    "shorten the recipe's epochs."
                )
            if self.unseen and len(np.unique(groups[labels == label])) < 2:
                raise AnalysisError(
                    f"Only one participant is in the class '{name}', so it cannot be both trained "
                    "on and tested on a held-out participant. Add participants, or choose another "
                    "task."
                )
        if alignment == "centred":
            means = [values[groups == own].mean(axis=0) for own in range(len(self._names))]
            values = values - np.array(means)[groups]
        starts = rows["recording"].factorize()[0] * 2**40 + rows["start"].to_numpy()
        runs = rows["stretch"].to_numpy()
        self._samples = Samples(values, labels, groups, runs, starts, int(rows["size"].max()))

    def require_alike(self, part: "Validator") -> None:
        """A part is tabled under the headline's kind of validation, so it must be of that kind."""
        if self.unseen and not part.unseen:
            raise AnalysisError("It has one participant, so no one can be held out.")

    def headline(self, count: int | None, refits: int) -> Evaluation:
        """The honest score in so many folds, with its p-value."""
        headline, units = self.honest(count, "Validating")
        shares = self.tallies(units, headline.chosen.scores)
        if refits:
            null = self.refitted_null(count, units, shares, refits)
        else:
            null = inference.held_out_null(shares, self._chain.seed)
        p_value = inference.p_value(headline.chosen.balanced_accuracy, null)
        chance, alignment = 1 / len(self._classes), self._chain.alignment
        return Evaluation(
            headline, alignment, self.unseen, chance, p_value, len(null), bool(refits)
        )

    def fitted(self) -> Any:
        """The model that all the epochs choose, fitted to them all. The chain has no steps."""
        samples, chain = self._samples, self._chain
        classifier = chain.classifier(chain.models[choose_model(chain, samples)])
        return classifier.fit(samples.values, samples.labels, samples.groups)

    def tallies(self, units: Indices, scores: Floats, labels: Indices | None = None) -> Floats:
        labels = self._samples.labels if labels is None else labels
        return inference.tallies(units, labels, scores.argmax(axis=1), len(self._classes))

    def honest(
        self, count: int | None, stage: str, choose: bool = True
    ) -> tuple[Comparison, Indices]:
        """Also gives each epoch's unit of sampling: its participant, or else its fold."""
        samples, names = self._samples, [model.describe() for model in self._chain.models]
        folds = honest_folds(samples, count)
        scores, chosen, choices = self._run(samples, folds, stage, choose)
        units, how = samples.groups.copy(), f"{len(folds)} folds of unseen participants"
        if len(folds) == len(self._names):
            how = "leave one participant out"
        if not self.unseen:
            how = f"{len(folds)} contiguous stretches of time within one participant"
            for number, (_, test) in enumerate(folds):
                units[test] = number

        def outcome(model: str, own: Floats) -> Outcome:
            shares = self.tallies(units, own)
            spread = inference.interval(shares, self._chain.seed)
            value = float(inference.score(shares))
            return Outcome(model, how, self._classes, samples.labels, own, value, spread)

        title = names[0] if len(names) == 1 else f"chosen inside each fold from {', '.join(names)}"
        each = inference.score(self.tallies(samples.groups, chosen)[:, None])
        comparison = Comparison(
            outcome(title, chosen),
            list(map(outcome, names, scores)),
            dict(Counter(names[choice] for choice in choices)),
            dict(zip(self._names.tolist(), each.tolist(), strict=True)),
        )
        return comparison, units

    def refitted_null(
        self, count: int | None, units: Indices, shares: Floats, refits: int
    ) -> Floats:
        null = []
        for done, names in enumerate(inference.relabellings(shares, refits, self._chain.seed), 1):
            samples = replace(self._samples, labels=names[units, self._samples.labels])
            folds = honest_folds(samples if self.unseen else self._samples, count)
            chosen = self._run(samples, folds, f"Permutation {done} of {refits}", True)[1]
            null.append(inference.score(self.tallies(units, chosen, samples.labels)))
        return np.array(null)

    def paper(self, scheme: Scheme) -> Comparison:
        """A paper's scheme, and what the same gives with the classes permuted among people."""
        found = self.shuffled(scheme, "Validating on shuffled epochs")
        mixed = permuted_among_people(self._samples, scheme.permutations, self._chain.seed)
        reruns = (
            self.shuffled(scheme, "Permuting labels across participants", own) for own in mixed
        )
        return replace(found, permuted=[rerun.chosen.balanced_accuracy for rerun in reruns])

    def shuffled(self, scheme: Scheme, stage: str, samples: Samples | None = None) -> Comparison:
        """With no validation share, the best model is picked by its test score, as papers do."""
        samples = balanced_first(samples or self._samples, scheme, self._chain.seed)
        folds, held_back = shuffled_folds(samples.labels, scheme, self._chain.seed)
        chain = self._chain if scheme.steps is None else replace(self._chain, steps=scheme.steps)
        scores = self._run(samples, folds, stage, False, chain)[0]
        tested = np.setdiff1d(np.concatenate([test for _, test in folds]), held_back)

        def score(own: Floats, rows: Indices) -> float:
            return float(inference.score(self.tallies(0 * rows, own[rows], samples.labels[rows])))

        how, labels = scheme.describe(), samples.labels[tested]
        models = [
            Outcome(model.describe(), how, self._classes, labels, own[tested], score(own, tested))
            for model, own in zip(self._chain.models, scores, strict=True)
        ]
        best = np.argmax([score(own, held_back if len(held_back) else tested) for own in scores])
        return Comparison(models[best], models)

    def _run(
        self,
        samples: Samples,
        folds: list[Fold],
        stage: str,
        choose: bool,
        chain: Chain | None = None,
    ) -> tuple[Floats, Floats, list[int]]:
        """Every model's held-out scores, those of each fold's choice, and the choices."""
        shape = (len(self._chain.models), len(samples.labels), len(self._classes))
        scores, chosen, choices = np.zeros(shape), np.zeros(shape[1:]), []
        calls = [(chain or self._chain, samples, fold, choose) for fold in folds]
        results = self._workers.each(stage, _fold, calls)
        for (own, choice), (_, test) in zip(results, folds, strict=True):
            scores[:, test], chosen[test] = own, own[choice]
            choices.append(choice)
        return scores, chosen, choices


def _fold(chain: Chain, samples: Samples, fold: Fold, choose: bool) -> tuple[Floats, int]:
    """The models' scores for a fold's test epochs, and the model that its training part picks."""
    train, test = map(samples.take, fold)
    with threadpool_limits(1):
        choice = choose_model(chain, train) if choose else 0
        return chain.scores(train, replace(test, labels=test.labels[:0])), choice


def choose_model(chain: Chain, samples: Samples) -> int:
    """The model that does best in folds of these epochs. On a tie, the first listed."""
    if len(chain.models) == 1 or len(np.unique(samples.labels)) < 2:
        return 0
    predicted = np.zeros((len(chain.models), len(samples.labels)), np.intp)
    for train, test in honest_folds(samples, INNER_FOLDS):
        predicted[:, test] = chain.scores(samples.take(train), samples.take(test)).argmax(axis=2)
    tallies = [
        inference.tallies(samples.groups, samples.labels, p, chain.classes) for p in predicted
    ]
    return int(inference.score(np.array(tallies)).argmax())
