"""What was measured of heart, skin and breathing, for programs and for people."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.body.measuring import has_body
from analysis.body.summary import Body, Measures
from recording.model import Recording
from recording.roles import some

_HEADINGS = {
    "heart_rate_bpm": ("Heart rate", "{:.1f} bpm"),
    "rmssd_ms": ("RMSSD", "{:.1f} ms"),
    "sdnn_ms": ("SDNN", "{:.1f} ms"),
    "hf_ms2": ("HF power", "{:.0f} ms²"),
    "pulse_rmssd_ms": ("Pulse RMSSD", "{:.1f} ms"),
    "pulse_sdnn_ms": ("Pulse SDNN", "{:.1f} ms"),
    "pulse_hf_ms2": ("Pulse HF power", "{:.0f} ms²"),
    "corrected_share": ("Corrected intervals", "{:.1%}"),
    "heart_usable_share": ("Usable heart signal", "{:.0%}"),
    "scl_us": ("Skin conductance", "{:.2f} µS"),
    "scr_per_min": ("Skin responses", "{:.1f} per min"),
    "skin_usable_share": ("Usable skin signal", "{:.0%}"),
    "breathing_rate_per_min": ("Breathing rate", "{:.1f} per min"),
    "breathing_usable_share": ("Usable breathing", "{:.0%}"),
}


def _sources(found: Body) -> dict[str, str]:
    parts = {
        "heart": found.beats or found.averaged,
        "skin": found.skin,
        "breathing": found.breathing,
    }
    return {sense: str(part.source) for sense, part in parts.items() if part}


def values_of(found: Body, recording: Recording) -> dict[str, Any]:
    """As JSON values, with times in seconds from the first sample."""

    def seconds(time: Any) -> Any:
        return np.round(np.asarray([] if time is None else time) - found.start, 4).tolist()

    beats, skin, overall = found.beats, found.skin, found.overall()
    heart = beats or found.averaged
    return {
        **overall.row(),
        "reasons": overall.reasons,
        "sources": _sources(found),
        "heart_signal": heart.source.type if heart else None,
        "problems": found.problems,
        "notes": found.notes,
        "notices": recording.notices,
        "warnings": _warnings(recording),
        "blocks": [
            {"name": block.name, "phase": block.phase, "start_s": seconds(block.start)}
            | measures.row()
            | {"reasons": measures.reasons}
            for block, measures in found.by_block()
        ],
        "beats_s": seconds(beats and beats.time),
        "usable_spans_s": seconds(beats and beats.usable),
        "responses_s": seconds(skin and skin.response_time),
        "responses_us": np.round(skin.response_us, 4).tolist() if skin else [],
        "breaths_s": seconds(found.breathing and found.breathing.time),
    }


def _warnings(recording: Recording) -> list[str]:
    """Those of the import. That there is no EEG is no fault here."""
    return [text for text in recording.info.warnings if "holds no EEG" not in text]


def lines_of(found: Body, recording: Recording) -> Iterator[str]:
    """The same in plain lines for a terminal."""
    yield from (f"Notice: {text}" for text in recording.notices)
    if not has_body(recording):
        yield (
            "The recording has no signal of heart, skin or breathing, only "
            f"{some(recording.channels)}. If a label is wrong, name the signals with --channels, "
            "as ECG, PPG, EDA or RESP."
        )
        return
    for sense, source in _sources(found).items():
        beats = f", {len(found.beats.time):,} beats" if sense == "heart" and found.beats else ""
        yield f"{sense.capitalize()}: from {source}{beats}"
    yield from (f"{sense.capitalize()}: {why}" for sense, why in found.problems.items())
    if _sources(found):
        yield from _section("Whole recording", found.overall(), found)
        for block, measures in found.by_block():
            phase = f" ({block.phase})" if block.phase not in ("", block.name) else ""
            yield from _section(block.name + phase, measures, found)
    yield from (f"Note: {text}" for text in found.notes)
    yield from (f"Warning: {text}" for text in _warnings(recording))


def _section(title: str, measures: Measures, found: Body) -> Iterator[str]:
    yield f"\n{title}, {measures.duration_s:,.0f} s"
    row, said = measures.row(), {"not recorded", *found.problems.values()}
    for name, (heading, form) in _HEADINGS.items():
        why = measures.reasons.get(name)
        if row[name] is not None:
            yield f"  {heading:<22}{form.format(row[name])}"
        elif why and why not in said:
            yield f"  {heading:<22}none: {why}"
