"""The steps of the check, in order."""

from pathlib import Path

from analysis.body.measuring import measure
from analysis.check.behaviour import level_scores
from analysis.check.classify import classify
from analysis.check.clean import clean_signal
from analysis.check.further import further_findings
from analysis.check.incidents import Remark, remarks
from analysis.check.index import find_index
from analysis.check.prompts import endurance_lines, prompt_reports
from analysis.check.responses import Responses
from analysis.check.result import CheckResult
from analysis.check.rhythms import alpha_reactivity, phase_powers
from analysis.check.signal import signal_quality
from analysis.check.stressor.answer import stressor
from analysis.check.verdict import judge_session
from analysis.errors import AnalysisError
from analysis.index import IndexModel
from analysis.quality.copies import copies_text, find_copies
from analysis.quality.survey import Survey, survey
from analysis.signals.review import Review
from recording.attaching.codes import SENT_TABLE
from recording.formats import opened
from recording.formats.facts import Facts
from recording.model import Recording
from recording.questionnaires import questionnaire_answers, questionnaire_scores
from recording.roles import account


def check(
    recording: Recording, model: IndexModel | None = None, review: Review | None = None
) -> CheckResult:
    """Check a session that is in memory. The recording is not changed and nothing is saved."""
    return _check(recording, survey(recording), model, review or Review(), [])


def check_file(
    path: str | Path, facts: Facts | None = None, model: IndexModel | None = None
) -> CheckResult:
    """Check a recording of any format and save `<stem>.check.html` beside it.

    `model` takes the place of the session's own. Raises `RecordingError` if the file cannot be
    read, and `AnalysisError` if `model` does not fit it. If the page cannot be saved, the result
    still holds it, and `report_error` says why.
    """
    # Deferred, since matplotlib is slow to import and `check` does without it.
    from analysis.check.page import check_page
    from analysis.report.page import save

    path = Path(path)
    with opened(path, facts) as recording:
        surveyed = survey(recording)
        try:
            review, notes = Review.of(path), []
        except AnalysisError as error:
            review, notes = Review(), [f"The review is not used. {error}"]
        result = _check(recording, surveyed, model, review, notes)
        result.html = check_page(result, recording, surveyed, path.name)
    target = path.with_name(f"{path.stem}.check.html")
    if path.suffix.lower() != ".h5" and path.with_suffix(".h5").exists():
        target = path.with_name(f"{path.name}.check.html")  # The shorter name is that session's.
    try:
        save(result.html, target)
        result.report_path = target
    except OSError as error:
        result.report_error = (
            f"The report could not be saved as {target} ({error.strerror or error}). Copy the "
            "recording to a folder that you can write to, and check it there."
        )
    return result


def _check(
    recording: Recording,
    surveyed: Survey,
    model: IndexModel | None,
    review: Review,
    review_notes: list[str],
) -> CheckResult:
    index = find_index(recording, model)
    quality = signal_quality(recording, surveyed)
    clean = clean_signal(recording, surveyed, quality)
    responses, copying = Responses(recording), find_copies(recording)
    body = measure(recording, review)
    # The verdict is on what was recorded, whatever a person has marked since.
    further = further_findings(recording, body if review == Review() else None)
    verdict, reasons = judge_session(recording, quality, responses, copying, further)
    noted = remarks(recording)
    if copying.replayed_bridges:
        names = [electrode.name for electrode in quality.electrodes]
        text = (
            f"{copies_text(copying.replayed_bridges, names)}. The replayed file has an electrode "
            "bridge."
        )
        noted.insert(0, Remark(None, "notice", text))
    return CheckResult(
        participant=recording.info.participant,
        protocol=recording.info.protocol_name,
        duration_s=recording.duration_s,
        verdict=verdict,
        reasons=reasons,
        notices=recording.notices,
        quality=quality,
        levels=level_scores(responses.trials),
        ratings=recording.tables.get("ratings", []),
        band_power=phase_powers(clean),
        alpha_reactivity=alpha_reactivity(clean),
        classification=classify(clean),
        remarks=noted,
        warnings=recording.info.warnings,
        index=index,
        channel_notes=account(recording),
        questionnaire_scores=questionnaire_scores(recording),
        questionnaire_answers=questionnaire_answers(recording),
        attached=recording.info.attached,
        prompts=prompt_reports(recording),
        endurance=endurance_lines(recording.tables.get("endurance", [])),
        attachable=SENT_TABLE in recording.tables and not recording.info.attached,
        stressor=stressor(recording, body, responses.trials, review_notes),
    )
