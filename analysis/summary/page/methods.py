"""The methods paragraph, of what was really done, and how to read the results."""

from importlib import metadata

from analysis.summary.page.wording import counted, listed, lowered
from analysis.summary.results import Results

GUIDE = (
    "An estimate is a mean difference across participants. Its 95 % confidence interval (CI) is "
    "not corrected for multiple comparisons. Band power and heart-rate variability are "
    "log-transformed, so their differences are changes in per cent, and their means are "
    "geometric, with the SD as a factor (×).",
    "An estimate is adjusted for the order of conditions (counterbalancing) and for missing "
    "visits, so it can differ a little from the difference between two means. “Reactivity: stress "
    "− control” is the change from rest to the task under stress, minus that change under "
    "control: the condition × phase interaction.",
    "The effect size is the estimate in standard deviations: Cohen's dz for differences within "
    "participants, or Cohen's d between groups. The two are not comparable.",
    "An asterisk marks p < 0.05 after correction for multiple comparisons: Holm's method for the "
    "primary contrasts, and the false discovery rate (FDR) for the exploratory ones. Only the "
    "primary contrasts test the study's hypothesis. An exploratory one suggests a hypothesis for "
    "the next study. A result that is not significant does not show that there is no effect: the "
    "CI says how large it could be.",
)


def versions() -> dict[str, str]:
    """Of the software that the results depend on."""
    names = ("stresslab", "numpy", "scipy", "statsmodels")
    return {name: metadata.version(name) for name in names}


def methods_paragraph(results: Results) -> str:
    """To paste into a paper."""
    design, made = results.design, versions()
    tested = [one for one in results.contrasts if not one.estimate.problem]
    scores, models = {c.score for c in results.contrasts}, {c.estimate.model for c in tested}
    people = counted(len(design.participants), "participant")
    said = [f"Data from {people} were analysed with StressLab {made['stresslab']}."]
    said += results.tables.methods
    said += [
        f"The event-related potential (ERP) measure for {listed(one.outcome.lines)} was the mean "
        f"amplitude from {1000 * one.response.window_s[0]:g} to "
        f"{1000 * one.response.window_s[1]:g} ms at {listed(one.sites)}, in visits with at least "
        f"{one.response.least_trials} clean trials of each event."
        for one in results.responses
        if one.outcome
    ]
    steps = {
        "Blocks were averaged within each phase of a visit.": True,
        "Difficulty levels were weighted equally, and a missing level was adjusted for with an "
        "additive model of the level effects.": design.levels,
        "Reactivity was defined as task minus resting baseline.": "reactivity" in scores,
        "Recovery was defined as recovery period minus task.": "recovery" in scores,
        "The trend was each participant's linear slope over the levels.": "trend" in scores,
        "Samples were summarised as areas under the curve with respect to increase (AUCi) and to "
        "ground (AUCg) (Pruessner et al., 2003).": "increase" in scores,
        "Power and heart-rate variability were log-transformed.": any(
            o.log for o in results.outcomes
        ),
        "No statistical tests were made.": not tested,
        "The participant was the unit of analysis. Repeated measures were tested as planned "
        "contrasts, by two-sided t-tests in a linear model of each participant's contrast score "
        f"(statsmodels {made['statsmodels']}).": "repeated measures" in models,
        "Where participants lacked a condition, conditions were compared in a mixed model for "
        "repeated measures that kept them (unstructured covariance, REML, Kenward–Roger degrees "
        "of freedom).": "mixed" in models,
        "Independent groups of participants were compared without assuming equal variances "
        "(Welch's t-test, or REML with Kenward–Roger degrees of freedom where there was a "
        "covariate).": "Welch" in models,
        "Models were adjusted for the order of conditions (counterbalancing), with both orders "
        "weighted equally.": any("order" in one.estimate.allows_for for one in tested),
        f"Models included {design.group} as a between-subjects factor.": any(
            "group" in one.estimate.allows_for for one in tested
        ),
        "Levels were also compared by repeated-measures ANOVA of complete cases, with the "
        "Greenhouse–Geisser correction.": results.level_tests,
        "Effect sizes are Cohen's dz within participants and d between them, with 95 % confidence "
        "intervals from the noncentral t distribution.": tested,
    }
    said += [text for text, done in steps.items() if done]
    if primary := [lowered(one.outcome.title) for one in tested if one.primary]:
        whose = "The software's default primary" if results.plan.primary is None else "The primary"
        said.append(
            f"{whose} measures were {listed(primary, 50)}, with one contrast each, corrected for "
            "multiple comparisons by Holm's method."
        )
    if others := len(tested) - len(primary) + len(results.level_tests):
        said.append(
            f"The {counted(others, 'exploratory test')} were corrected together for the false "
            "discovery rate (FDR; Benjamini–Hochberg)."
        )
    return " ".join(said)
