"""The statistical features and cumulants, against SciPy, antropy and their definitions."""

import math
import tracemalloc
from dataclasses import replace
from itertools import combinations

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import signal as dsp
from scipy import stats

import recording
from analysis.errors import UnsupportedError
from analysis.features import banded, moments
from analysis.features.asymmetry import Asymmetry
from analysis.features.base import Epochs, Feature
from analysis.features.cumulants import Cumulants
from analysis.features.sample_entropy import sample_entropy
from analysis.features.statistics import Statistics
from analysis.recipes.files import load_recipe
from analysis.signals.signal import Signal

KINDS = Statistics().kinds


@pytest.fixture(scope="module")
def eeg(data):
    return Signal.of(recording.read(data / "eegmat" / "Subject01_2.edf"))


@pytest.fixture(scope="module")
def antropy():
    """Without their signatures, only the kernels that we call are compiled."""
    jit = numba.jit
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numba, "jit", lambda *_, **options: jit(**options))
        import antropy

    return antropy


def signal_of(samples, rate_hz=128.0, channels=None, segments=None):
    channels = channels or [f"Ch{n}" for n in range(len(samples))]
    whole = slice(0, samples.shape[1])
    return Signal(samples, channels, rate_hz, segments or [whole], np.ones(whole.stop, bool))


def noise(channels, samples):
    return np.random.default_rng(0).normal(0, 20, (channels, samples))


def epochs_at(*starts, size):
    return Epochs(np.array(starts), size)


def filtered(x, band, order, rate_hz):
    edges = (band, "bandpass") if band[1] < rate_hz / 2 else (band[0], "highpass")
    sections = dsp.butter(order, *edges, fs=rate_hz, output="sos")
    return dsp.sosfiltfilt(sections, x, padtype="even", padlen=min(round(rate_hz), x.shape[-1] - 1))


def band_of(signal, channel, band, order):
    """Of the first segment, at the signal's own indices."""
    own = signal.segments[0]
    x = filtered(signal.data[signal.channels.index(channel), own], band, order, signal.rate_hz)
    return np.r_[np.zeros(own.start), x]


def power_of(x, rate_hz):
    freqs_hz, density = dsp.welch(x, rate_hz, nperseg=min(round(2 * rate_hz), len(x)))
    return density.sum() * freqs_hz[1]


def statistics_of(x, rate_hz, antropy):
    mobility, complexity = antropy.hjorth_params(x, rate_hz)
    return {
        "mean": x.mean(),
        "sd": x.std(),
        "variance": x.var(),
        "kurtosis": stats.kurtosis(x, fisher=False),
        "skewness": stats.skew(x),
        "activity": x.var(),
        "mobility": mobility,
        "complexity": complexity,
        "sample-entropy": antropy.sample_entropy(x),
        "spectral-entropy": antropy.spectral_entropy(x, rate_hz),
        "differential-entropy": stats.norm.entropy(scale=x.std()),
        "power": power_of(x, rate_hz),
    }


def cumulant_of(x, a, b):
    x = (x - x.mean()).tolist()
    return sum(x[t] * x[t + a] * x[t + b] for t in range(len(x) - max(a, b))) / len(x)


@st.composite
def rows(draw):
    """Noise, drifts, few levels (so, ties) and a spike that leaves all else one coarse key."""
    size = draw(st.sampled_from([4, 5, 62, 63, 64, 65, 66, 126, 127, 512]) | st.integers(4, 700))
    x = np.random.default_rng(draw(st.integers(0, 2**32))).normal(size=size)
    shapes = [x, x.cumsum(), np.r_[np.round(x[1:] * 2), 0.5], np.r_[x[1:], 1e9], x + 4200]
    return draw(st.sampled_from(shapes)) * draw(st.sampled_from([1e-6, 1, 1e3]))


def test_statistics_of_real_eeg(eeg, antropy):
    epochs = epochs_at(eeg.segments[0].start, 14_000, eeg.segments[0].stop - 2000, size=2000)
    names, values = Statistics().compute(eeg, epochs)
    assert len(set(names)) == 12 * 5 * 19
    for band, edges in Statistics().bands.items():
        for channel in ("Fp1", eeg.channels[-1]):
            x = band_of(eeg, channel, edges, 4)
            for start, row in zip(epochs.starts, values, strict=True):
                expected = statistics_of(x[start : start + 2000], 500.0, antropy)
                found = {kind: row[names.index(Feature(kind, band, channel))] for kind in KINDS}
                assert found == pytest.approx(expected, rel=1e-6, abs=1e-7)


@given(x=rows(), rate_hz=st.sampled_from([32.5, 128.0, 500.0]))
def test_statistics_of_any_row(antropy, x, rate_hz):
    found = dict(zip(KINDS, moments.statistics(x[None], rate_hz, KINDS)[0], strict=True))
    expected = statistics_of(x, rate_hz, antropy)
    np.testing.assert_equal(found["sample-entropy"], expected["sample-entropy"])
    for kind in KINDS:
        near = {"mean": 1e-12 * x.std(), "skewness": 1e-8}.get(kind, 0)
        np.testing.assert_allclose(found[kind], expected[kind], 1e-7, near, err_msg=kind)


