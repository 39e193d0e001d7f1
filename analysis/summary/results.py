"""A study's tables to its contrasts, corrected for their number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.json_values import for_json
from analysis.summary.model import StudyTables
from analysis.summary.page.wording import headlines
from analysis.summary.plan import Plan
from analysis.summary.stats.cautions import artefact_cautions, design_cautions
from analysis.summary.stats.contrasts import Contrast, LevelTest, contrasts_of, level_tests
from analysis.summary.stats.design import Design, design_of
from analysis.summary.stats.outcomes import Outcome, block_outcomes, sample_outcomes
from analysis.summary.stats.responses import Responded, responses
from yamlfiles import Place, spelling, suggestion

_FAMILIES = (
    "performance", "rating", "heart", "skin", "breathing", "sample", "eeg", "artefact", "evoked"
)  # fmt: skip
"""In the order of the report."""
_USUAL = (
    ("accuracy_percent",),
    ("rating_stress",),
    ("heart_rate_bpm",),
    ("scl_us",),
    ("cortisol",),
    ("alpha_posterior", "alpha_frontal", "alpha_scalp"),
    ("theta_frontal",),
    ("alpha_asymmetry",),
)
"""The primary measures of a study that names none: of each row, the first that it has."""


@dataclass
class Results:
    """All that a summary's report says."""

    tables: StudyTables
    plan: Plan
    design: Design
    outcomes: list[Outcome]
    contrasts: list[Contrast]
    level_tests: list[LevelTest]
    responses: list[Responded]
    cautions: list[str]
    eeg_cautions: list[str]

    @property
    def primary(self) -> list[Contrast]:
        """One contrast of each primary measure."""
        return [one for one in self.contrasts if one.primary]

    def headlines(self) -> list[str]:
        """The design, and a sentence for each primary contrast."""
        return headlines(self.design, self.primary)

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`, in which a missing number is null."""
        design, tables = self.design, self.tables
        study = {"name": tables.name, "kind": tables.kind, "notices": tables.notices}
        return for_json(
            {
                "kind": "summary",
                "study": study | {"participants": design.participants},
                "plan": self.plan.model_dump(mode="json"),
                "design": {
                    name: getattr(design, name)
                    for name in ("conditions", "paired", "levels", "group")
                },
                "cautions": [*self.cautions, *self.eeg_cautions],
                "contrasts": [one.to_row() for one in self.contrasts],
                "level_tests": [
                    {"measure": one.outcome.key, "effect": one.name, "p_corrected": one.p_corrected}
                    | one.anova._asdict()
                    for one in self.level_tests
                ],
            }
        )


def analyse(tables: StudyTables, plan: Plan) -> Results:
    """Raises `AnalysisError` if the plan names what the study lacks."""
    design = design_of(tables, plan)
    responded = responses(tables, plan, design)
    outcomes = [*block_outcomes(tables, design), *sample_outcomes(tables, design)]
    outcomes += [one.outcome for one in responded if one.outcome]
    outcomes.sort(key=lambda one: _FAMILIES.index(one.family))
    each = [contrasts_of(outcome, design) for outcome in outcomes]
    contrasts = [one for own in each for one in own]
    absent = _choose_primary([own[0] for own in each if own], tables, plan)
    primary = [one for one in contrasts if one.primary]
    tests = [test for one in primary for test in level_tests(one.outcome, design)]
    others = [one for one in contrasts if not one.primary]
    _correct(primary, [one.estimate.p for one in primary], "holm")
    _correct(
        [*others, *tests], [c.estimate.p for c in others] + [t.anova.p for t in tests], "fdr_bh"
    )
    cautions = design_cautions(design)
    if absent:
        cautions.append(f"These primary measures have no contrast yet: {', '.join(absent)}.")
    return Results(
        *(tables, plan, design, outcomes, contrasts, tests, responded),
        cautions=cautions,
        eeg_cautions=artefact_cautions(contrasts),
    )


def _choose_primary(firsts: list[Contrast], tables: StudyTables, plan: Plan) -> list[str]:
    """Marks them. Returns the plan's measures that a study could have, but this one lacks."""
    named = {spelling(name): one for one in firsts for name in one.outcome.names if name}
    named |= {spelling(one.outcome.key): one for one in firsts}
    if plan.primary is None:
        for choices in _USUAL:
            for one in [named[name] for name in choices if name in named and named[name].main][:1]:
                one.primary = True
        return []
    # A study that is under way may not have its assays yet, and must not be refused for that.
    possible = [name for choices in _USUAL for name in choices] + [*tables.measures]
    possible += [one.event.name for one in plan.responses] + [*tables.samples.get("analyte", ())]
    absent, mistakes = [], list[tuple[Place, str]]()
    for at, name in enumerate(plan.primary):
        if spelling(name) in named:
            named[spelling(name)].primary = True
        elif spelling(name) in map(spelling, possible):
            absent.append(name)
        else:
            remedy = suggestion(name, dict.fromkeys([*tables.measures, *named]))
            mistakes.append((("primary", at), f"The study has no measure '{name}'. {remedy}"))
    if mistakes:
        raise plan.refusal(mistakes)
    return absent


def _correct(family: Sequence[Contrast | LevelTest], p: list[float], method: str) -> None:
    if tested := np.flatnonzero(np.isfinite(p)).tolist():
        from statsmodels.stats.multitest import multipletests

        corrected = multipletests(np.take(p, tested), method=method)[1]
        for at, value in zip(tested, corrected, strict=True):
            family[at].p_corrected = float(value)
