"""The page that reports an analysis."""

from analysis.report.controls import control_lines, control_section
from analysis.report.methods import methods
from analysis.report.page import render
from analysis.report.scores import score_sections, scored, with_interval
from analysis.report.sections import Grid, Section
from analysis.report.terms import TRANSDUCTIVE, capitalised, p_text, validation_term
from analysis.report.transfer import transfer_found, transfer_lines, transfer_section
from analysis.study.run import Analysis

_MOST_NAMED = 4


def verdict(analysis: Analysis) -> tuple[bool, list[str]]:
    """Whether the classes can be told apart, and the headline in sentences."""
    evaluation, chosen = analysis.evaluation, analysis.evaluation.headline.chosen
    found = evaluation.p_value <= 0.05 and (chosen.ci95 or (0, 0))[0] > evaluation.chance
    on = "held-out participants" if evaluation.unseen else "held-out segments of one participant"
    name, meaning = validation_term(chosen.validation)
    lines = [
        f"Balanced accuracy on {on}: {with_interval(chosen)}",
        f"That is {'' if found else 'not reliably '}above chance (chance level "
        f"{evaluation.chance:.2f}; permutation test, {p_text(evaluation.p_value)}).",
        f"{capitalised(name)}{f': {meaning}' * bool(meaning)}.",
    ]
    if evaluation.alignment != "none":
        plain = scored(evaluation.alignments["none"].chosen)
        lines.append(
            "Unsupervised per-subject alignment: each participant's features were centred on their "
            f"own data. {TRANSDUCTIVE} Without alignment: {plain}."
        )
    if analysis.controls:
        lines += control_lines(analysis.controls)
    return found, lines


def study_page(analysis: Analysis, command: str) -> str:
    """One file, with no script and nothing from the network."""
    sections = [*score_sections(analysis.evaluation), *analysis.findings.values()]
    if analysis.controls:
        sections.insert(1, control_section(analysis.controls, analysis.evaluation))
    if carried := analysis.transfer:
        sections.insert(0, transfer_section(carried))
    if analysis.notes:
        recordings = analysis.gathered.table.rows["recording"].nunique()
        rows = [[note, _named(names, recordings)] for note, names in analysis.notes.items()]
        sections.append(
            Section(
                "Processing notes", [Grid("", ["What was done or skipped", "Recordings"], rows, 2)]
            )
        )
    recipe = analysis.recipe
    about = Section("Methods", [methods(analysis)])
    if recipe.source:
        claim = f" On its own data, that paper reports {recipe.claim}." if recipe.claim else ""
        about.parts.append(f"The recipe follows {recipe.source.rstrip('.')}.{claim}")
    if analysis.dataset.credit:
        about.parts.append(f"Data: {analysis.dataset.credit}")
    found, lines = verdict(analysis)
    return render(
        "study.html",
        analysis=analysis,
        found=found,
        lines=lines,
        carried=carried and (transfer_found(carried), transfer_lines(carried)),
        sections=[*sections, about],
        command=command,
    )


def _named(names: list[str], recordings: int) -> str:
    if len(names) in (0, recordings):
        return "all"
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
