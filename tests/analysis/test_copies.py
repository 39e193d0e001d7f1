import os
from pathlib import Path

import numpy as np
import pytest

from analysis.check import check
from analysis.quality.copies import find_copies
from analysis.quality.monitor import QualityMonitor
from drivers.sim.synthetic import SyntheticEeg
from recording.formats import read
from tests.analysis.sessions import SITES, device, eegmat, noise, session, sine

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def faults(data, rate_hz=250, **more):
    monitor, found = QualityMonitor(device(data.shape[1], rate_hz, **more)), []
    for start in range(0, len(data), rate_hz):
        monitor.push(data[start : start + rate_hz])
        found.append(monitor.report().faults.get("copies", ""))
    return found


def real(name):
    path = Path(os.environ.get("STRESSLAB_DATA", "../shared/data")) / "eegmat" / name
    if not path.exists():
        pytest.skip("The eegmat recordings are not in STRESSLAB_DATA.")
    return eegmat(path)[: 500 * 24]


@pytest.mark.parametrize(("gain", "noise_uv"), [(1, 0), (-1, 0), (0.2, 0), (3, 0), (1, 0.6)])
def test_a_copy_is_named_live_and_afterwards(gain, noise_uv):
    data = noise(24, 8)
    data[:, 5] = gain * data[:, 2] + 900 + np.random.default_rng(1).normal(0, noise_uv, len(data))
    assert "other: O1 = F4." in faults(data)[-1]
    result = check(session(data))
    assert result.verdict == "usable with warnings"
    assert len(result.reasons) == 1 and "O1 = F4 (100 %" in result.reasons[0]


def test_the_fault_ends_with_its_cause():
    data = noise(18)
    data[: 9 * 250, 1] = data[: 9 * 250, 0]
    found = faults(data)
    assert found[5] and not found[4] and not found[-1]


def test_every_channel_the_same_is_not_usable():
    assert check(session(np.tile(noise(9, 1), 4))).verdict == "not usable"


def test_a_cyton_and_a_daisy_taken_for_each_other():
    data = real("Subject01_1.edf")[::2, :16]
    absent = np.hstack([data[0::2, :8], data[1::2, :8]])
    fitted = np.where(np.arange(len(data))[:, None] % 2, *np.hsplit(data + np.arange(16) * 900, 2))
    for wrong, rate_hz, remedy in ((absent, 125, "the plain Cyton"), (fitted, 250, "with Daisy")):
        assert remedy in faults(wrong, rate_hz)[7]
        result = check(session(wrong, rate_hz=rate_hz))
        assert result.verdict == "not usable"
        assert len(result.reasons) == 1 and remedy in result.reasons[0]


def test_a_missing_daisy_is_found_though_noise_makes_the_copies_rough():
    data = SyntheticEeg(SITES[:8], 250, 50, 0).take(12 * 250)
    assert np.corrcoef(data[0::2, 2], data[1::2, 2])[0, 1] < 0.96
    result = check(session(np.hstack([data[0::2], data[1::2]]), rate_hz=125))
    assert result.verdict == "not usable" and "the plain Cyton" in result.reasons[0]


def test_a_missing_daisy_is_found_in_a_real_cytons_noisy_signal():
    path = Path(os.environ.get("STRESSLAB_DATA", "../shared/data")) / "formats/openbci-gui-v6.txt"
    if not path.exists():
        pytest.skip("The OpenBCI recording is not in STRESSLAB_DATA.")
    data = read(path).data[:4800, :8]
    assert "the plain Cyton" in faults(np.hstack([data[0::2], data[1::2]]), 125)[-1]


def test_what_electrodes_share_is_no_copy():
    simulated = SyntheticEeg(SITES, 250, 50, 0).take(24 * 250)
    blinks = np.maximum(sine(24, 1.5, 400), 0)[:, None] * (np.arange(16) < 2)
    for data in (simulated, real("Subject01_1.edf")[::2, :16]):
        for shared in (0, blinks, sine(24, 50, 150)[:, None], 10 * noise(24, 1)):
            copying = find_copies(session(data + shared))
            assert not copying.pairs and not copying.alternating_share
    assert not any(faults(np.zeros((3000, 4), np.float32)))


def test_a_real_bridge_is_a_fault_unless_it_is_only_replayed():
    data = real("Subject00_1.edf")
    assert list(find_copies(session(data, rate_hz=500)).pairs) == [(3, 16)]
    result = check(session(data, rate_hz=500, kind="replayed"))
    assert result.verdict == "usable" and "has an electrode bridge" in result.remarks[0].text
    assert not any(faults(data, 500, kind="replayed"))
    data[:, 16] = data[:, 3]
    assert faults(data, 500, kind="replayed")[-1]
