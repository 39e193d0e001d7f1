"""Contrasts as numbers and sentences that can go into a paper."""

import math

import numpy as np

from analysis.report.sections import Grid
from analysis.spectrum import Floats
from analysis.summary.stats.contrasts import Contrast, LevelTest
from analysis.summary.stats.design import Design
from analysis.summary.stats.models import FEWEST
from analysis.summary.stats.outcomes import Outcome

ALPHA = 0.05
_SPACE = "\N{NO-BREAK SPACE}"
_UNITS_OF_CHANGE = {"%": "percentage points", "dB over 1 µV²": "dB", "ln ratio": ""}


def counted(count: int, noun: str) -> str:
    """Such as '1 visit' and '2 visits'."""
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(names: list[str], most: int = 12) -> str:
    """Such as 'A, B and C'."""
    names = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def lowered(title: str) -> str:
    """A title within a sentence. RMSSD keeps its capitals."""
    return title if title[1:2].isupper() else title[:1].lower() + title[1:]


def number(value: float, digits: int, sign: str = "") -> str:
    """With a true minus sign."""
    return f"{value:{sign}z.{digits}f}".replace("-", "−") if math.isfinite(value) else "–"


def _digits(size: float) -> int:
    return 1 if not size > 0 else min(max(1 - math.floor(math.log10(size)), int(size < 100)), 4)


def shown_p(p: float, lead: str = "") -> str:
    """With `lead`, such as 'p', as an equation."""
    if not math.isfinite(p):
        return "–"
    text = "< 0.001" if p < 0.001 else f"{'= ' * bool(lead)}{p:.3f}"
    return f"{lead} {text}".strip().replace(" ", _SPACE)


def unit_of_change(outcome: Outcome) -> str:
    """That of a contrast."""
    return "%" if outcome.log else _UNITS_OF_CHANGE.get(outcome.unit, outcome.unit)


def as_change(outcome: Outcome, values: Floats) -> Floats:
    """A difference of logarithms is shown as a change in per cent."""
    return 100 * np.expm1(values) if outcome.log else values


def _sizes(one: Contrast) -> tuple[str, str]:
    """The estimate, and its interval."""
    value, low, high = as_change(one.outcome, np.array([one.estimate.value, *one.estimate.ci95]))
    digits = _digits(high - low if high > low else abs(value))
    interval = f"[{number(low, digits)},{_SPACE}{number(high, digits)}]" if high > low else ""
    return number(value, digits, "+"), interval


def _effect(one: Contrast) -> str:
    low, high = one.estimate.d_ci95
    return f"{number(one.estimate.d, 2)} [{number(low, 2)},{_SPACE}{number(high, 2)}]"


def _df(df: float) -> str:
    return f"{round(df, 1):g}"


def described(outcome: Outcome, values: Floats, spread: bool = True) -> str:
    """Mean (SD), or the geometric mean and its SD as a factor."""
    if not len(values := values[np.isfinite(values)]):
        return "–"
    sd = float(values.std(ddof=1)) if len(values) > 1 else math.nan
    centre = math.exp(values.mean()) if outcome.log else float(values.mean())
    digits = _digits(abs(centre) if outcome.log or not sd > 0 else sd)
    digits += digits < 4 and abs(centre) < 10 and (outcome.log or not sd > 0)
    if not spread or math.isnan(sd):
        return number(centre, digits)
    deviation = f"×{math.exp(sd):.2f}" if outcome.log else number(sd, digits)
    return f"{number(centre, digits)}{_SPACE}({deviation})"


def is_clear(one: Contrast) -> bool:
    """Whether it is significant after correction."""
    return one.p_corrected < ALPHA


def _claim(one: Contrast, design: Design) -> str:
    title, up, clear = one.outcome.title, one.estimate.value > 0, is_clear(one)
    if one.estimate.problem or not one.main or one.score in ("response", "lasting"):
        return f"{title}, {lowered(one.name)}"
    if one.compares:
        control, stress = design.conditions
        what = f"The change in {lowered(title)} from rest" if one.score == "reactivity" else title
        if not clear:
            return f"{what} did not differ significantly between {stress} and {control}"
        if one.score != "reactivity":
            return f"{what} was {'higher' if up else 'lower'} under {stress} than under {control}"
        way = "higher" if up else "lower"
        return f"Relative to rest, {lowered(title)} was {way} under {stress} than under {control}"
    if one.score == "increase":
        return (
            f"{title} was "
            f"{('above' if up else 'below') if clear else 'not significantly different from'} 0"
        )
    verb = ("rose" if up else "fell") if clear else "did not change significantly"
    return f"{title} {verb} from rest to the task"


