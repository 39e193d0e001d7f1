"""Blinks are found, and their removal leaves the spectrum that the EEG had without them."""

import numpy as np
import pytest

from analysis.artefacts.blinks import find_blinks
from analysis.cleaning.base import clean
from analysis.cleaning.blinks import RemoveBlinks
from analysis.recipes import load_recipe
from analysis.signals.signal import Signal
from analysis.spectrum import band_powers, psd
from recording import read
from tests.analysis import blinking
from tests.analysis.artefacts import recorded
from tests.analysis.blinking import RATE_HZ


def blinked(seed, seconds, sites=("Fp1",), per_minute=20, **more):
    random, count = np.random.default_rng(seed), seconds * RATE_HZ
    eeg = blinking.background(random, count, len(sites))
    train, peaks = blinking.blink_train(random, np.full(count, per_minute), sites, **more)
    whole = [slice(0, count)]
    signal = Signal((eeg + train).T.copy(), list(sites), RATE_HZ, whole, np.ones(count, bool), 50)
    return signal, eeg, peaks


def powers(samples):
    return np.array(list(band_powers(*psd(samples, RATE_HZ, 4)).values()))


@pytest.mark.parametrize("sign", [1, -1])
def test_blinks_are_counted_whatever_their_sign(sign):
    signal, _, peaks = blinked(0, 120)
    signal.data *= sign
    found = find_blinks(signal)
    assert found.peaks == pytest.approx(peaks, abs=0.05 * RATE_HZ)
    assert found.per_minute(slice(0, 30 * RATE_HZ)) == 2 * (peaks < 30 * RATE_HZ).sum()


def test_bursts_of_theta_are_no_blinks():
    signal, eeg, _ = blinked(1, 120, height_uv=0)
    theta = blinking.band_noise(np.random.default_rng(1), len(eeg), 4, 8)
    signal.data += 15 * theta * (np.arange(len(eeg)) > 0.7 * len(eeg))
    assert len(find_blinks(signal).peaks) <= 1


def test_real_blinks_are_found_and_closed_eyes_have_none(data):
    muse = find_blinks(Signal.of(read(data / "field" / "muselsl-dropouts-2.csv")))
    assert muse.sites == ["TP9", "TP10"]
    assert all(np.abs(muse.peaks / 256 - at_s).min() < 0.06 for at_s in blinking.MUSE_BLINKS_S)
    assert len(muse.peaks) <= 6
    assert len(find_blinks(Signal.of(read(data / "eegmat" / "Subject01_1.edf"))).peaks) <= 2


@pytest.mark.parametrize("kind", ["drawn", "high-passed", "real"])
def test_removal_keeps_the_power_of_every_band(kind, request):
    more = {"high_pass_hz": 0.5} if kind == "high-passed" else {}
    if kind == "real":
        more = {"shape": blinking.cut_from(request.getfixturevalue("data"))}
    signal, eeg, _ = blinked(2, 900, **more)
    assert powers(signal.data.T)[0] > 10 * powers(eeg)[0]
    RemoveBlinks().apply(signal)
    assert signal.usable.mean() > 0.99
    ratios = (powers(signal.data.T) / powers(eeg))[:, 0]
    # A quarter of the signal is replaced, so straight lines would lose a quarter of the power.
    assert ratios[0] == pytest.approx(1, abs=0.08)
    assert ratios[1:] == pytest.approx(1, abs=0.04)


def test_a_blink_is_filled_from_its_own_block():
    signal, eeg, _ = blinked(3, 120, per_minute=25)
    loud = np.arange(len(eeg)) // (6 * RATE_HZ) % 2 == 1
    signal.data += 20 * loud * blinking.band_noise(np.random.default_rng(3), len(eeg), 20, 30)
    signal.block_edges = list(range(0, len(eeg), 6 * RATE_HZ))
    filled = find_blinks(signal).covered
    RemoveBlinks().apply(signal)
    fast = np.abs(np.diff(signal.data[0] - eeg[:, 0], prepend=0))
    assert np.median(fast[filled & loud]) > 1.25 * np.median(fast[filled & ~loud])


def test_gaps_and_bad_channels_are_left_alone():
    data = blinked(4, 40, ("Fp1", "Fp2", "O1"))[0].data.T
    data[10 * RATE_HZ : 12 * RATE_HZ] = np.nan
    signal = Signal.of(recorded(data, ["Fp1", "Fp2", "O1"], RATE_HZ))
    signal.bad_channels.append("Fp2")
    before = signal.data.copy()
    RemoveBlinks().apply(signal)
    assert np.array_equal(signal.data[1], before[1])
    assert not signal.data[:, 10 * RATE_HZ : 12 * RATE_HZ].any()
    assert len(find_blinks(signal).peaks) <= 1


def test_it_is_skipped_with_no_frontal_electrode():
    signal = clean(blinked(5, 10, ("O1", "O2"))[0], [RemoveBlinks()])
    assert signal.notes[0].startswith("Skipped blinks: No working electrode is at an Fp")


@pytest.mark.parametrize(
    ("name", "place"), [("band-power", 3), ("cumulant", 1), ("statistical", 0), ("vmd", 0)]
)
def test_it_goes_before_what_would_spread_a_blink(name, place):
    steps = [step.step for step in load_recipe(name).removing_blinks().removing_blinks().cleaning]
    assert (steps.index("blinks"), steps.count("blinks")) == (place, 1)
