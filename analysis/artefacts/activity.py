"""Blink and muscle activity in a study's raw signal: by class, and as features of its epochs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, ClassVar, Literal

import numpy as np

from analysis.artefacts.blinks import find_blinks
from analysis.artefacts.power import RunningPower, eye_power, muscle_power
from analysis.errors import UnsupportedError
from analysis.features.base import Feature
from analysis.features.table import FeatureTable
from analysis.findings.base import Arrays, Measure, Measured, Stretch
from analysis.findings.significance import spread, t_tests
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

ALPHA = 0.05
"""The chance of any caution, over both measures and all pairs of classes, where none differ."""
LEAST_PER_MINUTE, LEAST_DB = 1.0, 0.3
"""A smaller difference is no cause for a caution, however sure."""


class Activity(Measure):
    """What every analysis takes from a recording before it is cleaned."""

    step: Literal["activity"] = "activity"
    uncleaned: ClassVar[bool] = True

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        arrays: Arrays = {
            "edges": np.array([(one.samples.start, one.samples.stop) for one in stretches])
        }
        try:
            blinks = find_blinks(signal)
            counts = [(blinks.count(s.samples), blinks.minutes(s.samples)) for s in stretches]
            arrays |= {"peaks": blinks.peaks, "blinks": np.array(counts)}
            arrays["sites"] = np.array(blinks.sites)
        except UnsupportedError as error:
            arrays["blinks_problem"] = np.array(str(error))
        for name, measure in (("eyes", eye_power), ("muscle", muscle_power)):
            try:
                arrays |= {f"{name}_{k}": np.asarray(v) for k, v in vars(measure(signal)).items()}
            except UnsupportedError as error:
                arrays[f"{name}_problem"] = np.array(str(error))
        return arrays

    def describe(self) -> str:
        return (
            "Blink rate and muscle power were measured before cleaning, and compared between "
            "classes by t-tests across participants with Bonferroni correction."
        )


@dataclass
class ByClass:
    """One measure, with the participant as the unit; or why the study cannot show it."""

    unit: str
    sites: list[str] = field(default_factory=list)
    bands_hz: list[str] = field(default_factory=list)
    classes: dict[str, dict[str, float]] = field(default_factory=dict)
    """`participants`, `mean` and `sd`."""
    per_participant: dict[str, dict[str, float]] = field(default_factory=dict)
    tests: list[dict[str, Any]] = field(default_factory=list)
    """Each pair of classes, with `p_corrected` and whether it `differs`."""
    problem: str = ""


def by_class(table: FeatureTable, measured: list[Measured]) -> dict[str, ByClass]:
    """`blinks` and `muscle`, over the whole of each class's blocks."""
    blinks, muscle = ByClass("blinks a minute"), ByClass("dB over 1 µV²")
    seen = [one for one in measured if "blinks" in one.arrays]
    blinks.problem = _problem("blinks", measured)
    blinks.sites = [*dict.fromkeys(site for one in seen for site in one.arrays["sites"].tolist())]
    _compare(blinks, table, [(one, one.arrays["blinks"]) for one in seen], LEAST_PER_MINUTE)

    seen = [one for one in measured if "muscle_features" in one.arrays]
    muscle.problem, sums = _problem("muscle", measured), []
    try:
        for one, power in _alike("muscle", seen):
            levels = [power.levels_db(slice(*edges)) for edges in one.arrays["edges"]]
            sums.append((one, np.array([(own.sum(), len(own)) for own in levels])))
            muscle.sites = [*dict.fromkeys(feature.channel for feature in power.features)]
            muscle.bands_hz = [*dict.fromkeys(feature.band for feature in power.features)]
    except UnsupportedError as error:
        muscle.problem = str(error)
    _compare(muscle, table, sums, LEAST_DB)

    tests = [*blinks.tests, *muscle.tests]
    for test in tests:
        test["p_corrected"] = min(test["p"] * len(tests), 1.0)
        test["differs"] &= test["p_corrected"] < ALPHA
    return {"blinks": blinks, "muscle": muscle}


