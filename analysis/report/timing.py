"""The page of a timing test."""

from pathlib import Path

import numpy as np

from analysis.equipment.timing import Measurement
from analysis.report.figures import COLOURS, data_uri, literal, new_axes
from analysis.report.page import render, save
from recording.model import Recording

_MOST_TRACES = 100


def save_page(
    recording: Recording, file: Path, measurements: list[Measurement], remarks: list[str]
) -> Path:
    """Write the page beside the recording's file, and return its path."""
    html = render(
        "timing.html",
        recording=recording,
        file=file.name,
        remarks=remarks,
        warnings=[warning for each in measurements for warning in each.warnings()],
        sensors=[(m.sensor, m.to_json(), _responses(m), _delays(m)) for m in measurements],
    )
    save(html, path := file.with_suffix(".timing.html"))
    return path


def _responses(measured: Measurement) -> str:
    axes = new_axes(230)
    rows = np.arange(len(measured.delays_s))[:: 1 + len(measured.delays_s) // _MOST_TRACES]
    for row in rows:
        colour = COLOURS[0] if np.isfinite(measured.delays_s[row]) else COLOURS[1]
        lags_ms = 1000 * measured.lags_s[row]
        axes.plot(lags_ms, measured.responses[row], color=colour, alpha=0.4, linewidth=0.8)
    delay_ms = 1000 * measured.delay_s
    axes.axvline(0, color="#999999", linewidth=0.8)
    axes.axvline(delay_ms, color=COLOURS[-1], linewidth=1, linestyle="--")
    axes.set_xlim(min(delay_ms, 0) - 40, max(delay_ms, 0) + 140)
    axes.set(xlabel="Time from the marker, with no offset (ms)", ylabel=literal(measured.channel))
    return data_uri(axes)


def _delays(measured: Measurement) -> str:
    axes = new_axes(150)
    axes.plot(measured.times_s, 1000 * measured.delays_s, ".", color=COLOURS[0])
    axes.axhline(1000 * measured.delay_s, color=COLOURS[-1], linewidth=1, linestyle="--")
    axes.set(xlabel="Time in the run (s)", ylabel="Latency (ms)")
    return data_uri(axes)
