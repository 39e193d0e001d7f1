"""Whether a session is usable. Only quality and completeness count, never a score."""

from collections.abc import Iterator
from typing import Literal

from analysis.check.amplifier import PAUSE_REMEDY, amplifier_findings, awaits_eeg
from analysis.check.further import further_findings
from analysis.check.incidents import incident_findings
from analysis.check.integrity import copy_findings, rate_findings, stray_markers
from analysis.check.prompts import prompt_findings
from analysis.check.responses import Responses
from analysis.check.signal import GOOD_SHARE, SignalQuality
from analysis.check.wording import Finding, listed
from analysis.quality.contact import ADVICE
from analysis.quality.copies import Copying, find_copies
from analysis.quality.status import Contact
from recording.model import Recording

Verdict = Literal["usable", "usable with warnings", "not usable", "awaiting EEG"]

SHORTEST_SESSION_S = 5.0
_LOST_WARNING_SHARE = 0.1
_DROPPED_FRAME_SHARE = 0.05
_ENDINGS = {
    "stopped": "The run was stopped before its end.",
    "failed": "The run ended in an error.",
    "recovered": "The recording was cut off and then recovered; its last second may be lost.",
}


def judge_session(
    recording: Recording,
    quality: SignalQuality,
    responses: Responses | None = None,
    copying: Copying | None = None,
    further: dict[str, list[Finding]] | None = None,
) -> tuple[Verdict, list[str]]:
    """The verdict and its reasons, the gravest first."""
    copying = copying or find_copies(recording)
    further = further_findings(recording) if further is None else further
    # By the key of the alarm that says the same.
    measured = {
        "copies": list(copy_findings(recording, copying)),
        "rate": list(rate_findings(recording)),
        "signal": list(_holes(recording, quality)),
    }
    measured["journal"] = measured["signal"] if _journal_damaged(quality) else []
    stray = stray_markers(recording)
    # Either fault makes the electrodes or the blocks look bad, and their remedies would mislead.
    misread = copying.alternating_share > 0.5 or bool(stray and stray[0])
    findings = [
        *amplifier_findings(recording),
        *measured["copies"],
        *measured["rate"],
        *_signal(recording, quality, misread),
        *_with_strays(measured["signal"], stray),
        *(responses or Responses(recording)).findings(),
        *_completeness(recording),
        *prompt_findings(recording),
        *(finding for found in further.values() for finding in found),
        *incident_findings(recording, [k for k, found in (measured | further).items() if found]),
    ]
    if set(recording.info.warnings) - {text for _, text in findings}:
        findings.append(
            (False, "Reading the file gave warnings. Check whether they affect your analysis.")
        )
    reasons = [text for _, text in sorted(findings, key=lambda finding: not finding[0])]
    if any(fatal for fatal, _ in findings):
        return "not usable", reasons
    if awaits_eeg(recording):
        return "awaiting EEG", reasons
    if findings:
        return "usable with warnings", reasons
    return "usable", [
        f"Every electrode had a good signal at least {GOOD_SHARE * 100:.0f} % of the time, and "
        "the recording is complete."
    ]


def _with_strays(holes: list[Finding], stray: Finding | None) -> list[Finding]:
    """Markers past the end of the signal and the signal that they lack are one fault."""
    if not stray:
        return holes
    if stray[0] or not holes:
        return [stray]
    return [(holes[0][0], f"{holes[0][1]} {stray[1]}"), *holes[1:]]


def _signal(recording: Recording, quality: SignalQuality, misread: bool) -> Iterator[Finding]:
    if not recording.device.channels:
        return
    seconds = len(recording.time) / recording.rate_hz
    if not seconds:
        yield True, "The file holds no samples. Check that the headset streams, and record again."
    elif not quality.electrodes:
        yield True, "No channel is EEG. If any is on the scalp, name it by its site, such as Fp1."
    elif seconds < SHORTEST_SESSION_S:
        yield True, f"There is only {seconds:.1f} s of signal, too little to assess. Record again."
    elif not misread:
        yield from _electrodes(quality)


