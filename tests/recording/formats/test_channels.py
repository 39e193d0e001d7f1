import h5py
import numpy as np
import pytest

from analysis.check import check_file
from drivers.parts.units import unit_warnings
from recording import Facts, MissingFactsError, RecordingError, hdf5, read
from recording.importing import import_file
from recording.roles import account
from recording.scale import scale_of, sure_unit
from tests.recording.formats.binary_files import said, signal_uv
from tests.recording.formats.test_assembly import made, typed

TEN_TWENTY = [*"Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz".split()]  # noqa: SIM905
BIOSEMI = [f"{row}{n}" for row in "ABCD" for n in range(1, 33)]
BIOSEMI_EXTRAS = [*(f"EXG{n}" for n in range(1, 9)), "GSR1", "Erg1", "Resp", "Plet", "Temp"]


def eeg_names(recording):
    return [recording.channels[at] for at in recording.device.eeg_indices]


@pytest.mark.parametrize("kind", ["", "eeg"])
@pytest.mark.parametrize(
    ("cap", "others"),
    [
        ([*(f"E{n}" for n in range(1, 129)), "Cz"], ["ECG", "VREF"]),
        (BIOSEMI, BIOSEMI_EXTRAS),
        (TEN_TWENTY, [*BIOSEMI_EXTRAS, "M1", "LEFT_EAR"]),
        ([f"{n}{row}" for row in ("Z", "L", "R", "LA", "RB") for n in range(7)], ["BIP1"]),
        (["EEG-Fz", "EEG-C3", "EEG-Cz", *(f"EEG-{n}" for n in range(17))], ["EOG-left"]),
        ([*map(str, range(1, 62))], ["HEOG", "Epoch"]),
        ([*TEN_TWENTY, "CB1", "CB2", "FT11"], ["A1", "A2"]),
    ],
)
def test_a_caps_electrodes_are_eeg_whatever_their_names(cap, others, kind):
    recording = made(",".join(cap + others), kind=kind)
    assert recording.device.eeg_indices == list(range(len(cap)))
    assert f"{len(others)} of {len(cap + others)} signals" in account(recording)[0]
    assert "Not taken" not in said(recording)


def test_spare_inputs_beside_sites_are_left_out_with_a_warning():
    labels = [f"EEG {name}-REF" for name in (*TEN_TWENTY, *range(20, 33))]
    recording = made(",".join(labels))
    assert eeg_names(recording) == TEN_TWENTY and "13 of 32 signals" in said(recording)


@pytest.mark.parametrize(
    ("labels", "expected", "reference"),
    [
        ("EEG F3-Cz,EEG T4-Cz,EEG X1:ECG-Cz,EEG X2:-Cz,CM", ["F3", "T8"], "Cz"),
        ("Fp1-CMS,Fp2-CMS", ["Fp1", "Fp2"], "CMS"),
        ("F7-T7,FT9-T7,C3-Cz,Fz-Cz", ["F7-T7", "FT9-T7", "C3-Cz", "Fz-Cz"], ""),
        ("F3-M2,C3-M2,O1-M2,F4-M1", ["F3", "C3", "O1", "F4"], ""),
        ("F3,F4,F3-Cz,F4-Cz", ["F3", "F4"], ""),
        ("F3,F3-Theta,F4-Theta,C3-Theta", ["F3"], ""),
    ],
)
def test_only_a_shared_reference_leaves_sites(labels, expected, reference):
    recording = made(labels)
    assert (eeg_names(recording), recording.info.reference) == (expected, reference)