def test_a_difference_equal_to_the_tolerance_is_no_match(antropy):
    x = np.random.default_rng(1).permutation(
        np.repeat([-7.0, -1, 1, 7, 0, -10, 10], [9] * 4 + [30, 5, 5])
    )
    assert 0.2 * x.std() == 1
    pairs = list(combinations(range(len(x) - 2), 2))
    two, three = (sum(abs(x[i : i + m] - x[j : j + m]).max() < 1 for i, j in pairs) for m in (2, 3))
    assert sample_entropy(x[None])[0] == antropy.sample_entropy(x) == -math.log(three / two)


@given(st.floats(-1e5, 1e5))
def test_a_constant_has_no_spread_and_no_shape(level):
    constant = np.full((1, 300), level)
    found = dict(zip(KINDS, moments.statistics(constant, 128.0, KINDS)[0], strict=True))
    defined = {kind: value for kind, value in found.items() if not np.isnan(value)}
    assert defined == {"mean": level, "sd": 0, "variance": 0, "activity": 0, "power": 0}
    assert not moments.third_cumulants(constant, 6, 1).any()


def test_a_flat_channel_gives_no_rounding_noise():
    samples = np.r_[noise(1, 999), np.full((1, 999), 4200.1)]
    signal, epochs = signal_of(samples, channels=["F3", "F4"]), epochs_at(100, size=512)
    names, values = Statistics(kinds=["kurtosis"]).compute(signal, epochs)
    assert np.isnan(values[0]).tolist() == [name.channel == "F4" for name in names]
    names, values = Cumulants().compute(signal, epochs)
    assert (values[0] == 0).tolist() == [name.channel == "F4" for name in names]
    assert np.isnan(Asymmetry().compute(signal, epochs)[1]).all()


@pytest.mark.parametrize("rate_hz", [128.0, 1000.0])
@pytest.mark.parametrize("band", [(0.5, 4.0), (30.0, 600.0)])
def test_epochs_are_those_of_each_whole_segment(monkeypatch, rate_hz, band):
    monkeypatch.setattr(banded, "_SAMPLES_AT_ONCE", 4096)
    second = round(rate_hz)
    samples = noise(5, 92 * second) + 4200
    segments = [slice(0, second), slice(second, 91 * second), slice(91 * second, 92 * second)]
    samples[:, segments[1]] += 5000
    epochs = Epochs(np.array([0, 1, 2, 44, 45, 90, 91]) * second, second)
    signal = signal_of(samples, rate_hz, segments=segments)
    _, found = banded.by_band(signal, epochs, {"band": band}, 4, lambda x: x, second)
    whole = np.hstack([filtered(samples[:, own], band, 4, rate_hz) for own in segments])
    np.testing.assert_allclose(found[:, :, 0].swapaxes(1, 2), epochs.cut(whole), atol=1e-5)


def test_threads_change_no_value(eeg):
    results, most = [], numba.get_num_threads()
    for threads in (1, most):
        numba.set_num_threads(threads)
        results.append(Statistics().compute(eeg, epochs_at(900, 9000, size=500))[1])
    np.testing.assert_array_equal(*results)