def _electrodes(quality: SignalQuality) -> Iterator[Finding]:
    judged = [electrode for electrode in quality.electrodes if electrode.eeg_share is not None]
    kept = sum(electrode.kept for electrode in judged)
    refit = "Refit the headset, check the reference, and repeat the session."
    if judged and 2 * kept < len(judged):
        yield True, f"Only {kept} of {len(judged)} electrodes gave readable EEG. {refit}"
    elif quality.unreadable_share > 0.5:
        share = f"{quality.unreadable_share * 100:.0f} %"
        yield True, f"Most electrodes were unreadable for {share} of the time. {refit}"
    faulty: dict[str, list[str]] = {}
    for electrode in judged:
        if electrode.eeg_share is not None and electrode.eeg_share < GOOD_SHARE:
            share = f"{electrode.name} ({electrode.fault_share * 100:.0f} % of the time)"
            faulty.setdefault(electrode.fault, []).append(share)
    for fault, names in faulty.items():
        advice = ADVICE[Contact(fault)]
        yield False, f"{fault} at {listed(names)}. {advice}"

    # A short block can be lost though every electrode did well over the session as a whole.
    for phase in ("calibration", "rest", "task", "recovery"):
        blocks = [b for b in quality.blocks if b.phase == phase and b.duration_s >= 3]
        spoilt = []
        for block in blocks:
            good = sum((e.eeg_share or 0) >= 0.5 or e.fault == "MAINS" for e in block.electrodes)
            if 2 * good < len(block.electrodes) or 2 * block.missing_s > block.duration_s:
                spoilt.append(block)
        if spoilt and 2 * kept >= len(judged):
            fatal = phase in ("rest", "task") and len(spoilt) == len(blocks)
            names = list(dict.fromkeys(block.name for block in spoilt))
            remedy = "Repeat the session." if fatal else "Exclude that part from analyses."
            yield fatal, f"Most of the EEG is bad or missing during {listed(names)}. {remedy}"


def _holes(recording: Recording, quality: SignalQuality) -> Iterator[Finding]:
    if not quality.electrodes or len(recording.time) < SHORTEST_SESSION_S * recording.rate_hz:
        return
    remedy = "Charge the headset and bring its receiver closer."
    if recording.info.attached:
        remedy = PAUSE_REMEDY
    elif _journal_damaged(quality):
        remedy = "The journal was damaged, so markers and answers may be lost too. Check the disk."
    if quality.lost_share > _LOST_WARNING_SHARE:
        text = f"{quality.lost_share * 100:.0f} % of the signal is missing, flat or trimmed."
        yield quality.lost_share > 0.5, f"{text} {remedy}"
    elif quality.gaps:
        count, total_s = len(quality.gaps), sum(float(gap["duration_s"]) for gap in quality.gaps)
        gaps = "a dropout of" if count == 1 else f"{count} dropouts, totalling"
        yield False, f"The signal has {gaps} {total_s:.2f} s. {remedy}"
    elif quality.missing_s > 1:
        yield False, f"The protocol ran for {quality.missing_s:.0f} s with no signal. {remedy}"


def _journal_damaged(quality: SignalQuality) -> bool:
    return any(gap["cause"] == "journal damaged" for gap in quality.gaps)


def _completeness(recording: Recording) -> Iterator[Finding]:
    info, blocks = recording.info, recording.blocks
    planned = bool(info.protocol_name or blocks)
    # Stopping is how a recording with no protocol ends.
    if info.outcome in _ENDINGS and (planned or info.outcome != "stopped"):
        last = f" The last block was {blocks[-1].name}." if blocks else ""
        ends = [m.detail.get("reason") for m in recording.markers if m.kind == "run_end"]
        why = next((f" {reason}" for reason in (info.reason, *ends) if reason), "")
        yield False, f"{_ENDINGS[info.outcome]}{why}{last} Resume or repeat it if you need it all."
    task_s = sum(block.end - block.start for block in blocks if block.phase == "task")
    task_planned = any(phase == "task" for _, phase in info.planned[info.start_block :])
    if not task_s and info.outcome != "completed" and task_planned:
        yield True, "None of the protocol's task blocks was recorded. Repeat the session."
    if info.resumes:
        text = f"This continues the interrupted run in {info.resumes_file}."
        yield False, f"{text} Keep the two files together, and check that one too."
    if skipped := [block.name for block in blocks if block.outcome == "skipped"]:
        yield False, f"Skipped before the end: {listed(skipped)}. Allow for that in analyses."
    frames, dropped = frame_counts(recording)
    if dropped > _DROPPED_FRAME_SHARE * frames > 0 and not info.autopilot:
        text = f"The participant's screen dropped {dropped} frames in {frames} screen changes."
        yield False, f"{text} Close other programs, and run full screen."


def frame_counts(recording: Recording) -> tuple[int, int]:
    """The frames shown and dropped, over every run in the file."""
    ends = [marker.detail for marker in recording.markers if marker.kind == "run_end"]
    frames, dropped = (
        sum(end[key] for end in ends if isinstance(end.get(key), int))
        for key in ("frames", "dropped_frames")
    )
    return frames, dropped
