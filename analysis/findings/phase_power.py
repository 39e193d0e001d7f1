"""The four matrices of bands by phases of Hatwar et al. 2023, and their t-tests."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from analysis.errors import UnsupportedError
from analysis.features.band_power import Bands, Welch, describe_bands
from analysis.features.table import FeatureTable
from analysis.findings.base import Arrays, Finding, Measured, Stretch
from analysis.findings.phases import Layout, layout_of
from analysis.findings.pooling import band_measures, mean_present, pooled
from analysis.findings.significance import ranked, shown_p, t_tests
from analysis.report.sections import Grid, Part, Picture, Section
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats

MEASURES = {
    "absolute": "Normalised absolute power",
    "peak": "Normalised peak power",
    "relative": "Relative power",
    "change": "Change from rest",
}
_WHOLE = "EEG"
_MOST_ROWS, _MOST_PHASES_SHOWN, _MOST_PHASES = 8, 8, 100
_Test = dict[str, Any]


def matrices(power: Floats, peak: Floats, rest: int | None) -> Floats:
    """The MEASURES, as (..., measures, bands, phases), of two arrays of (..., bands, phases).

    The last band is the whole EEG band, and `rest` is the phase that change is taken from.
    """
    at_rest = np.nan if rest is None else power[..., rest, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        four = [
            power / np.fmax.reduce(power, axis=-1, keepdims=True),
            peak / np.fmax.reduce(peak, axis=-1, keepdims=True),
            power / power[..., -1:, :],
            (power - at_rest) / at_rest,
        ]
    values = np.stack(four, axis=-3)
    return np.where(np.isfinite(values), values, np.nan)


class PhasePower(Welch, Finding):
    """Compares conditions that repeat the same phases, or else the classes of the task."""

    step: Literal["phase-power"] = "phase-power"
    window_samples: int | None = Field(1024, ge=16, le=65_536)
    overlap: float = Field(0.75, ge=0, le=0.95)
    bands: Bands = BANDS
    """The band `EEG`, from their lowest edge to their highest, is added."""
    confidence: float = Field(0.95, ge=0.5, lt=1)

    def _bands(self) -> Bands:
        own = {name: edges for name, edges in self.bands.items() if name != _WHOLE}
        lows, highs = zip(*self.bands.values(), strict=True)
        return own | {_WHOLE: (min(lows), max(highs))}

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        return band_measures(
            signal,
            stretches,
            self,
            self._bands(),
            lambda row: row["phase"] != "calibration" or row["label"] >= 0,
        )

    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        layout, bands = layout_of(measured, table.classes), list(self._bands())
        if not 2 <= len(layout.phases) <= _MOST_PHASES:
            raise UnsupportedError(f"It needs from 2 to {_MOST_PHASES} phases or levels.")
        channels, values = _study_matrices(measured, layout, "peak")
        tested = _change_in_db(_study_matrices(measured, layout, "window_peak")[1])
        sides = _sides(tested, layout, table.classes)
        cell = {"channel": channels, "measure": list(MEASURES), "band": bands}
        tests, by_phase = _compared(sides, cell), []
        if layout.conditions:
            whole = dict(zip(layout.conditions, tested.swapaxes(0, 1), strict=True))
            by_phase = _compared(whole, cell | {"phase": layout.names})
        means, groups = mean_present(values), layout.conditions or ["all"]
        shown = channels.index(tests[0]["channel"]) if tests else 0
        parts: list[Part] = [
            f"There are {means[0].size:,} values a {'condition' if by_phase else 'participant'}: "
            f"{len(channels)} channels, 4 measures, {len(bands)} bands and {len(layout.phases)} "
            "phases. results.json has all their means and tests.",
            *self._selected(tests, bool(layout.conditions)),
        ]
        if by_phase:
            parts += [_grid("Phase by phase", by_phase, "measure", "phase"), self._count(by_phase)]
        parts += _matrix_grids(channels[shown], means[:, shown], layout, bands)
        named = {
            group: {
                c: dict(zip(MEASURES, means[g, at], strict=True)) for at, c in enumerate(channels)
            }
            for g, group in enumerate(groups)
        }
        found = {"bands": bands, "phases": layout.names, "matrices": named, "tests": tests}
        return Section("Power by phase", parts, found | {"tests_by_phase": by_phase})

    def _selected(self, tests: list[_Test], conditions: bool) -> list[Part]:
        from analysis.report.effect_figures import t_bars_figure

        if not tests:
            return ["There are too few participants for a t-test."]
        alpha = 1 - self.confidence
        selected = {
            title: [test for test in tests if test["measure"] == name and test["p"] < alpha]
            for name, title in MEASURES.items()
        }
        what = "Conditions are compared on the mean of their task phases"
        parts: list[Part] = [
            f"{what if conditions else 'The classes are compared'}, by t-tests across "
            "participants. " + self._count(tests),
            "A normalised value is relative to the highest phase. So a rise in the task can show "
            "as a fall in the other phases; the change from rest shows it as a rise.",
            "The change from rest is tested in dB, where a doubling (+3) and a halving (−3) weigh "
            "the same. Peaks are tested as the mean of each window's own, since the peak of a mean "
            "spectrum is higher in a shorter phase.",
        ]
        if any(selected.values()):
            bars = {title: own[:_MOST_ROWS] for title, own in selected.items()}
            caption = "The strongest selected values; dark bars survive FDR correction"
            parts.append(Picture(caption, t_bars_figure(bars, alpha)))
        return parts + [
            _grid(f"{title}: {len(own)} selected", own) for title, own in selected.items() if own
        ]

    def _count(self, tests: list[_Test]) -> str:
        alpha = 1 - self.confidence
        return (
            f"{sum(test['p'] < alpha for test in tests)} of {len(tests):,} reach "
            f"{self.confidence * 100:g} % confidence, where chance alone gives about "
            f"{alpha * len(tests):.0f}; {sum(test['q'] < alpha for test in tests)} still do after "
            "false discovery rate (FDR) correction for multiple comparisons (q)."
        )

    def describe(self) -> str:
        return (
            f"For each phase, spectra by {self.describe_windows()} gave normalised absolute, "
            "normalised peak and relative power and the change from rest "
            f"({describe_bands(self._bands())}), which were compared by two-sided t-tests across "
            f"participants at {self.confidence * 100:g} % confidence, paired where possible, with "
            "false discovery rate (FDR) correction (Benjamini–Hochberg). The change was tested as "
            "a log ratio, and the peak as the mean of the windows' peaks."
        )


def _study_matrices(
    measured: list[Measured], layout: Layout, peak: str
) -> tuple[list[str], Floats]:
    """Channels, and (participants, conditions, channels, measures, bands, phases)."""
    keys = [(group, phase) for group in layout.conditions or [""] for phase in layout.phases]
    both = []
    for name in ("power", peak):
        channels, flat = pooled(measured, name, layout.key, keys)
        shape = (len(flat), -1, len(layout.phases), *flat.shape[2:])
        both.append(np.moveaxis(flat.reshape(shape), 2, -1))
    return channels, matrices(both[0], both[1], 0 if layout.phases[0].phase == "rest" else None)


def _change_in_db(values: Floats) -> Floats:
    """A doubling is +1 and a halving only −0.5, so mere noise would make the plain change rise."""
    at = list(MEASURES).index("change")
    ratio = 1 + values[..., at, :, :]
    values[..., at, :, :] = 10 * np.log10(np.where(ratio > 0, ratio, np.nan))
    return values


def _sides(values: Floats, layout: Layout, classes: list[str]) -> dict[str, Floats]:
    """What is compared, each as (participants, channels, measures, bands)."""
    if layout.conditions:
        task = mean_present(values[..., [one.phase == "task" for one in layout.phases]], -1)
        return dict(zip(layout.conditions, task.swapaxes(0, 1), strict=True))
    return {
        name: mean_present(values[:, 0][..., [one.label == k for one in layout.phases]], -1)
        for k, name in enumerate(classes)
    }


def _compared(sides: dict[str, Floats], axes: dict[str, list[str]]) -> list[_Test]:
    """Each later side against the first, in every cell that can be tested."""
    first, *others = sides
    tests = []
    for second in others:
        found = t_tests(sides[first], sides[second])
        for cell in np.ndindex(found.p.shape):
            names = {axis: axes[axis][at] for axis, at in zip(axes, cell, strict=True)}
            tests.append({"first": first, "second": second} | names | found.at(cell))
    return ranked(tests)


def _grid(caption: str, tests: list[_Test], *more: str) -> Grid:
    keys = [*more, "channel", "band"]
    rows = [
        [
            f"{test['second']} − {test['first']}" + ("" if test["paired"] else " (unpaired)"),
            *(test[key] for key in keys),
            *(f"{test['difference']:+.3f}", f"{test['t']:+.2f}"),
            f"{100 * (1 - test['p']):.1f} %" if test["p"] >= 0.001 else "> 99.9 %",
            shown_p(test["q"]),
        ]
        for test in tests[:_MOST_ROWS]
    ]
    columns = ["Compared", *map(str.capitalize, keys), "Difference", "t", "Confidence", "q"]
    cut = f", the strongest {_MOST_ROWS}" if len(tests) > _MOST_ROWS else ""
    return Grid(caption + cut, columns, rows, len(keys) + 1)


def _matrix_grids(channel: str, means: Floats, layout: Layout, bands: list[str]) -> list[Part]:
    """One channel's mean matrices, from (conditions, measures, bands, phases)."""

    def cell(values: Floats) -> str:
        return " / ".join(f"{value:z.2f}" if np.isfinite(value) else "–" for value in values)

    phases = layout.names[:_MOST_PHASES_SHOWN]
    order = f" ({' / '.join(layout.conditions)})" if layout.conditions else ""
    return [
        Grid(
            f"{title} at {channel}, mean over participants{order}",
            ["Band", *phases],
            [[b, *map(cell, means[:, m, k].T[: len(phases)])] for k, b in enumerate(bands)],
        )
        for m, title in enumerate(MEASURES.values())
        if np.isfinite(means[:, m]).any()
    ]