def sentence(one: Contrast, design: Design, whole: bool = True) -> str:
    """Unless `whole`, it leaves out the test's own figures."""
    found, (value, interval) = one.estimate, _sizes(one)
    text = f"{_claim(one, design)}: {value}{_SPACE}{unit_of_change(one.outcome)}".rstrip()
    if found.problem:
        return f"{text} (not tested: {found.problem})."
    text += f", 95{_SPACE}% CI {interval}"
    if whole:
        text += f", {'d' if found.independent else 'dz'} = {_effect(one)}"
        text += f", t({_df(found.df)}) = {number(found.t, 2)}"
    text += f", corrected {shown_p(one.p_corrected, 'p')}, n{_SPACE}={_SPACE}{found.participants}"
    if found.model == "mixed":
        text += f" ({np.isfinite(one.points['']).sum()} with both conditions)"
    text += "."
    if found.p < ALPHA and not is_clear(one):
        text += " The CI excludes 0, but unlike p it is not corrected for multiple comparisons."
    return text + (f" See the caution on {one.caution}." if one.caution else "")


def level_sentence(tests: list[LevelTest]) -> str:
    """The F tests of one measure."""
    each = [
        f"{one.name.lower()}, F({', '.join(map(_df, one.anova.df))}) = {one.anova.f:.2f}, partial "
        f"η² = {one.anova.partial_eta2:.2f}, corrected {shown_p(one.p_corrected, 'p')}"
        for one in tests
    ]
    people = tests[0].anova.participants
    return f"Exploratory ANOVA of the {people} participants with every level: {'; '.join(each)}."


def contrast_grid(caption: str, contrasts: list[Contrast], by_measure: bool = True) -> Grid:
    """A row for each, named by its measure or else by what it compares."""
    rows = []
    for one in contrasts:
        found, unit = one.estimate, unit_of_change(one.outcome)
        name = f"{one.outcome.title} ({unit})".removesuffix(" ()") if by_measure else one.name
        role = ", ".join(filter(None, ["PRIMARY" if one.primary else "exploratory", one.caution]))
        test = [_effect(one), f"{number(found.t, 2)}{_SPACE}({_df(found.df)})"]
        test = [found.problem, "–"] if found.problem else test
        p = shown_p(one.p_corrected) + f"{_SPACE}*" * is_clear(one)
        cells = [" ".join(_sizes(one)), *test, p]
        name = name.replace(" − ", f"{_SPACE}−{_SPACE}")
        rows.append([name, role, str(found.participants), *cells])
    unit = "" if by_measure else unit_of_change(contrasts[0].outcome)
    effects = " or ".join(sorted({"d" if c.estimate.independent else "dz" for c in contrasts}))
    columns = ["Measure" if by_measure else "Contrast", "Role", "n"]
    columns += [f"Estimate{f', {unit}' * bool(unit)} [95{_SPACE}%{_SPACE}CI]"]
    columns += [f"Effect size {effects} [95{_SPACE}%{_SPACE}CI]", f"t{_SPACE}(df)", "p, corrected"]
    return Grid(caption, columns, rows, 2)


def headlines(design: Design, primary: list[Contrast]) -> list[str]:
    """The design, and a sentence for each primary contrast."""
    people = counted(len(design.participants), "participant")
    if len(design.participants) < FEWEST:
        opening = f"{people}: descriptive statistics only, since a test needs at least {FEWEST}."
    elif design.conditions:
        how = "within participants" if design.paired else "between groups"
        opening = f"{people}: {design.conditions[1]} vs {design.conditions[0]}, {how}."
    elif any(run.rest and run.task for run in design.runs):
        opening = f"{people}: task vs rest."
    else:
        opening = (
            f"{people}. No visit has both a rest and a task, and there is no control condition."
        )
    return [opening, *(sentence(one, design, whole=False) for one in primary)]