def epoch_features(name: str, table: FeatureTable, measured: list[Measured]) -> FeatureTable:
    """The table's epochs, with only what the `eyes` or the `muscle` give. It may be unsupported."""
    if problem := _problem(name, measured):
        raise UnsupportedError(problem)
    places, parts = table.rows.groupby("_source").indices, {}
    counted = name == "eyes" and not _problem("blinks", measured)
    all_starts, sizes = (table.rows[column].to_numpy() for column in ("start", "size"))
    for one, power in _alike(name, measured):
        starts, size = all_starts[places[one.source]], int(sizes[places[one.source][0]])
        parts[one.source], features = power.of_epochs(starts, size), power.features
        if counted:
            counts = np.diff(one.arrays["peaks"].searchsorted(np.c_[starts, starts + size]))
            parts[one.source] = np.c_[parts[one.source], counts]
    features = [*features, Feature("blinks")] if counted else features
    values = np.empty((len(table.rows), len(features)), np.float32)
    for source, part in parts.items():
        values[places[source]] = part
    return FeatureTable(values, features, table.rows, table.classes)


def _problem(name: str, measured: list[Measured]) -> str:
    key = f"{name}_problem"
    problems = Counter(str(one.arrays[key]) for one in measured if key in one.arrays)
    where = f"In {problems.total()} of {len(measured)} recordings: "
    return (where if 0 < problems.total() < len(measured) else "") + " ".join(problems)


def _alike(name: str, measured: list[Measured]) -> Iterator[tuple[Measured, RunningPower]]:
    """Each recording's power, at the sites and in the bands that all of them have."""
    each = [[Feature(*row) for row in one.arrays[f"{name}_features"].tolist()] for one in measured]
    having = Counter(feature for own in each for feature in own)
    shared = [feature for feature, count in having.items() if count >= len(each)]
    for one, own in zip(measured, each, strict=True):
        if not shared:
            raise UnsupportedError("No electrode that shows it works in every recording.")
        power = one.arrays[f"{name}_power_uv2"][:, [own.index(feature) for feature in shared]]
        centres, sound = one.arrays[f"{name}_centres"], one.arrays[f"{name}_sound"]
        yield one, RunningPower(shared, centres, power, sound)


def _compare(
    found: ByClass, table: FeatureTable, sums: list[tuple[Measured, Floats]], least: float
) -> None:
    """`sums` has a total and its weight for each stretch of a recording."""
    classes = table.classes
    people: dict[str, Floats] = defaultdict(lambda: np.zeros((len(classes), 2)))
    for one, own in sums:
        for labels, pair in zip(one.stretches, own, strict=True):
            if labels["label"] >= 0:
                people[labels["participant"]][labels["label"]] += pair
    if not people:
        return
    totals, weights = np.array(list(people.values())).transpose(2, 0, 1)
    values = totals / np.where(weights > 0, weights, np.nan)
    for name, count, mean, error in zip(classes, *spread(values), strict=True):
        sd = float(np.sqrt(error * count))
        found.classes[name] = {"participants": int(count), "mean": float(mean), "sd": sd}
    for person, own in zip(people, values.tolist(), strict=True):
        found.per_participant[person] = dict(zip(classes, own, strict=True))
    for first, second in combinations(range(len(classes)), 2):
        test = t_tests(values[:, [first]], values[:, [second]]).at((0,))
        # A difference that is the very same in everyone has no t, but is a difference.
        if np.isnan(test["p"]) and test["participants"] >= 6 and np.isfinite(test["difference"]):
            test["p"] = 2.0 ** (1 - test["participants"]) if abs(test["difference"]) > 1e-9 else 1.0
        if np.isfinite(test["p"]):
            names = {"first": classes[first], "second": classes[second]}
            found.tests.append(names | test | {"differs": abs(test["difference"]) >= least})
