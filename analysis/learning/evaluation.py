"""Validating a recipe's learning on a feature table."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.errors import AnalysisError, UnsupportedError
from analysis.features.table import FeatureTable
from analysis.learning import inference
from analysis.learning.calibration import rest_calibrated
from analysis.learning.chain import Chain, Samples
from analysis.learning.folds import (
    balanced_first,
    honest_folds,
    permuted_among_people,
    shuffled_folds,
)
from analysis.learning.outcomes import Comparison, Evaluation, Outcome
from analysis.learning.passes import INNER_FOLDS as INNER_FOLDS  # Released under this module.
from analysis.learning.passes import Pass, run_passes
from analysis.learning.passes import choose_model as choose_model
from analysis.learning.settings import Learning, Scheme, Subset
from analysis.recipes.tasks import fits
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats
from analysis.workers import Workers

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
        folds = min(count or SUBSET_FOLDS, SUBSET_FOLDS)
        evaluation.subsets[name] = part.each_model(folds, learning.paper[0], f"Validating {name}")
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
        found = Pass(stage, self._chain, self._samples, honest_folds(self._samples, count), choose)
        run_passes(self._workers, found)
        return self._honest_scores(found)

    def each_model(
        self, count: int, scheme: Scheme, stage: str
    ) -> tuple[list[Outcome], list[Outcome]]:
        """Their honest scores, and those by a paper's scheme."""
        honest = Pass(stage, self._chain, self._samples, honest_folds(self._samples, count))
        shuffled, held_back = self._shuffled_pass(scheme, stage, self._samples)
        run_passes(self._workers, honest, shuffled)
        by_paper = self._shuffled_scores(shuffled, held_back, scheme)
        return self._honest_scores(honest)[0].models, by_paper.models

    def _honest_scores(self, found: Pass) -> tuple[Comparison, Indices]:
        samples, names = self._samples, [model.describe() for model in self._chain.models]
        folds, scores, chosen, choices = found.folds, found.scores, found.chosen, found.choices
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
            found = Pass(f"Permutation {done} of {refits}", self._chain, samples, folds, True)
            run_passes(self._workers, found)
            null.append(inference.score(self.tallies(units, found.chosen, samples.labels)))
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
        found, held_back = self._shuffled_pass(scheme, stage, samples or self._samples)
        run_passes(self._workers, found)
        return self._shuffled_scores(found, held_back, scheme)

    def _shuffled_pass(self, scheme: Scheme, stage: str, samples: Samples) -> tuple[Pass, Indices]:
        samples = balanced_first(samples, scheme, self._chain.seed)
        folds, held_back = shuffled_folds(samples.labels, scheme, self._chain.seed)
        chain = self._chain if scheme.steps is None else replace(self._chain, steps=scheme.steps)
        return Pass(stage, chain, samples, folds), held_back

    def _shuffled_scores(self, found: Pass, held_back: Indices, scheme: Scheme) -> Comparison:
        samples, folds, scores = found.samples, found.folds, found.scores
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
