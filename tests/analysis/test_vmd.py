import numba
import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.signal import periodogram
from vmdpy import VMD

import recording
from analysis.errors import UnsupportedError
from analysis.features.base import Epochs, Feature
from analysis.features.table import FeatureTable
from analysis.features.vmd import Vmd, plot_points
from analysis.features.vmd_kernel import decompose
from analysis.findings.base import Measured, Stretch
from analysis.findings.modes import Modes, ellipse
from analysis.findings.rank_tests import RankTests
from analysis.recipes.files import load_recipe
from analysis.recipes.model import Recipe
from analysis.report.sections import Picture
from analysis.signals.signal import Signal

RATE_HZ = 250
TONES_HZ = (6, 30, 70)
THREE = {"modes": 3, "keep": 3}


def tones(size, noise=0.0, seed=0):
    time_s = np.arange(size) / RATE_HZ
    waves = sum(10 * np.sin(2 * np.pi * hz * time_s) for hz in TONES_HZ)
    return waves + np.random.default_rng(seed).normal(0, noise, size)


def signal_of(*rows, hearts=0, **more):
    data, size = np.array(rows), len(rows[0])
    names = ["Fp1", "Cz", "O1"][: len(rows)]
    ecg = np.tile(3 * data[0], (hearts, 1))
    return Signal(data, names, RATE_HZ, [slice(0, size)], np.ones(size, bool), ecg=ecg, **more)


@pytest.mark.parametrize(
    ("size", "modes", "tau", "dc", "start", "tolerance"),
    [
        (400, 10, 0, False, "uniform", 1e-7),
        (403, 3, 0, False, "uniform", 1e-7),
        (302, 4, 0.1, True, "uniform", 1e-7),
        (300, 3, 0, False, "zero", 1e-7),
        (300, 3, 0, False, "random", 1e-7),
        (60, 1, 0, False, "uniform", 1e-7),
        (4500, 3, 0, False, "uniform", 1.0),
    ],
)
def test_modes_centres_and_sweeps_are_those_of_vmdpy(
    monkeypatch, size, modes, tau, dc, start, tolerance
):
    monkeypatch.setattr(np.random, "rand", np.random.RandomState(0).rand)
    samples, init = tones(size, noise=4) + 5, ("zero", "uniform", "random").index(start)
    expected, _, centres = VMD(samples, 2000, tau, modes, dc, init, tolerance)
    found = decompose(samples, modes, tau=tau, dc=dc, start=start, tolerance=tolerance)
    assert found.sweeps == len(centres) - 1
    np.testing.assert_allclose(found.modes, expected, rtol=0, atol=1e-8)
    np.testing.assert_allclose(found.centres, centres[-1], rtol=0, atol=1e-10)


def test_real_eeg_and_ecg_agree_with_vmdpy(data):
    signal = Signal.of(recording.read(data / "eegmat" / "Subject01_2.edf"))
    for samples in (signal.data[0, :600], signal.ecg[0, :600]):
        expected = VMD(samples, 2000, 0, 10, 0, 1, 1e-7)[0]
        np.testing.assert_allclose(decompose(samples).modes, expected, rtol=0, atol=1e-6)


def test_modes_are_numbered_from_the_lowest_wherever_they_start():
    samples = np.convolve(np.random.default_rng(0).normal(0, 10, 1000), np.hanning(12), "valid")
    unsorted = decompose(samples).centres
    assert (np.diff(unsorted) < 0).any()
    waves, centres = Vmd().split(samples)
    np.testing.assert_array_equal(centres, np.sort(unsorted)[:8])
    freqs, power = periodogram(waves, window="hann", detrend=False)
    np.testing.assert_allclose(power @ freqs / power.sum(axis=1), centres, atol=0.004)


def test_the_measures_of_a_sine_are_those_of_geometry():
    turn = 0.2345
    wave, step = 2 * np.sin(turn * np.arange(100_000))[None], 4 * np.sin(turn / 2)
    # The points lie on an ellipse with these half-axes, each sqrt(2) standard deviations long.
    long, short = 2**0.5 * step * np.cos(turn / 2), 2**0.5 * step * np.sin(turn / 2)
    phase = np.linspace(0, np.pi / 2, 100_000)
    distances = np.hypot(long * np.cos(phase), short * np.sin(phase))
    expected = [3 * np.pi * long * short, distances.mean(), (distances < 0.5).mean()]
    np.testing.assert_allclose(Vmd().plot_measures(wave)[:, 0], expected, rtol=1e-3)
    inner = Vmd(distance_of="within-radius").plot_measures(np.r_[wave, 100 * wave])[1]
    np.testing.assert_allclose(inner, [distances[distances < 0.5].mean(), 0.5], rtol=1e-3)


def test_the_drawn_ellipse_has_the_area_and_holds_95_percent_of_gaussian_points():
    from matplotlib.path import Path

    wave = np.convolve(np.random.default_rng(0).normal(size=20_000), np.hanning(9))
    points = plot_points(wave)
    x, y = outline = ellipse(*points)
    shoelace = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    assert Vmd().plot_measures(wave[None])[0, 0] == pytest.approx(shoelace, rel=1e-3)
    held = Path(outline.T).contains_points(np.transpose(points)).mean()
    assert held == pytest.approx(0.95, abs=0.01)