def test_memory_does_not_grow_with_the_recording():
    signal = signal_of(np.tile(noise(8, 1000), 1000), 500.0)
    step = Statistics(kinds=["sd"], bands={"delta": (0.5, 4)})
    most = numba.get_num_threads()
    numba.set_num_threads(1)
    step.compute(signal, epochs_at(0, size=2000))
    tracemalloc.start()
    step.compute(signal, Epochs(np.arange(0, 998_000, 1800), 2000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    numba.set_num_threads(most)
    assert peak < signal.data.nbytes / 5


def test_a_band_above_nyquist_is_left_out_in_words():
    signal, epochs = signal_of(noise(1, 999)), epochs_at(0, size=512)
    names, _ = Statistics(kinds=["sd"], bands={"a": (8, 13), "b": (70, 90)}).compute(signal, epochs)
    assert names == [Feature("sd", "a", "Ch0")]
    assert signal.notes == ["The sampling rate is too low for the band b, which was left out."]
    with pytest.raises(UnsupportedError, match="too low"):
        Statistics(bands={"b": (70, 90)}).compute(signal, epochs)


def test_asymmetry_of_real_eeg(eeg):
    names, values = Asymmetry().compute(eeg, epochs_at(9000, size=2000))
    a3, a4, b3, b4 = (
        power_of(band_of(eeg, site, band, 4)[9000:11_000], 500)
        for band in [(8, 13), (13, 30)]
        for site in ("F3", "F4")
    )
    assert list(map(str, names)) == ["asymmetry/alpha/F3-F4", "valence/F3-F4"]
    assert values[0] == pytest.approx([(a4 - a3) / (a4 + a3), b3 / a3 - b4 / a4])


@given(st.floats(0.1, 10))
def test_a_gain_on_the_right_moves_asymmetry_and_not_valence(gain):
    signal = signal_of(noise(1, 600) * [[gain], [1]], channels=["F4", "F3"])
    values = Asymmetry().compute(signal, epochs_at(40, size=512))[1]
    assert values[0] == pytest.approx([(gain**2 - 1) / (gain**2 + 1), 0], abs=1e-9)


@pytest.mark.parametrize(
    ("sites", "pair"),
    [("TP9 AF7 AF8 TP10", "AF7-AF8"), ("Fp1 Fp2 AF3 AF4 F3", "AF3-AF4"), ("Fp2 Fp1", "Fp1-Fp2")],
)
def test_asymmetry_falls_back_to_the_nearest_pair(sites, pair):
    signal = signal_of(noise(len(sites.split()), 600), channels=sites.split())
    assert Asymmetry().compute(signal, epochs_at(0, size=512))[0][0].channel == pair
    assert pair.replace("-", "/") in signal.notes[0]


@pytest.mark.parametrize("sites", ["Fp1", "F3 F8 C3 C4", "Ch1 Ch2"])
def test_asymmetry_needs_a_frontal_pair(sites):
    signal = signal_of(noise(len(sites.split()), 600), channels=sites.split())
    with pytest.raises(UnsupportedError, match="a left and a right frontal site"):
        Asymmetry().compute(signal, epochs_at(0, size=512))


@given(rows(), st.integers(0, 7), st.integers(1, 3))
def test_cumulants_of_any_row(x, lags, step):
    expected = [cumulant_of(x, a * step, b * step) for a in range(lags + 1) for b in range(a + 1)]
    found = moments.third_cumulants(x[None], lags, step)[0]
    np.testing.assert_allclose(found, expected, atol=1e-9 * x.std() ** 3)


def test_cumulants_of_real_eeg_are_the_same_at_128_and_500_hz(eeg):
    fast = signal_of(eeg.data[:2, 1000:11_000], 500.0)
    slow = signal_of(dsp.resample(fast.data, 2560, axis=1))
    names, values = Cumulants().compute(slow, epochs_at(1280, size=128))
    same_names, other = Cumulants().compute(fast, epochs_at(5000, size=500))
    assert names == same_names
    assert len(set(names)) == 15 * 4 * 2
    lags = list(enumerate([0, 8, 16, 23, 31]))
    for band, edges in Cumulants().bands.items():
        x = band_of(slow, "Ch1", edges, 6)[1280:1408] * dsp.get_window("hann", 128)
        for a, a_ms in lags:
            for b, b_ms in lags[: a + 1]:
                at = names.index(Feature(f"cumulant-{a_ms}-{b_ms}ms", band, "Ch1"))
                assert values[0, at] == pytest.approx(cumulant_of(x, a, b), abs=1e-7 * x.std() ** 3)
                # A digital filter's skirts differ a little with the rate.
                assert other[0, at] == pytest.approx(values[0, at], abs=0.1 * x.std() ** 3)


def test_cumulants_show_phase_coupling_at_any_rate():
    for rate_hz in (128, 200, 500):
        turn = 2 * np.pi * np.arange(9 * rate_hz) / rate_hz
        signal = signal_of((np.cos(10 * turn) + np.cos(20 * turn))[None], rate_hz)
        step = Cumulants(bands={"wide": (4, 44)}, lags=1)
        found = step.compute(signal, epochs_at(4 * rate_hz, size=rate_hz))[1][0]
        lag = 2 * np.pi * 10 / 128
        shifted = (2 * np.cos(lag) + np.cos(2 * lag)) / 4
        # The mean of a Hann window's cube is 5/16.
        assert found == pytest.approx(np.array([0.75, shifted, shifted]) * 5 / 16, rel=0.01)


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(ValidationError, match="upper edge"):
        Statistics(bands={"alpha": (13, 8)})
    with pytest.raises(ValidationError, match="64 Hz"):
        Cumulants(bands={"gamma": (30, 100)})
    with pytest.raises(UnsupportedError, match="longest lag"):
        Cumulants(lag_step=32).compute(signal_of(noise(1, 600)), epochs_at(0, size=128))


@pytest.mark.parametrize("name", ["statistical", "cumulant"])
def test_the_recipes_features_are_defined_on_real_eeg(eeg, name):
    recipe = load_recipe(name)
    epochs = Epochs(recipe.epochs.starts(eeg, slice(0, 5000)), recipe.epochs.size(eeg.rate_hz))
    for step in recipe.features:
        names, values = step.compute(eeg, epochs)
        assert values.shape == (len(epochs.starts), len(names))
        assert np.isfinite(values).all()
        assert "Butterworth" in step.describe()


@pytest.mark.parametrize("step", [Statistics(kinds=["mean"]), Cumulants()])
def test_a_bad_channel_gives_no_values(eeg, step):
    names, values = step.compute(replace(eeg, bad_channels=["Fp2"]), Epochs(np.array([500]), 500))
    assert np.isnan(values[0]).tolist() == [name.channel == "Fp2" for name in names]
