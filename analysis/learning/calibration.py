"""Measuring a study's epochs from each session's opening rest, as the live index does."""

from dataclasses import replace

import numpy as np

from analysis.errors import UnsupportedError
from analysis.features.table import FeatureTable
from analysis.learning.views import (
    CALIBRATION_EPOCHS,
    FEWEST_CALIBRATION_EPOCHS,
    Reference,
    views_of,
)
from analysis.signals.epochs import Indices


def rest_calibrated(table: FeatureTable) -> FeatureTable:
    """The epochs after each calibration. Those that calibrate are neither trained on nor scored.

    A recording with no rest goes by the participant's rest before it, as in sets with a file for
    each condition.
    """
    uses, views, values = calibrations_of(table), views_of(table.features), table.values.copy()
    kept = np.zeros(len(values), bool)
    for rest, own in uses:
        values[own] = Reference(views, table.values[rest]).apply(table.values[own])
        kept[own] = True
    return replace(table, values=values).take(kept)


def calibrations_of(table: FeatureTable) -> list[tuple[Indices, Indices]]:
    """The rows that calibrate, each with those they serve. Raises `UnsupportedError` if too few."""
    rows = table.rows
    kept, uses = np.zeros(len(rows), bool), []
    resting, working = (rows["phase"].to_numpy() == phase for phase in ("rest", "task"))
    recordings = rows.groupby(["participant", "recording"], sort=False).indices.items()
    calibrations: dict[str, Indices] = {}
    # Files need not be named in order of time, so a file of rest alone is taken first.
    for (participant, _), own in sorted(recordings, key=lambda r: not resting[r[1]].all()):
        rest = own[resting[own]]
        opening = (rest < min(own[working[own]], default=len(rows))).sum()
        rest = rest[: np.clip(opening, FEWEST_CALIBRATION_EPOCHS, CALIBRATION_EPOCHS)]
        if len(rest) >= FEWEST_CALIBRATION_EPOCHS:
            calibrations[participant] = rest
            own = own[own > rest[-1]]
        if participant in calibrations and len(own):
            uses.append((calibrations[participant], own))
            kept[own] = True
    if not kept.any():
        raise UnsupportedError("No session opens with a rest to calibrate on.")
    for label, name in enumerate(table.classes):
        if label not in table.labels[kept]:
            raise UnsupportedError(
                f"The class '{name}' has no clean epoch after the calibration, which takes up to "
                f"{CALIBRATION_EPOCHS} epochs of each rest. Record more, or shorten the recipe's "
                "epochs."
            )
    return uses
