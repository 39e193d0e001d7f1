"""Sample entropy, the statistical features and cumulants, beside antropy, SciPy and NumPy.

python -m benchmarks.features

Both sides are warmed and must agree. One core is CPU time, and two cores are wall time, which
needs a quiet machine. The peers use one core.
"""

import time
from collections.abc import Callable
from functools import partial

import antropy
import numba
import numpy as np
from scipy import signal as dsp
from scipy import stats
from threadpoolctl import threadpool_limits

from analysis.features.asymmetry import Asymmetry
from analysis.features.base import Epochs
from analysis.features.compiled import in_threads
from analysis.features.moments import third_cumulants
from analysis.features.sample_entropy import sample_entropy
from analysis.features.statistics import Statistics
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

SITES = "Cz Fz Fp1 F7 F3 C3 P3 O1 Pz Oz O2 P4 C4 F4 F8 Fp2"


def noise(rows: int, samples: int) -> Floats:
    """With a falling spectrum, as EEG has."""
    return dsp.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 8, (rows, samples)))


def peer_statistical(signal: Signal, epochs: Epochs) -> Floats:
    """Each band is filtered once, and a call takes all of an epoch's channels where it can."""
    rate_hz, bands = signal.rate_hz, []
    for band in Statistics().bands.values():
        sections = dsp.butter(4, band, "bandpass", fs=rate_hz, output="sos")
        bands.append(dsp.sosfiltfilt(sections, signal.data, padtype="even", padlen=round(rate_hz)))
    f3, f4, rows = signal.channels.index("F3"), signal.channels.index("F4"), []
    for start in epochs.starts:
        cut = (np.ascontiguousarray(band[:, start : start + epochs.size]) for band in bands)
        values = np.stack([_peer_statistics(x, rate_hz) for x in cut], axis=1)
        alpha, beta = values[-1, 2], values[-1, 3]
        asymmetry = (alpha[f4] - alpha[f3]) / (alpha[f4] + alpha[f3])
        rows.append([*values.ravel(), asymmetry, beta[f3] / alpha[f3] - beta[f4] / alpha[f4]])
    return np.array(rows)


def _peer_statistics(x: Floats, rate_hz: float) -> Floats:
    variance = x.var(axis=1)
    freqs_hz, density = dsp.welch(x, rate_hz, nperseg=round(2 * rate_hz))
    return np.array(
        [
            *(x.mean(axis=1), np.sqrt(variance), variance),
            *(stats.kurtosis(x, axis=1, fisher=False), stats.skew(x, axis=1)),
            *(variance, *antropy.hjorth_params(x, rate_hz)),
            peer_entropy(x),
            antropy.spectral_entropy(x, rate_hz),
            np.log(2 * np.pi * np.e * variance) / 2,
            density.sum(axis=1) * freqs_hz[1],
        ]
    )


def peer_entropy(series: Floats) -> Floats:
    """antropy takes one row at a time."""
    return np.array([antropy.sample_entropy(row) for row in series])


def peer_cumulants(series: Floats, lags: int = 4) -> Floats:
    """All rows at once, with each product of two shared by its second lags."""
    x, size, sums = series - series.mean(axis=1, keepdims=True), series.shape[1], []
    for a in range(lags + 1):
        pair = x[:, : size - a] * x[:, a:]
        sums += [np.einsum("ij,ij->i", pair, x[:, b : size - a + b]) for b in range(a + 1)]
    return np.column_stack(sums) / size


def statistical(signal: Signal, epochs: Epochs) -> Floats:
    """The two steps of the recipe, with their filtering."""
    return np.hstack([step.compute(signal, epochs)[1] for step in (Statistics(), Asymmetry())])


def in_parts(measure: Callable[[Floats], Floats], series: Floats) -> Floats:
    """Shared among threads in parts of the size that the steps use."""
    parts = np.array_split(series, max(series.size // 2**18, 2))
    results = list(parts)
    in_threads(lambda at: results.__setitem__(at, measure(parts[at])), range(len(parts)))
    return np.concatenate(results)


def compare(
    title: str, ours: Callable[[], Floats], peer: Callable[[], Floats], rtol: float
) -> None:
    """Print the best of three runs of each side."""
    expected = peer()
    np.testing.assert_allclose(ours(), expected, rtol=rtol, atol=rtol)
    line = f"{title:<44}"
    for threads, clock in [(1, time.process_time), (2, time.perf_counter)]:
        if threads > numba.config.NUMBA_NUM_THREADS:  # type: ignore[attr-defined]
            break
        numba.set_num_threads(threads)
        ours_s, peer_s = np.min([[_timed(f, clock) for f in (ours, peer)] for _ in range(3)], 0)
        line += f" | {threads} core: {ours_s * 1e3:6.1f} ms, peer {peer_s * 1e3:5.0f} ms, "
        line += f"{peer_s / ours_s:5.1f} ×"
    print(line, flush=True)


def _timed(work: Callable[[], Floats], clock: Callable[[], float]) -> float:
    began = clock()
    work()
    return clock() - began


def main() -> None:
    """The targets on one core are 10, 10 and 5 times, for the first line of each kind."""
    for rows, size in [(1024, 512), (128, 2000)]:
        series = noise(rows, size)
        ours = partial(in_parts, sample_entropy, series)
        compare(f"Sample entropy, {rows} × {size}", ours, partial(peer_entropy, series), 0)
    for rate_hz, length_s in [(128, 60), (500, 12)]:
        data, size = noise(16, rate_hz * length_s), 4 * rate_hz
        whole = slice(0, data.shape[1])
        signal = Signal(data, SITES.split(), float(rate_hz), [whole], np.ones(whole.stop, bool))
        epochs = Epochs(np.arange(0, whole.stop - size + 1, round(0.9 * size)), size)
        sides = (partial(side, signal, epochs) for side in (statistical, peer_statistical))
        compare(f"Statistical, 16 channels, {length_s} s at {rate_hz} Hz", *sides, rtol=1e-6)
    series = noise(32768, 128)
    ours = partial(in_parts, lambda part: third_cumulants(part, 4, 1), series)
    compare("Cumulants, 32768 × 128, 15 pairs of lags", ours, partial(peer_cumulants, series), 1e-9)
    # NumPy is quicker when it too is given parts that fit in the processor's cache.
    compare(
        "Cumulants, with NumPy in parts too",
        ours,
        lambda: np.concatenate([peer_cumulants(part) for part in np.split(series, 64)]),
        1e-9,
    )


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        main()
