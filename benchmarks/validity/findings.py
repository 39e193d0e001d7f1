"""The findings' p and q where nothing differs: on relabelled eegmat, and on noise."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from analysis.features.base import Feature
from analysis.features.table import FeatureTable
from analysis.findings.clusters import Clusters
from analysis.findings.phase_power import PhasePower
from analysis.findings.rank_tests import RankTests
from analysis.findings.scalp_maps import ScalpMaps
from analysis.recipes import load_recipe
from analysis.study.gathering import Gathered, gather
from analysis.workers import Workers
from benchmarks.validity import DATA, Rates
from recording.model import Row
from recording.studies import open_study
from tests.analysis.sessions import noise
from tests.analysis.test_findings import reported, signal_of

Families = dict[str, list[dict[str, Any]]]
"""A study's tests, in the lists that are corrected together."""
Relabelling = Callable[[np.random.Generator, list[str]], Callable[[Row], Row]]


def rates(studies: Iterable[Families]) -> Rates:
    """The share of tests with p < 0.05, and of studies with any q < 0.05."""
    found = defaultdict(list)
    with (
        patch("analysis.report.effect_figures.t_bars_figure"),
        patch("analysis.report.effect_figures.centroids_figure"),
        patch("analysis.report.head_figures.heads_figure"),
    ):
        for name, tests in (family for study in studies for family in study.items() if family[1]):
            found[f"{name} q"].append(any(test["q"] < 0.05 for test in tests))
            for test in tests:
                key = " ".join(filter(None, [name, test.get("measure"), "p"]))
                found[key].append(test["p"] < 0.05)
    return {name: float(np.mean(found[name])) for name in sorted(found)}


def eegmat(folder: Path) -> Gathered:
    """Read, cleaned and measured by the recipe `band-power`."""
    recipe = load_recipe("band-power").model_copy(update={"findings": [PhasePower(), ScalpMaps()]})
    return gather(open_study(folder), recipe, "rest-vs-task", Workers())


def swapped(random: np.random.Generator, people: list[str]) -> Callable[[Row], Row]:
    """Each participant's rest and task change places, or not, by the toss of a coin."""
    tosses = dict(zip(people, random.integers(2, size=len(people)).tolist(), strict=True))

    def relabel(row: Row) -> Row:
        label = row["label"] ^ tosses[row["participant"]]
        return {"label": label, "phase": ("rest", "task")[label], "level": "", "condition": ""}

    return relabel


def grouped(random: np.random.Generator, people: list[str]) -> Callable[[Row], Row]:
    """A third of the participants, drawn by lot, are said to have had another condition."""
    third = set(random.permutation(people)[: len(people) // 3])

    def relabel(row: Row) -> Row:
        group = int(row["participant"] in third)
        return {"label": group if row["label"] else -1, "condition": "ab"[group]}

    return relabel


def relabelled(gathered: Gathered, relabelling: Relabelling, seed: int) -> Families:
    """The tests of one such study. The rank tests get absolute power, which is skewed."""
    table = gathered.table
    relabel = relabelling(np.random.default_rng(seed), sorted(set(table.participants)))
    phases, maps = (
        [replace(one, stretches=[row | relabel(row) for row in one.stretches]) for one in own]
        for own in gathered.measured
    )
    rows = table.rows[["participant", "label"]]
    rows = rows.assign(label=[relabel(row)["label"] for row in rows.to_dict("records")])
    table = replace(table, rows=rows, values=10**table.values).take(rows["label"].to_numpy() >= 0)
    by_phase = PhasePower().report(table, phases, 0).values
    return {
        "phase-power": by_phase["tests"],
        "by phase": by_phase["tests_by_phase"],
        "scalp-maps": ScalpMaps().report(table, maps, 0).values["effects"],
        "rank-tests": RankTests().report(table, [], 0).values["tests"],
    }


def unequal_lengths(seed: int) -> Families:
    """The same noise in a rest and in a task that is a third as long, in 12 participants."""
    recordings = [
        (
            signal_of(noise(seconds, 2, seed=[seed, person, label])),
            {"participant": str(person), "label": label, "phase": phase, "level": ""}
            | {"condition": ""},
        )
        for person in range(12)
        for label, (phase, seconds) in enumerate([("rest", 180), ("task", 60)])
    ]
    return {"phase-power": reported(PhasePower(), recordings, ["rest", "task"]).values["tests"]}


def few(people: list[tuple[int, ...]], seed: int) -> Families:
    """Skewed features and ratings of 1 to 5 that have nothing to do with the class."""
    random = np.random.default_rng(seed)
    cells = [(f"P{person}", label) for person, own in enumerate(people) for label in own]
    ratings = {f"scale {n}": random.integers(1, 6, len(cells)) for n in range(10)}
    rows = pd.DataFrame(cells, columns=["participant", "label"]).assign(**ratings)
    features = [Feature("power", "beta", f"E{n}") for n in range(20)]
    table = FeatureTable(random.lognormal(size=(len(rows), 20)), features, rows, ["a", "b"])
    found = {"rank-tests": RankTests().report(table, [], 0).values["tests"]}
    if len(people[0]) > 1:
        clusters = Clusters(p=1, most_features=1, folds=2, bootstraps=10).report(table, [], 0)
        found |= {"clusters": clusters.values["tests"], "ratings": clusters.values["agreement"]}
    return found


def rows(studies: int) -> Iterator[tuple[str, Rates]]:
    """The slow cases take a fifth of the studies, as their tests are nearly independent."""
    gathered = eegmat(DATA / "eegmat")
    for name, relabelling in {"swapped": swapped, "in two groups": grouped}.items():
        yield (
            f"eegmat {name}",
            rates(map(partial(relabelled, gathered, relabelling), range(studies))),
        )
    yield "180 s against 60 s", rates(map(unequal_lengths, range(studies // 5)))
    for name, people in {
        "6 paired": [(0, 1)] * 6,
        "24 paired": [(0, 1)] * 24,
        "3 against 3": [(0,), (1,)] * 3,
        "5 against 5": [(0,), (1,)] * 5,
    }.items():
        yield name, rates(map(partial(few, people), range(studies // 5)))
