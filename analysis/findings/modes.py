"""The variational modes of one epoch, and their second-order difference plots."""

from typing import Literal, Self

import numpy as np

from analysis.errors import UnsupportedError
from analysis.features.base import Features
from analysis.features.table import FeatureTable
from analysis.features.vmd import KINDS, ModeSettings, channels_of, plot_moments, plot_points
from analysis.findings.base import Arrays, Finding, Measured, Stretch
from analysis.report.sections import Grid, Picture, Section
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

_COLUMNS = 4


class Modes(ModeSettings, Finding):
    """The middle epoch of the first recording. Settings default to the `vmd` step's."""

    step: Literal["modes"] = "modes"
    channel: str = "Fp1"
    """Where a recording lacks it, its first good channel is shown."""

    def following(self, features: list[Features]) -> Self:
        step = next((step for step in features if isinstance(step, ModeSettings)), self)
        unset = ModeSettings.model_fields.keys() - self.model_fields_set
        return self.model_copy(update=step.model_dump(include=unset))

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        starts = [
            (n, at) for n, s in enumerate(stretches) if s.labels["label"] >= 0 for at in s.starts
        ]
        if not (first and starts and (channels := channels_of(signal, ecg=True))):
            return {}
        same = (name for name in channels if name.casefold() == self.channel.casefold())
        channel = next(same, next(iter(channels)))
        stretch, start = starts[len(starts) // 2]
        samples = channels[channel][start : start + stretches[stretch].size]
        try:
            waves, centres = self.split(samples)
        except UnsupportedError:
            return {}
        return {
            "samples": samples[: waves.shape[1]],
            "waves": waves,
            "centres_hz": centres * signal.rate_hz,
            "rate_hz": np.array(signal.rate_hz),
            "channel": np.array(channel),
            "stretch": np.array(stretch),
        }

    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        if not (example := next((one for one in measured if one.arrays), None)):
            raise UnsupportedError("The first recording has no epoch to show.")
        arrays = example.arrays
        labels = example.stretches[int(arrays["stretch"])]
        waves, centres_hz, channel = arrays["waves"], arrays["centres_hz"], str(arrays["channel"])
        measures = self.plot_measures(waves)
        rows = [
            [str(number), f"{centre_hz:.1f}", f"{area:.3g}", f"{distance:.3g}", f"{share:.3f}"]
            for number, (centre_hz, area, distance, share) in enumerate(
                zip(centres_hz, *measures, strict=True), 1
            )
        ]
        columns = [
            "Mode",
            "Centre (Hz)",
            "Ellipse area (µV²)",
            "Mean distance (µV)",
            "Central tendency",
        ]
        return Section(
            "Variational modes",
            [
                f"An example: {waves.shape[1] / arrays['rate_hz']:.3g} s of {channel} from "
                f"{labels['participant']}, in the class '{table.classes[labels['label']]}'. Modes "
                "are numbered from the lowest centre frequency up, in each epoch anew.",
                Picture(
                    f"The signal and the lowest {len(waves)} of its {self.modes} modes, in µV.",
                    _traces(arrays["samples"], waves, centres_hz, float(arrays["rate_hz"])),
                ),
                Picture(
                    "Each step of a mode against the step before it, in µV, with the 95 % ellipse. "
                    f"Central tendency is the share of points within {self.radius_uv:g} µV of the "
                    "origin (dashed). Each plot has its own scale.",
                    _plots(waves, self.radius_uv),
                ),
                Grid("What the plots measure", columns, rows),
            ],
            {
                "participant": labels["participant"],
                "channel": channel,
                "centres_hz": centres_hz.tolist(),
            }
            | dict(zip(KINDS, measures.tolist(), strict=True)),
        )

    def describe(self) -> str:
        return "The variational modes of one epoch are shown as an example."


def ellipse(x: Floats, y: Floats) -> Floats:
    """(2, points) around the ellipse whose area is the feature."""
    xx, yy, xy = plot_moments(x, y)
    variances, axes = np.linalg.eigh(np.array([[xx, xy], [xy, yy]]))
    turn = np.linspace(0, 2 * np.pi, 200)
    return np.asarray(axes * np.sqrt(6 * variances.clip(0)) @ [np.cos(turn), np.sin(turn)])


def _traces(samples: Floats, waves: Floats, centres_hz: Floats, rate_hz: float) -> str:
    from analysis.report.figures import COLOURS, data_uri, new_panels

    panels = new_panels(50 + 62 * (len(waves) + 1), 1, len(waves) + 1)
    names = ["Signal", *(f"Mode {n}\n{hz:.1f} Hz" for n, hz in enumerate(centres_hz, 1))]
    time_s = np.arange(len(samples)) / rate_hz
    for axes, name, wave in zip(panels, names, [samples, *waves], strict=True):
        axes.plot(time_s, wave, linewidth=0.8, color=COLOURS[-1 if axes is panels[0] else 0])
        axes.text(1.01, 0.5, name, transform=axes.transAxes, va="center", size=9)
        axes.set_xlim(0, len(samples) / rate_hz)
        axes.tick_params(labelbottom=axes is panels[-1], labelsize=8)
    panels[-1].set_xlabel("Time (s)")
    return data_uri(panels[0])


def _plots(waves: Floats, radius_uv: float) -> str:
    from matplotlib.patches import Circle

    from analysis.report.figures import COLOURS, data_uri, new_panels

    rows = -(-len(waves) // _COLUMNS)
    panels = new_panels(30 + 190 * rows, _COLUMNS, rows)
    for number, (axes, x, y) in enumerate(zip(panels, *plot_points(waves), strict=False), 1):
        outline = ellipse(x, y)
        reach = 1.08 * max(np.abs(x).max(), np.abs(y).max(), np.abs(outline).max(), 1e-9)
        axes.plot(x, y, ".", markersize=1.5, alpha=0.5, color=COLOURS[0])
        axes.plot(*outline, linewidth=1, color=COLOURS[1])
        axes.add_patch(Circle((0, 0), radius_uv, fill=False, ls="--", lw=0.8, zorder=3))
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.set_title(f"Mode {number}", size=9)
    for axes in panels[len(waves) :]:
        axes.set_visible(False)
    panels[0].figure.supxlabel("x[t+1] − x[t]", size=9)
    panels[0].figure.supylabel("x[t+2] − x[t+1]", size=9)
    return data_uri(panels[0])
