"""The electrodes that show the eyes and the muscles."""

import re

from analysis.signals.signal import Signal
from recording.sites import site_name

FOREHEAD = r"Fp.*|AF.*"
FRONTAL_ROW = r"F(\d+|z)h?"
BESIDE_THE_EYES = r"F(7|8|9|10)h?"
RIM = r"Fp.*|(AF|F|FT|T|TP|P|PO)(7|8|9|10)h?|[OI](1|2|z)h?"
"""Over the frontalis, the temporalis and the muscles of the neck."""


def working_rows(signal: Signal, sites: str = ".*") -> list[int]:
    """The channels at these sites that are neither bad nor mostly off."""
    return [
        row
        for row, name in enumerate(signal.channels)
        if re.fullmatch(sites, site_name(name) or "")
        and name not in signal.bad_channels
        and not (signal.off.size and 2 * signal.off[row, signal.usable].sum() > signal.usable.sum())
    ]
