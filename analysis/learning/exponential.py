"""The exponential in single precision, for use inside kernels."""

import numpy as np

from analysis.features.compiled import kernel

_LOG2_E = np.float32(1 / np.log(2))
_HALF, _ONE = np.float32(0.5), np.float32(1)
_SERIES = tuple(
    map(np.float32, [1.5353362e-4, 1.3398874e-3, 9.618437e-3, 5.5503324e-2, 0.24022648, 0.6931472])
)
"""Of 2**x from -0.5 to 0.5, highest power first, from Moshier's Cephes library."""


@kernel(reorder=True)
def exponential(x: np.float32) -> np.float32:
    """For x within ±87. A loop over it can be vectorised, unlike one that calls `exp`."""
    x *= _LOG2_E
    whole = np.floor(x + _HALF)
    x -= whole
    a, b, c, d, e, f = _SERIES
    series = (((((a * x + b) * x + c) * x + d) * x + e) * x + f) * x + _ONE
    return np.float32(series * np.int32((np.int32(whole) + 127) << 23).view(np.float32))
