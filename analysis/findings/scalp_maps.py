"""Band power on the head, and where the classes differ."""

from itertools import combinations
from operator import itemgetter
from typing import Any, Literal

import numpy as np
from pydantic import Field

from analysis.errors import UnsupportedError
from analysis.features.band_power import FLOOR_UV2, Bands, Welch, describe_bands
from analysis.features.table import FeatureTable
from analysis.findings.base import Arrays, Finding, Measured, Stretch
from analysis.findings.pooling import band_measures, mean_present, pooled
from analysis.findings.significance import ranked, shown_p, t_tests
from analysis.report.sections import Grid, Part, Picture, Section
from analysis.signals.epochs import Mask
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats
from recording.sites import position

_MOST_ROWS = 10


class ScalpMaps(Welch, Finding):
    """Every pair of classes is tested in every band and channel, over participants."""

    step: Literal["scalp-maps"] = "scalp-maps"
    bands: Bands = BANDS
    q: float = Field(0.05, gt=0, lt=1)
    """The false discovery rate."""

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        return band_measures(signal, stretches, self, self.bands, lambda row: row["label"] >= 0)

    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        classes = table.classes
        channels, power = pooled(measured, "power", itemgetter("label"), range(len(classes)))
        if not (known := np.isfinite(power).any(axis=(0, 1, 2))).any():
            raise UnsupportedError("No good channel has power in these bands.")
        bands = np.array(list(self.bands))[known].tolist()
        level_db = 10 * np.log10(power[..., known] + FLOOR_UV2)
        pairs = {
            (a, b): t_tests(level_db[:, a], level_db[:, b])
            for a, b in combinations(range(len(classes)), 2)
        }
        effects = ranked(
            [
                {"first": classes[a], "second": classes[b], "band": bands[k]}
                | {"channel": channels[c], **tests.at((c, k))}
                for (a, b), tests in pairs.items()
                for c, k in np.ndindex(len(channels), len(bands))
            ]
        )
        mean_db = mean_present(level_db)
        change_db = np.array([pairs[0, b].difference for b in range(1, len(classes))])
        found = np.zeros(change_db.shape, bool)
        for e in effects:
            if e["first"] == classes[0] and e["q"] < self.q:
                row = classes.index(e["second"]) - 1
                found[row, channels.index(e["channel"]), bands.index(e["band"])] = True
        parts = _maps(classes, channels, bands, mean_db, change_db, found) + self._tested(effects)
        power_db = dict(zip(classes, mean_db, strict=True))
        values = {"channels": channels, "bands": bands, "power_db": power_db, "effects": effects}
        return Section("Scalp maps", parts, values)

    def _tested(self, effects: list[dict[str, Any]]) -> list[Part]:
        if not effects:
            return ["There are too few participants to test the differences."]
        count = sum(effect["q"] < self.q for effect in effects)
        rows = [
            [
                *(f"{e['second']} − {e['first']}", e["band"], e["channel"]),
                f"{'paired' if e['paired'] else 'independent'}, {e['participants']}",
                *(f"{e['difference']:+.2f}", f"{e['t']:+.2f}", shown_p(e["p"]), shown_p(e["q"])),
            ]
            for e in effects[:_MOST_ROWS]
        ]
        columns = ["Classes", "Band", "Channel", "t-test, n", "dB", "t", "p", "q"]
        return [
            Grid("The strongest differences", columns, rows, 4),
            f"{count} of {len(effects):,} tests have q < {self.q:g}. q is the p-value after false "
            "discovery rate (FDR) correction for multiple comparisons, and is the one to report. "
            "+3 dB is a doubling of power.",
        ]

    def describe(self) -> str:
        return (
            f"Log power ({describe_bands(self.bands)}) was compared between classes for each "
            "channel by t-tests across participants (paired where they were in both classes, "
            "otherwise Welch's), with false discovery rate (FDR) correction (Benjamini–Hochberg)."
        )


def _maps(
    classes: list[str],
    channels: list[str],
    bands: list[str],
    mean_db: Floats,
    change_db: Floats,
    found: Mask,
) -> list[Part]:
    from analysis.report.head_figures import FEWEST_TO_FILL, heads_figure

    placed = [at for at, name in enumerate(channels) if position(name)]
    if not placed:
        return ["No channel is named after a site, so there is no map. Name them with --channels."]
    sites = np.array([position(channels[at]) for at in placed])
    text = "Heads are seen from above, nose up. "
    if len(placed) < FEWEST_TO_FILL:
        text += f"Only the electrodes are coloured ({', '.join(channels[at] for at in placed)}): "
        text += "so few say nothing of the scalp between them."
    else:
        text += "Colour is interpolated between neighbouring electrodes, and never beyond them."
    if others := [name for name in channels if not position(name)]:
        text += f" Tested but not drawn, as their positions are unknown: {', '.join(others)}."
    names = [f"{name}\n− {classes[0]}" for name in classes[1:]]
    return [
        text,
        Picture(
            "Power by class, in dB re 1 µV²",
            heads_figure(classes, bands, sites, mean_db[:, placed]),
        ),
        Picture(
            "Differences in dB; a bold ring marks one that survives FDR correction",
            heads_figure(names, bands, sites, change_db[:, placed], found[:, placed]),
        ),
    ]
