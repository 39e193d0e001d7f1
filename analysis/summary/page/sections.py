"""A summary's findings, in the order of a results section."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.report.sections import Caution, Grid, Part
from analysis.summary.page import wording
from analysis.summary.page.figures import Drawn, effects_figure, measure_figure
from analysis.summary.page.methods import GUIDE, methods_paragraph
from analysis.summary.page.people import people_parts
from analysis.summary.page.wording import contrast_grid, described, listed, lowered
from analysis.summary.results import Results
from analysis.summary.stats.contrasts import Contrast
from analysis.summary.stats.outcomes import Outcome

_SIGNS = {
    "performance": "performance",
    "rating": "ratings or questionnaires",
    "heart": "heart",
    "skin": "skin conductance",
    "breathing": "",
    "sample": "cortisol",
}
"""The families that show whether a stressor worked, and their names when they are lacking."""
_UNDER_STRESS = {"accuracy_percent": -1, "rating_stress": 1, "heart_rate_bpm": 1, "scl_us": 1}
_UNDER_STRESS |= {"cortisol_auc_increase": 1}
_TOPICS = {"recovery": "Recovery", "lasting": "Recovery", "trend": "Levels"}
_PANELS = 4
_PHASES = {"rest": "Rest", "task": "Task", "after": "Recovery"}


@dataclass(frozen=True)
class Heading:
    """Within a chapter."""

    heading: str


Piece = Part | Heading | Drawn


def chapters(results: Results) -> dict[str, list[Piece]]:
    """By title. Everything in them is plain text."""
    found: dict[str, list[Piece]] = {
        "1. Participants and exclusions": [*people_parts(results)],
        "2. Manipulation check: Did the stressor work?": [*_stressor(results)],
        "3. EEG": [*_eeg(results)],
        "4. Event-related potentials (ERPs)": [*_responses(results)],
        "Methods": [methods_paragraph(results), Heading("How to read the tables"), *GUIDE],
    }
    rest = [one for one in results.contrasts if not one.main and one.outcome.family != "evoked"]
    if appendix := [*_by_contrast(rest)]:
        found["Appendix: further contrasts of every measure"] = appendix
    return found


def _stressor(results: Results) -> Iterator[Piece]:
    outcomes = [one for family in _SIGNS for one in results.outcomes if one.family == family]
    yield from _verdict(results)
    having = {one.family for one in outcomes}
    if lacking := [name for family, name in _SIGNS.items() if name and family not in having]:
        yield f"This study has no data on: {'; '.join(lacking)}."
    yield from _findings(results, outcomes, outcomes)


def _verdict(results: Results) -> Iterator[Piece]:
    """By the primary measures whose direction under stress is agreed."""
    said: dict[str, list[str]] = {}
    for one in results.primary:
        if (
            (expected := _UNDER_STRESS.get(one.outcome.key))
            and one.main
            and not one.estimate.problem
        ):
            way = (
                "Changed as stress predicts"
                if expected * one.estimate.value > 0
                else "Changed in the opposite direction"
            )
            way = way if wording.is_clear(one) else "No significant change"
            said.setdefault(way, []).append(lowered(one.outcome.title))
    if said:
        yield " ".join(f"{way}: {'; '.join(names)}." for way, names in sorted(said.items()))
    if said and not results.design.conditions:
        yield "With no control condition, any change may reflect effort rather than stress."
    accuracy = next((one for one in results.outcomes if one.key == "accuracy_percent"), None)
    if accuracy and results.design.conditions and "task" in accuracy.scores:
        sides = [
            f"{described(accuracy, values, spread=False)} % under {name}"
            for name, values in zip(
                results.design.conditions, accuracy.scores["task"].T, strict=True
            )
        ]
        matt = results.tables.blocks["protocol"].str.startswith("matt-").any()
        paper = " The MATT paper found 73.7 % and 60.2 % (Hatwar et al., 2023)." if matt else ""
        yield f"Task accuracy was {' and '.join(sides)}.{paper}"


def _eeg(results: Results) -> Iterator[Piece]:
    outcomes = [one for one in results.outcomes if one.family in ("eeg", "artefact")]
    if not any(one.family == "eeg" for one in outcomes):
        yield "No block has enough clean EEG."
        return
    yield from map(Caution, results.eeg_cautions)
    chief = {one.outcome.key for one in results.primary}
    few = [one for one in outcomes if one.key in chief or one.family == "artefact"]
    tested = any(one.main and not one.estimate.problem for one in results.contrasts)
    yield from _findings(results, outcomes, few if tested else outcomes)


def _findings(results: Results, outcomes: list[Outcome], shown: list[Outcome]) -> Iterator[Piece]:
    """The means of those `shown`, each primary measure in full, and then the others."""
    design, keys = results.design, [one.key for one in outcomes]
    yield from _means(shown, design.conditions)
    for outcome in outcomes:
        own = [one for one in results.contrasts if one.outcome is outcome]
        if own and own[0].primary:
            yield Heading(outcome.title)
            yield from _in_full(results, own)
        elif outcome.key in _UNDER_STRESS and not any(one.main for one in own):
            yield from (Heading(outcome.title), measure_figure(outcome, design.conditions, None))
            if any(not one.estimate.problem for one in own):
                yield contrast_grid("", own, by_measure=False)
    others = [c for c in results.contrasts if c.main and not c.primary and c.outcome.key in keys]
    yield from _by_contrast(others, "Other measures. ")


def _in_full(results: Results, own: list[Contrast]) -> Iterator[Piece]:
    design, first = results.design, own[0]
    outcome, role = first.outcome, "" if first.primary else "Exploratory. "
    yield role + wording.sentence(first, design)
    needed = 2 if design.paired and first.compares and first.estimate.model != "mixed" else 1
    having = np.isfinite(outcome.scores[first.score]).sum(axis=1) >= needed
    if outcome.family != "evoked" and not having.all():
        names = [name for name, has in zip(design.participants, having, strict=True) if not has]
        yield f"Excluded from this contrast, with no usable value: {listed(names, 20)}."
    yield measure_figure(outcome, design.conditions, first)
    if outcome.family != "eeg":  # The appendix has the rest.
        later = ("recovery", "lasting") + ("trend",) * (outcome.family != "performance")
        own = [one for one in own if one is first or one.score not in later]
    if any(not one.estimate.problem for one in own):
        yield contrast_grid("", own, by_measure=False)
    if tests := [one for one in results.level_tests if one.outcome is outcome]:
        differs = any(one.p_corrected < wording.ALPHA for one in tests)
        fixed = " The levels always came in this order, so level is confounded with time."
        yield wording.level_sentence(tests) + fixed * (design.fixed_levels and differs)


def _means(outcomes: list[Outcome], conditions: tuple[str, ...]) -> Iterator[Piece]:
    phases = [name for name in _PHASES if any(name in one.scores for one in outcomes)]
    whole = any(one.family == "sample" for one in outcomes)
    rows = []
    for one in outcomes:
        own = [one.scores.get(name) for name in phases]
        own += [next(iter(one.scores.values())) if one.family == "sample" else None] * whole
        for side, name in enumerate(conditions or [""]):
            columns = [np.empty(0) if values is None else values[:, side] for values in own]
            counts = sorted({int(np.isfinite(values).sum()) for values in columns} - {0}) or [0]
            count = "–".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
            title = "" if side else f"{one.title} ({one.unit})".removesuffix(" ()")
            cells = [described(one, values) for values in columns]
            rows.append([title, *[name] * bool(conditions), count, *cells])
    if rows:
        names = ["Measure", *["Condition"] * bool(conditions)]
        headings = [*names, "n", *(_PHASES[name] for name in phases), *["Whole visit"] * whole]
        yield Grid("Means (SD)", headings, rows, len(names))
    if any("×" in cell for row in rows for cell in row[1:]):
        yield "Where the SD is a factor (×), the mean is geometric, as the measure is skewed."
    if any(one.family == "heart" and one.log for one in outcomes):
        yield (
            "Heart-rate variability: RMSSD is the root mean square of successive differences "
            "between beat intervals, SDNN the intervals' standard deviation, and HF power "
            "their power from 0.15 to 0.4 Hz."
        )


def _by_contrast(contrasts: list[Contrast], lead: str = "") -> Iterator[Piece]:
    """Alike contrasts share a figure, and each has a table."""
    alike: dict[str, dict[str, list[Contrast]]] = {}
    for one in contrasts:
        topic = "Groups" if one.compares == "groups" else _TOPICS.get(one.score, "Reactivity")
        alike.setdefault(topic, {}).setdefault(one.name, []).append(one)
    for topic, named in alike.items():
        tested = {n: own for n, own in named.items() if any(not c.estimate.problem for c in own)}
        for names in (list(tested)[at : at + _PANELS] for at in range(0, len(tested), _PANELS)):
            yield from (contrast_grid(lead + name, tested[name]) for name in names)
            drawn = [one for name in names for one in tested[name] if not one.estimate.problem]
            yield effects_figure(topic if len(names) > 1 else names[0], drawn)


def _responses(results: Results) -> Iterator[Piece]:
    if not results.responses:
        yield "The study's plan asks for none."
    for found in results.responses:
        response = found.response
        if not (outcome := found.outcome):
            yield f"{found.problem} To name other markers, use 'responses' in summary.yaml."
        else:
            trials = listed([f"{count:g} of {name}" for name, count in found.trials.items()])
            start_ms, end_ms = (1000 * end for end in response.window_s)
            yield Heading(outcome.title)
            yield (
                f"The mean amplitude at {listed(found.sites)} from {start_ms:g} to {end_ms:g} ms, "
                f"fixed in advance by the plan and the montage. Median trials per visit: {trials}."
            )
            if any(site.startswith(("Fp", "AF", "F7", "F8")) for site in found.sites):
                yield Caution(
                    "These sites are near the eyes, so eye movements can be mistaken for an ERP."
                )
            own = [one for one in results.contrasts if one.outcome is outcome]
            yield from _in_full(results, own)
            if further := [one for one in own[1:] if not one.estimate.problem][:_PANELS]:
                yield effects_figure("Differences in the response", further)
        if found.left_out:
            least = f"A visit needs {response.least_trials} clean trials of each event."
            yield f"{least} Excluded: {'; '.join(found.left_out)}."