def test_each_column_is_its_own_epoch_mode_and_channel_on_any_threads(monkeypatch):
    signal = signal_of(tones(700, 2), 2 * tones(700, 2, seed=1), hearts=1)
    epochs, step = Epochs(np.array([0, 350]), 301), Vmd(modes=3, keep=2, radius_uv=3)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    names, values = step.compute(signal, epochs)
    assert values.shape == (2, len(set(names))) == (2, 3 * 2 * 3)
    for channel, row in (("Cz", signal.data[1]), ("ECG", signal.ecg[0])):
        modes, _, centres = VMD(row[350:651], 2000, 0, 3, 0, 1, 1e-7)
        mode = modes[centres[-1].argsort()[0]]
        points = np.c_[mode[1:-1] - mode[:-2], mode[2:] - mode[1:-1]]
        distances = np.linalg.norm(points, axis=1)
        for kind, expected in {
            "ellipse-area": 6 * np.pi * np.linalg.det(points.T @ points / len(points)) ** 0.5,
            "mean-distance": distances.mean(),
            "central-tendency": (distances < 3).mean(),
        }.items():
            assert values[1, names.index(Feature(kind, "mode-1", channel))] == pytest.approx(
                expected
            )
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    np.testing.assert_array_equal(step.compute(signal, epochs)[1], values)


def test_flat_bad_and_short_signals():
    signal = signal_of(np.zeros(100), tones(100), np.full(100, 7.0), hearts=2, bad_channels=["Cz"])
    names, values = Vmd().compute(signal, Epochs(np.array([0]), 100))
    assert {name.channel for name in names} == {"Fp1", "O1", "ECG", "ECG-2"}
    assert "Bad channels" in signal.notes[0]
    expected = [name.kind == "central-tendency" for name in names]
    np.testing.assert_allclose(values[0], expected, atol=1e-9)
    with pytest.raises(UnsupportedError, match="40 samples"):
        Vmd().compute(signal, Epochs(np.array([0]), 32))
    with pytest.raises(ValidationError, match="Lower keep"):
        Vmd(modes=4)


def table_of(values, participants, labels):
    rows = pd.DataFrame({"participant": participants, "label": labels})
    features = [Feature("area", f"mode-{n + 1}", "Cz") for n in range(values.shape[1])]
    return FeatureTable(values.astype(np.float32), features, rows, ["rest", "task"])


def test_the_example_shows_the_modes_of_an_epoch_of_the_task():
    signal = signal_of(np.r_[np.zeros(500), tones(500)])
    labels = [{"participant": "P1", "label": label} for label in (-1, 1)]
    stretches = [
        Stretch(own, slice(at, at + 500), np.array([at]), 500)
        for own, at in zip(labels, (0, 500), strict=True)
    ]
    finding, table = Modes(channel="T7", **THREE), table_of(np.zeros((1, 1)), ["P1"], [1])
    assert finding.measure(signal, stretches, False) == {}
    short = Stretch(labels[1], slice(500, 1000), np.array([500]), 200)
    assert finding.measure(signal, [short], True)["waves"].shape[1] == 200
    section = finding.report(
        table, [Measured(labels, ["Fp1"], finding.measure(signal, stretches, True))], 0
    )
    assert "2 s of Fp1 from P1, in the class 'task'" in section.parts[0]
    np.testing.assert_allclose(section.values["centres_hz"], TONES_HZ, atol=0.5)
    assert sum(isinstance(part, Picture) for part in section.parts) == 2
    with pytest.raises(UnsupportedError, match="no epoch"):
        finding.report(table, [Measured(labels, ["Fp1"], {})], 0)


def test_the_example_follows_the_recipes_step():
    findings = [{"step": "modes", "radius_uv": 2}]
    own = {"features": [{"step": "vmd", "modes": 4, "keep": 3}], "findings": findings}
    [shown] = Recipe.model_validate({"name": "x", "learning": {"models": ["lda"]}} | own).findings
    assert (shown.modes, shown.keep, shown.radius_uv) == (4, 3, 2)


@pytest.mark.parametrize("test", ["signed-rank", "rank-sum"])
def test_rank_tests_count_participants_and_find_the_planted_feature(test):
    values = np.random.default_rng(0).normal(size=(2, 10, 5, 6))
    values[1, ..., 3] += 2
    labels, people, _ = np.indices(values.shape[:3]).reshape(3, -1)
    people += 10 * labels * (test == "rank-sum")
    table = table_of(values.reshape(-1, 6), people, labels)
    tests = RankTests().report(table, [], 0).values["tests"]
    means = values.mean(axis=2)
    if test == "rank-sum":
        expected = stats.mannwhitneyu(*means, method="exact").pvalue
    else:
        expected = stats.wilcoxon(*means, method="exact").pvalue
    np.testing.assert_allclose([one["p"] for one in tests], np.sort(expected), rtol=1e-4)
    assert (tests[0]["feature"], tests[0]["test"]) == ("area/mode-4/Cz", test)
    assert tests[0]["q"] == pytest.approx(6 * tests[0]["p"])
    np.testing.assert_allclose(tests[0]["medians"], np.median(means[..., 3], axis=1), atol=1e-6)
    with pytest.raises(UnsupportedError, match="6 participants"):
        RankTests().report(table.take(people < 5), [], 0)


def test_the_recipe_shows_the_modes_that_it_measures_and_its_subsets_name_them():
    recipe = load_recipe("vmd")
    step, example = recipe.features[0].model_dump(), recipe.findings[0].model_dump()
    assert all(step[key] == example[key] for key in step.keys() & example.keys() - {"step"})
    names, _ = recipe.features[0].compute(signal_of(tones(100)), Epochs(np.array([0]), 100))
    bands = {band for subset in recipe.learning.subsets.values() for band in subset.bands}
    assert bands == {name.band for name in names}