@pytest.mark.parametrize(
    "index", [np.arange(1000), np.arange(1000) % 16, np.arange(1000) // 32, np.arange(1000) / 100]
)
def test_an_index_is_never_eeg(index):
    data = signal_uv(1000, 3) + np.arange(1000)[:, None] * 30  # Drift is no index.
    data[:, 1] = index
    recording = made("Ch1,Ch2,Ch3", kind="eeg", data=data.copy())
    assert typed(recording) == "Ch1:eeg,Ch2:misc,Ch3:eeg"
    assert "index or time: Ch2" in account(recording)[0]
    named = made("Ch1,Ch2,Ch3", kind="eeg", data=data, facts=Facts(channels=("F3", "F4", "Cz")))
    assert "F4 only count up" in said(named)


def test_the_real_caps(data):
    assert len(eeg_names(read(data / "field/ant-equidistant.vhdr"))) == 128
    emotiv = read(data / "formats/emotiv-epoc.edf")
    assert len(eeg_names(emotiv)) == 14 and "22 of 36 signals" in account(emotiv)[0]
    assert len(eeg_names(read(data / "field/openvibe-epoc.csv", Facts(unit="uV")))) == 16
    dsi = read(data / "field/dsi-streamer.edf")
    assert set(eeg_names(dsi)) == set(TEN_TWENTY) - {"Pz"} and not dsi.info.warnings
    assert "7 of 25 signals" in account(dsi)[0] and "against Pz" in account(dsi)[1]


def test_an_ecg_is_told_of_and_the_session_stays_usable(data, tmp_path):
    import_file(data / "eegmat/Subject01_2.edf", tmp_path / "a.h5")
    checked = check_file(tmp_path / "a.h5")
    note = "Left out of the EEG, 2 of 21 signals (ear or reference: A2-A1; ECG: ECG)."
    assert checked.verdict == "usable" and note in checked.summary() and note in checked.html


@pytest.mark.parametrize("labels", ["ECG", "RESP,PLETH,V,AVR,II", "MLII,V5", "ECG,EDA,Belt"])
def test_a_file_of_the_heart_alone_reads_and_says_so(labels, tmp_path):
    recording = made(labels, unit="")
    assert "holds no EEG" in said(recording) and not eeg_names(recording)
    assert "ecg" in [channel.type for channel in recording.device.channels]
    np.testing.assert_allclose(recording.data, signal_uv(1000, labels.count(",") + 1), rtol=1e-6)
    hdf5.write(recording, tmp_path / "a.h5")
    assert read(tmp_path / "a.h5").channels == labels.split(",")


def test_the_user_may_say_that_a_signal_is_an_ecg():
    assert typed(made("a", unit="", facts=Facts(channels=("ECG",)))) == "ECG:ecg"


def test_markers_and_counters_alone_are_no_eeg():
    with pytest.raises(RecordingError, match="holds no EEG") as error:
        made("Counter,Marker")
    assert "--unit" not in str(error.value)


def test_a_real_file_of_markers_is_no_eeg(data):
    with pytest.raises(RecordingError, match="holds no EEG"):
        read(data / "field/markers-only.xdf")


def test_another_programs_hdf5_is_called_that(data, tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file.attrs["format_version"], file["eeg"] = 3, np.zeros(4)
    for path in (data / "field/opensignals.h5", tmp_path / "other.h5"):
        with pytest.raises(RecordingError, match="another program's HDF5") as error:
            read(path)
        assert "recover" not in str(error.value)


def test_the_size_is_that_of_the_band_alone():
    time_s = np.arange(5000)[:, None] / 250
    rest = 3e4 + 900 * time_s + 3000 * np.sin(2 * np.pi * 50 * time_s)
    scale = scale_of(rest + 20 * np.sin(2 * np.pi * 10 * time_s), [0], 250)
    assert scale.size == pytest.approx(20 / np.sqrt(2), rel=0.05)


@pytest.mark.parametrize("rate_hz", [250, None])
def test_no_wrong_unit_is_suggested(rate_hz):
    random, time_s = np.random.default_rng(0), np.arange(2500)[:, None] / 250
    right = 0
    for _ in range(40):
        eeg_uv, offset_uv, hum_uv = 10 ** random.uniform([0.7, 0, 0], [2, 5.3, 4])
        uv = random.normal(0, eeg_uv, (2500, 2)) + offset_uv * (1 + time_s / 100)
        uv += hum_uv * np.sin(2 * np.pi * 60 * time_s)
        for unit, gain in (("V", 1e6), ("mV", 1e3), ("uV", 1), ("nV", 1e-3)):
            suggested = sure_unit(uv / gain, [0, 1], rate_hz)
            assert suggested in (unit, "")
            right += suggested == unit
    assert right > (80 if rate_hz else 20)


def test_loose_electrodes_and_counts_get_no_suggestion():
    loose = signal_uv(2500, 2) * 500 + 1e5
    assert "suggests" not in (warning := said(made(data=loose))) and "electrodes" in warning
    with pytest.raises(MissingFactsError, match="counts") as error:
        made(unit="", data=signal_uv(1000, 2).round() + 512)
    assert "suggests" not in str(error.value)


def test_large_offsets_and_mains_are_microvolts_and_nanovolts_are_doubted(data):
    with pytest.raises(MissingFactsError, match="suggests uV"):
        read(data / "field/neurosity.csv")
    assert "varies" not in said(read(data / "field/neurosity.csv", Facts(unit="uV")))
    assert "varies" not in said(read(data / "field/openbci-2018.txt"))
    for name in ("neurosity.csv", "openbci-2018.txt"):
        for unit in ("nV", "mV", "V"):
            assert "give --unit uV" in said(read(data / "field" / name, Facts(unit=unit)))


def test_a_live_stream_is_judged_alike(data):
    sent = read(data / "field/neurosity.csv", Facts(unit="uV")).data[-250:].astype(float)
    assert not unit_warnings(sent, np.ones(8), [], 250)
    (warning,) = unit_warnings(sent, np.full(8, 1e6), [], 250)
    assert "unit=uV" in warning
