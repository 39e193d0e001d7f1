"""A recipe, fitted on one study and scored on another."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.check.wording import listed
from analysis.errors import AnalysisError
from analysis.features.cross_spectra import CrossSpectra
from analysis.features.table import FeatureTable
from analysis.learning.models import Logistic
from analysis.learning.settings import Learning
from analysis.recipes.model import Recipe
from analysis.recipes.tasks import Task
from analysis.study.admission import Admission
from analysis.study.gathering import Gathered, gather
from analysis.study.outline import outline
from analysis.transfer.matching import FARTHEST_CM, pair_sites, same_classes
from analysis.transfer.overlap import shared_recordings
from analysis.transfer.result import Side, Transfer
from analysis.transfer.scoring import alignment_for, score_on
from analysis.transfer.steps import BASELINE, common_recipe
from analysis.workers import Workers
from recording import RecordingError
from recording.formats.typed_facts import reworded
from recording.model import Row
from recording.sites import site_name
from recording.studies import Dataset, Entry

_BASELINE = Learning(models=[Logistic()])
_FEWEST_EPOCHS = 4


@dataclass(frozen=True)
class _Setup:
    """How a recording, or most of a study, was made."""

    sites: tuple[str, ...]
    rate_hz: float
    blocks: list[Row]
    ordinary: bool = True


def transfer(
    study: Dataset,
    other: Dataset,
    recipe: Recipe,
    task: Task,
    workers: Workers,
    cache: Path | None = None,
    admission: Admission | None = None,
) -> Transfer:
    """Raises `AnalysisError` if the two have too little in common."""
    admission = admission or Admission()
    with _about(other):
        theirs = _usual_setup(other, workers, admission)
        their_task = same_classes(task, theirs.blocks)
    ours = _usual_setup(study, workers, admission)
    chosen = {
        site_name(s) or s for f in recipe.features if isinstance(f, CrossSpectra) for s in f.sites
    }
    sites = [site for site in ours.sites if not chosen or site in chosen]
    if not (pairs := pair_sites(sites, list(theirs.sites))):
        raise AnalysisError(
            f"No site of {other.name} ({listed(list(theirs.sites))}) is within {FARTHEST_CM:g} cm "
            f"of one of {study.name} ({listed(sites)}). If its channels lack 10-20 names, give "
            "them in the column 'channels' of a study table."
        )
    rate_hz = min(ours.rate_hz, theirs.rate_hz)
    steps = common_recipe(recipe, task, {pair.site: pair.site for pair in pairs}, rate_hz)
    source = gather(study, steps, task.name, workers, cache, admission=admission)
    with _about(other):
        steps = common_recipe(recipe, their_task, {p.other: p.site for p in pairs}, rate_hz)
        target = gather(other, steps, task.name, workers, cache, admission=admission)
    target.left_out = list(map(_without_flags, target.left_out))

    tables = [_in_common(source.table, target.table, baseline) for baseline in (False, True)]
    shared = sorted({*shared_recordings(*tables[1]), *_identical(source, target)})
    twice = source.table.rows["recording"].isin([name for name, _ in shared]).to_numpy()
    withheld = sorted(set(source.table.participants[twice].tolist()))
    kept = ~np.isin(source.table.participants, withheld)
    if (
        withheld
        and np.bincount(source.table.labels[kept], minlength=len(task.classes)).min()
        < _FEWEST_EPOCHS
    ):
        raise AnalysisError(
            f"The same recordings are in both studies ({listed([name for name, _ in shared])}), "
            "and without their participants nobody is left to fit on. Test on other people."
        )
    tables = [(train.take(kept), test) for train, test in tables]
    calls = [
        (train, test, learning, alignment, recipe.seed)
        for (train, test), learning in zip(tables, (recipe.learning, _BASELINE), strict=True)
        for alignment in (alignment_for(train, learning), "none")
    ]
    scores = list(workers.each("Testing on the other study", score_on, calls))
    used, matched = {pair.site for pair in pairs}, {pair.other for pair in pairs}
    return Transfer(
        Side(study, source, tables[0][0], ours.rate_hz, [s for s in ours.sites if s not in used]),
        Side(
            other,
            target,
            tables[0][1],
            theirs.rate_hz,
            [s for s in theirs.sites if s not in matched],
        ),
        pairs,
        shared,
        withheld,
        *scores,
    )


@contextmanager
def _about(other: Dataset) -> Iterator[None]:
    try:
        yield
    except AnalysisError as error:
        raise AnalysisError(
            f"{other.name} cannot be tested on. {_without_flags(str(error))}"
        ) from None


def _without_flags(message: str) -> str:
    """--rate and its kin describe the first study's files alone."""
    return reworded(message, "a study table's column '{}'")


def _usual_setup(study: Dataset, workers: Workers, admission: Admission) -> _Setup:
    """The montage of most recordings, with their lowest rate and all their blocks."""
    read = list(workers.each("Matching sites", _setup, [(entry,) for entry in study.entries]))
    if not (setups := [one for one in read if isinstance(one, _Setup)]):
        raise AnalysisError(" ".join(map(str, ["No recording can be read.", *read[:3]])))
    if not admission.rehearsals:
        setups = [one for one in setups if one.ordinary] or setups
    [(usual, _)] = Counter(frozenset(one.sites) for one in setups).most_common(1)
    sites = next(one.sites for one in setups if set(one.sites) == usual)
    setups = [one for one in setups if usual <= set(one.sites)]
    blocks = [block for one in setups for block in one.blocks]
    return _Setup(sites, min(one.rate_hz for one in setups), blocks)


def _setup(entry: Entry) -> _Setup | str:
    """Or why the recording is of no use."""
    try:
        recording = entry.load()
    except (RecordingError, OSError) as error:
        return str(error)
    if (found := outline(replace(entry, load=lambda: recording))).problem:
        return f"{entry.path.name}: {found.problem}"
    sites = tuple(recording.channels[index] for index in recording.device.eeg_indices)
    return _Setup(sites, recording.rate_hz, found.blocks, not recording.notices)


def _in_common(
    train: FeatureTable, test: FeatureTable, baseline: bool
) -> tuple[FeatureTable, FeatureTable]:
    """Both with the features that both have: the baseline's, or else the recipe's."""
    both = set(test.features)
    features = [f for f in train.features if f in both and f.kind.startswith(BASELINE) == baseline]
    if not features:
        raise AnalysisError(
            "The two studies have no feature in common on their matched sites. Check those sites' "
            "quality, or choose another recipe."
        )

    def part(table: FeatureTable) -> FeatureTable:
        columns = {feature: column for column, feature in enumerate(table.features)}
        values = table.values[:, [columns[feature] for feature in features]]
        return replace(table, values=values, features=features)

    return part(train), part(test)


def _identical(source: Gathered, target: Gathered) -> list[tuple[str, str]]:
    """These are known even where their blocks are cut differently."""
    names = {content: name for name, content in source.fingerprints.items()}
    return [(names[own], name) for name, own in target.fingerprints.items() if own in names]
