"""The check as one HTML page."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from analysis.check.classify import Score
from analysis.check.index import IndexFinding
from analysis.check.responses import Responses
from analysis.check.result import CheckResult
from analysis.check.signal import ASIDE_PHASES, GOOD_SHARE
from analysis.check.stressor.physiology import QUANTITIES
from analysis.check.stressor.timeline import timeline
from analysis.check.verdict import frame_counts
from analysis.quality.contact import ARTEFACT_UV
from analysis.quality.status import Contact
from analysis.quality.survey import STATES, UNJUDGED, Survey
from analysis.report.figures import COLOURS, data_uri, literal, new_axes, spectra_figure
from analysis.report.index import index_section
from analysis.report.page import render
from analysis.report.sections import Section
from analysis.spectrum import BANDS
from recording.model import Recording

_STATE_COLOURS = {
    Contact.EEG: "#bfe3c9",
    Contact.AIR: "#d55e00",
    Contact.FLAT: "#333333",
    Contact.RAILED: "#8e3b8e",
    Contact.MAINS: "#f0c000",
    Contact.WAITING: "#ffffff",
}
_TIME_LABEL = "Time from the first sample (s)"


def check_page(result: CheckResult, recording: Recording, survey: Survey, file_name: str) -> str:
    """The whole page, with its figures inside it."""
    score = result.classification.score
    spectra = [(phase.label, phase.freqs_hz, phase.spectrum) for phase in result.band_power]
    return render(
        "check.html",
        result=result,
        recording=recording,
        file_name=file_name,
        frames=frame_counts(recording),
        aside_phases=ASIDE_PHASES,
        bands=BANDS,
        good_share=GOOD_SHARE,
        artefact_uv=ARTEFACT_UV,
        timeline=_timeline(result, recording, survey) if survey.states.size else "",
        course=_course(result, recording),
        quantities=QUANTITIES,
        spectra=spectra_figure(spectra) if spectra else "",
        decisions=_decisions(score) if score else "",
        index=_index(result.index) if result.index else None,
    )


def _index(found: IndexFinding) -> Section:
    if found.prediction is None:
        return Section("Stress index", [f"Not given. {found.problem}"])
    return index_section(found.prediction)


def _course(result: CheckResult, recording: Recording) -> str:
    found = result.stressor
    if not found or not (panels := timeline(found, recording, Responses(recording).trials)):
        return ""
    _name_blocks(panels[0], result)
    for axes in panels[1:]:
        starts_s = [block.start_s for block in result.quality.blocks[:200]]
        axes.vlines(starts_s, 0, 1, "#555555", linewidth=0.6, transform=axes.get_xaxis_transform())
    panels[-1].set_xlabel(_TIME_LABEL)
    return data_uri(panels[0])


def _timeline(result: CheckResult, recording: Recording, survey: Survey) -> str:
    names = [literal(electrode.name, 12) for electrode in result.quality.electrodes]
    axes = new_axes(min(110 + 14 * len(names), 1100))
    times = recording.time[0] + (np.arange(680) + 0.5) / 680 * recording.duration_s
    states = survey.states[
        np.minimum(np.searchsorted(recording.time, times), len(survey.still) - 1)
    ]
    for gap in recording.gaps:
        states[(times > gap.start) & (times < gap.end)] = UNJUDGED
    palette = np.array([to_rgb(_STATE_COLOURS[state]) for state in STATES])
    extent = (0, recording.duration_s, len(names) - 0.5, -0.5)
    axes.imshow(palette[states.T], aspect="auto", interpolation="nearest", extent=extent)
    axes.hlines(np.arange(len(names) - 1) + 0.5, 0, recording.duration_s, "white", linewidth=1)
    stride = 1 + (len(names) - 1) // 70
    axes.set_yticks(range(0, len(names), stride), names[::stride], size=8)
    axes.set(xlim=extent[:2], xlabel=_TIME_LABEL)
    _name_blocks(axes, result)
    keys = [
        Patch(
            facecolor=colour,
            edgecolor="#999999",
            label="dropout, trimmed or padding" if state == Contact.WAITING else state.value,
        )
        for state, colour in _STATE_COLOURS.items()
    ]
    axes.figure.legend(handles=keys, loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return data_uri(axes)


def _name_blocks(axes: Axes, result: CheckResult) -> None:
    above = axes.get_xaxis_transform()
    for block in result.quality.blocks[:200]:
        if block.start_s >= result.duration_s:
            break
        axes.axvline(block.start_s, color="#555555", linewidth=0.6)
        shown_s = min(block.duration_s, result.duration_s - block.start_s)
        if (letters := int(shown_s / result.duration_s * 100)) >= min(len(block.name), 5):
            name, middle_s = literal(block.name, max(letters, 1)), block.start_s + shown_s / 2
            axes.text(middle_s, 1.01, name, transform=above, ha="center", va="bottom", size=8)


def _decisions(score: Score) -> str:
    axes = new_axes(220)
    for value, name, marker in ((False, "rest", "o"), (True, "task", "^")):
        own = score.labels == value
        colour = COLOURS[int(value)]
        axes.plot(score.times_s[own], score.decisions[own], marker, ms=4, color=colour, label=name)
    axes.axhline(0, color="#555555", linewidth=0.8)
    reach = 1.1 * max(float(np.abs(score.decisions).max()), 1e-6)
    axes.set_yticks([-reach / 2, reach / 2], ["classified\nas rest", "classified\nas task"])
    axes.set(ylim=(-reach, reach), xlabel=_TIME_LABEL)
    axes.legend(title="True class", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return data_uri(axes)
