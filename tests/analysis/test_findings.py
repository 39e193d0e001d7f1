"""Band power, spectra, scalp maps and their statistics, against SciPy, statsmodels and MNE."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.signal import welch
from statsmodels.stats.multitest import multipletests

from analysis.cleaning.air import Air
from analysis.errors import UnsupportedError
from analysis.features import band_power
from analysis.features.band_power import BandPower, Welch
from analysis.features.base import Epochs
from analysis.features.table import FeatureTable
from analysis.findings.base import Measured, Stretch
from analysis.findings.pooling import spectrum_of
from analysis.findings.scalp_maps import ScalpMaps
from analysis.findings.significance import adjusted, t_tests
from analysis.findings.spectra import Spectra
from analysis.recipes.epoching import Epoching
from analysis.report.sections import Picture
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS
from recording.sites import position
from tests.analysis.sessions import SITES, noise, session, sine


def signal_of(data, rate_hz=250, names=SITES):
    whole = [slice(0, len(data))]
    names = names[: data.shape[1]]
    return Signal(data.T.astype(float), names, rate_hz, whole, np.ones(len(data), bool))


def stretch_of(signal, **labels):
    epoching, whole = Epoching(), slice(0, len(signal.usable))
    return Stretch(labels, whole, epoching.starts(signal, whole), epoching.size(signal.rate_hz))


def reported(finding, recordings, classes):
    """Recordings are (signal, labels), and each is one stretch."""
    measured = [
        Measured([own], s.channels, finding.measure(s, [stretch_of(s, **own)], False))
        for s, own in recordings
    ]
    return finding.report(FeatureTable(np.zeros((0, 0)), [], pd.DataFrame(), classes), measured, 0)


@pytest.mark.parametrize("power", ["absolute", "log", "relative"])
def test_band_power_is_scipys_in_batches_of_any_size(power, monkeypatch):
    monkeypatch.setattr(band_power, "_BATCH_VALUES", 50_000)
    signal, epochs = signal_of(noise(30, 3, 500), 500), Epochs(np.arange(0, 13_000, 1900), 2000)
    step = BandPower(power=power, window_samples=1024, overlap=0.75)
    names, values = step.compute(signal, epochs)
    hz, density = welch(epochs.cut(signal.data), 500, "hann", 1024, 768, detrend="linear")
    bands = [density[..., (hz >= a) & (hz < b)].sum(axis=-1) * hz[1] for a, b in BANDS.values()]
    expected = {"absolute": bands, "log": np.log10(bands), "relative": bands / sum(bands)}
    np.testing.assert_allclose(values, np.hstack(expected[power]), rtol=1e-8)
    assert names[4][1:] == ("theta", "Fp2")


def test_bands_end_at_nyquist_and_a_bad_channel_has_no_power():
    signal, epochs = signal_of(noise(8, 2, 128), 128), Epochs(np.array([0, 512]), 512)
    signal.bad_channels = ["Fp2"]
    bands = {"gamma": (30, 100), "high": (64, 90), "thin": (10.1, 10.2)}
    names, values = BandPower(bands=bands).compute(signal, epochs)
    assert [name.band for name in names] == ["gamma", "gamma"]
    assert np.isnan(values).tolist() == [[False, True]] * 2
    assert len(signal.notes) == 3
    with pytest.raises(UnsupportedError, match="half the sampling rate"):
        BandPower(bands={"high": (70, 90)}).compute(signal, epochs)
    with pytest.raises(ValidationError, match="lower and then"):
        BandPower(bands={"alpha": (13, 8)})


def test_a_stretchs_spectrum_is_scipys_and_no_window_spans_a_seam():
    signal, settings = signal_of(noise(24, 2)), Welch(window_samples=1024, overlap=0.75)
    signal.segments = [slice(0, 3000), slice(3000, 6000)]
    signal.data[:, 3000:] += 5000
    _, density, seconds = spectrum_of(signal, stretch_of(signal), settings)
    halves = welch(signal.data.reshape(2, 2, -1), 250, "hann", 1024, 768, detrend="linear")[1]
    np.testing.assert_allclose(density, halves.mean(axis=1), rtol=1e-6)
    assert seconds == 24


def test_air_costs_a_stretch_or_else_the_channel():
    data = noise(60, 3)
    data[6000:9000, 0] += sine(12, 7, 900)
    data[:, 2] += sine(60, 7, 900)
    signal = Signal.of(session(data))
    Air().apply(signal)
    assert signal.bad_channels == ["O1"]
    assert not signal.usable[6000:9000].any()
    assert signal.usable[:5000].all()
    assert signal.usable[10_000:].all()


def test_t_tests_and_their_correction_are_scipys_and_statsmodels():
    first, second = np.random.default_rng(0).normal([[[0]], [[1]]], [[[1]], [[2]]], (2, 12, 4))
    first[0, 0] = first[:5, 1] = second[5:, 1] = np.nan
    second[:, 2] = first[:, 2]
    found = t_tests(first, second)
    expected = {
        0: stats.ttest_rel(second[1:, 0], first[1:, 0]),
        1: stats.ttest_ind(second[:5, 1], first[5:, 1], equal_var=False),
        3: stats.ttest_rel(second[:, 3], first[:, 3]),
    }
    for column, test in expected.items():
        assert (found.t[column], found.p[column]) == pytest.approx(tuple(test))
    assert found.paired.tolist() == [True, False, True, True]
    qs = [test["q"] for test in adjusted([found.at((column,)) for column in range(4)])]
    assert qs == pytest.approx(multipletests(found.p[[0, 1, 3]], method="fdr_bh")[1])


@pytest.mark.parametrize(
    ("names", "paired", "said"),
    [
        (["Fp1"], True, "Only the electrodes"),
        (["Fp1", "left $ear$"], False, "not drawn, as their positions are unknown: left $ear$"),
        (["E1", "E2"], True, "no map"),
        (SITES, True, "interpolated"),
    ],
)
def test_scalp_maps_of_any_montage(names, paired, said):
    recordings = []
    for seed in range(18):
        person, label = divmod(seed, 3)
        data = noise(8, len(names), seed=seed)
        data[:, 0] += sine(8, 10, 40) * (label == 2)
        labels = {"participant": f"P{person if paired else seed}", "label": label}
        recordings.append((signal_of(data, names=names), labels))
    section = reported(ScalpMaps(), recordings, ["a", "b", r"$\c$"])
    effects = section.values["effects"]
    assert len(effects) == 3 * 5 * len(names)
    assert {(e["first"], e["band"], e["channel"], e["paired"]) for e in effects[:2]} == {
        (first, "alpha", names[0], paired) for first in "ab"
    }
    assert said in section.parts[0]
    assert sum(isinstance(part, Picture) for part in section.parts) == 2 * (said != "no map")


def test_one_participant_has_maps_but_no_tests():
    recordings = [(signal_of(noise(8, seed=k)), {"participant": "P", "label": k}) for k in (0, 1)]
    section = reported(ScalpMaps(), recordings, ["a", "b"])
    assert section.values["effects"] == []
    assert "too few participants" in section.parts[-1]


def test_spectra_weigh_participants_the_same_whatever_their_length_and_rate():
    recordings = [
        (signal_of(sine(length_s, 10, uv, hz)[:, None], hz), {"participant": uv, "label": 0})
        for length_s, uv, hz in [(8, 1, 128), (40, 100, 500)]
    ]
    values = reported(Spectra(), recordings, ["a"]).values
    own, at = values["classes"]["a"], values["freqs_hz"].tolist().index(10)
    # A Hann window spreads a sine's power of a²/2 over 1.5 bins of 0.5 Hz.
    assert own["mean_db"][at] == pytest.approx(10 * np.log10(10**2 / 2 / 0.75), abs=0.01)
    assert own["sd_db"][at] == pytest.approx(np.std([0, 40], ddof=1), abs=0.01)


def test_sites_are_mnes_without_importing_it():
    from mne.channels import make_standard_montage

    montage = make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    for name, point in montage.items():
        x, y, z = point / np.linalg.norm(point)
        flat = np.array([x, y]) / (np.hypot(x, y) or 1) * np.arccos(z) / (np.pi / 2)
        assert position(name) == pytest.approx(flat, abs=1e-3)
    code = "import sys, recording.sites as s; s.position('Cz'); sys.exit('mne' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
