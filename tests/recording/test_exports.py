"""Exports, read back by MNE, mne-bids and pandas."""

import csv
import errno
import json
from dataclasses import replace

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recording import RecordingError, read
from recording.exports import FORMATS, ExportError, export, staging, tables
from recording.gridded.mne_raw import to_raw
from recording.model import Channel, Marker
from tests.processes import stresslab
from tests.recording.exported import CHANNELS, PROBES, START, contents, session, stretches

each_raw_format = pytest.mark.parametrize("form", ["fif", "edf", "bids"])


def round_trip(recording, form, folder):
    said = []
    files = export(recording, form, folder, warn=said.append)
    if form == "bids":
        path = mne_bids.get_bids_path_from_fname(next(f for f in files if f.suffix == ".vhdr"))
        return mne_bids.read_raw_bids(path, verbose="error"), " ".join(said)
    return mne.io.read_raw(files[0], verbose="error"), " ".join(said)


def assert_close(found, wanted, form):
    """Equal to half a step of 16 bits, or to single precision."""
    half_step = 0.52 * np.ptp(wanted) / 65535 if form == "edf" else 0
    np.testing.assert_allclose(found, wanted, rtol=0 if half_step else 2e-7, atol=half_step)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_raw_has_types_volts_a_montage_and_nobody_in_it():
    recording = session(started="2026-03-12T10:15:00")
    recording.tables["bad"] = [{"start": recording.time[-50], "end": recording.time[-1] + 1}]
    raw = recording.to_mne()
    assert raw.get_channel_types() == ["eeg", "eeg", "eeg", "ecg", "misc", "stim"]
    factors = [1e-6, 1e-6, 1e-6, 1e-3, 1, 1]
    np.testing.assert_allclose(raw.get_data()[:, 7], recording.data[7] * factors)
    left, back, nowhere = (channel["loc"][:3] for channel in raw.info["chs"][:3])
    assert left[0] < 0 < left[1] and back[1] < 0 < back[0] and np.isnan(nowhere).all()
    assert raw.info["line_freq"] == 50
    assert raw.info["meas_date"] is None and raw.info["subject_info"] is None
    assert stretches(raw, "BAD_NO_SIGNAL") == [(7953, 50)]
    assert set(raw.get_data("Trigger")[0]) == set(range(9))


@each_raw_format
@pytest.mark.parametrize("rate_hz", [200.0, 199.7312])
def test_values_and_markers_survive_gaps_and_drift(tmp_path, form, rate_hz):
    recording = session(rate_hz=rate_hz, autopilot=True, time_scale=0.012345)
    raw, _ = round_trip(recording, form, tmp_path)
    assert raw.ch_names == recording.channels
    assert raw.info["sfreq"] == pytest.approx(rate_hz, rel=1e-5)
    kept = np.r_[:2000, 2500:6000, 6003:8003]
    data = raw.get_data() * np.array([[1e6], [1e6], [1e6], [1e3], [1], [1]])
    for index in range(6):
        assert_close(data[index, kept], recording.data[:, index].astype(float), form)
    for at in PROBES:
        [(sample, _)] = stretches(raw, f"probe/{at}")
        assert data[0, sample] == pytest.approx(at, abs=0.6 / rate_hz)
    [(start, length)] = stretches(raw, "block/sums")
    assert data[0, [start, start + length]] == pytest.approx([5, 30], abs=0.6 / rate_hz)
    padding = [(8003, raw.n_times - 8003)] if form == "edf" else []
    assert stretches(raw, "BAD_ACQ_SKIP") == [(2000, 500), (6000, 3), *padding]
    assert stretches(raw, "notice/simulated EEG") and stretches(raw, "notice/autopilot answers")


@each_raw_format
@pytest.mark.parametrize("name", ["eegmat/Subject01_2.edf", "formats/emotiv-epoc.edf"])
def test_real_files_read_back(tmp_path, data, form, name):
    recording = read(data / name)
    recording.markers = [Marker(recording.time[1234], "probe")]
    raw, _ = round_trip(recording, form, tmp_path)
    rows = np.rint(recording.time * recording.rate_hz).astype(int)  # Emotiv's file has gaps.
    for index in recording.device.eeg_indices:
        found = raw.get_data(recording.channels[index])[0, rows]
        assert_close(found * 1e6, recording.data[:, index].astype(float), form)
    assert stretches(raw, "probe") == [(1234, 0)]


@given(
    rate_hz=st.floats(100, 1000),
    drift=st.floats(-0.01, 0.01),
    edges=st.lists(st.integers(1, 8000), unique=True, max_size=8).map(sorted),
    shares=st.lists(st.floats(0, 1), min_size=1, max_size=10),
)
def test_a_marker_is_on_the_sample_taken_at_its_time(rate_hz, drift, edges, shares):
    recording = session(
        rate_hz=rate_hz, drift=drift, lost=zip(edges[::2], edges[1::2], strict=False)
    )
    recording.device = recording.device.model_copy(update={"channels": (Channel(name="Clock"),)})
    recording.data = recording.data[:, :1]
    times_s = [share * (recording.time[-1] - START) for share in shares]
    recording.markers = [Marker(START + at, f"m{number}") for number, at in enumerate(times_s)]
    raw = recording.to_mne()
    assert raw.n_times == 8003
    for number, at in enumerate(times_s):
        [(sample, _)] = stretches(raw, f"m{number}")
        assert abs(sample - at * rate_hz * (1 + drift)) < 0.501
        assert raw.get_data()[0, sample] * 1e6 == pytest.approx(at, abs=0.52 / rate_hz)


@each_raw_format
def test_awkward_labels_names_and_values(tmp_path, form):
    recording = session()
    names = ["Fp1", "Лоб", "a very long name, with: more", "a very long name, with: less", "X", "X"]
    channels = tuple(c.model_copy(update={"name": n}) for c, n in zip(CHANNELS, names, strict=True))
    recording.device = recording.device.model_copy(update={"channels": channels})
    labels = ["安静 é", "a\tb\nc\x14d\x00", "", "n/a", '"open', "x:{COLON}", "y@@Fp1", "long" * 99]
    recording.markers = [Marker(START + 1 + at, label) for at, label in enumerate(labels)]
    recording.markers += [Marker(START - 3, "early"), Marker(START + 99, "late")]
    recording.data[100:110, 0] = np.nan
    recording.data[110, 0] = np.inf
    recording.data[:, 2] = np.nan
    raw, said = round_trip(recording, form, tmp_path)
    assert len(raw.ch_names) == 6 and np.isfinite(raw.get_data()).all()
    assert stretches(raw, "BAD_NAN") == [(100, 11)] and "Fp1 lacks 11 values" in said
    assert form == "edf" or raw.info["bads"] == [raw.ch_names[2]]
    notes = [note for note in raw.annotations if 0.9 < note["onset"] < 9]
    assert len(notes) == len(labels) and notes[1]["description"] == "a b c d"
    assert (notes[0]["extras"]["label"] if form == "fif" else notes[0]["description"]) == labels[0]
    assert stretches(raw, "outside/early") == [(0, 0)]
    assert stretches(raw, "outside/late") == [(8002, 0)] and "2 marker(s) fell" in said


def test_a_gap_of_a_year_is_shortened_and_said_to_be():
    recording, year_s, said = session(), 3.15e7, []
    recording.time = recording.time + year_s * (np.arange(len(recording.time)) >= 2000)
    recording.markers = [Marker(recording.time[2010], "after")]
    raw = to_raw(recording, said.append)
    assert stretches(raw, "BAD_ACQ_SKIP")[0] == (2000, 360_000)
    assert stretches(raw, "after") == [(362_010, 0)]
    assert "shortened to 1,800 s" in said[0]


def test_edf_warns_of_a_wide_range_but_not_of_an_offset(tmp_path):
    recording = session()
    assert "16 bits" not in round_trip(recording, "edf", tmp_path / "offset")[1]
    recording.data[5, 1] = -61000
    recording.data[:, 4] = 1.7e9
    raw, said = round_trip(recording, "edf", tmp_path / "wide")
    assert "16 bits lose precision in O2, whose" in said
    assert "Tilt was left out" in said and "Tilt" not in raw.ch_names
    assert b"simulated_EEG" in raw.filenames[0].read_bytes()[:256]


def test_csv_is_lossless_and_holds_no_formula(tmp_path, monkeypatch):
    recording, said = session(), []
    recording.data[3, 1] = np.nan
    formulas = ["=1+1", "+SUM(A1)", "-A1", "@x", "\t=1"]
    recording.markers += [Marker(START + 11, label) for label in formulas]
    channels = (*CHANNELS[:5], Channel(name="=A1", type="stim", unit=""))
    recording.device = recording.device.model_copy(update={"channels": channels})
    monkeypatch.setattr(tables, "EXCEL_ROWS", 7000)
    monkeypatch.setattr("recording.exports.stream_tables._ROWS_AT_ONCE", 1000)
    export(recording, "csv", tmp_path / "a.csv", warn=said.append)
    samples = pd.read_csv(tmp_path / "a.csv")
    assert list(samples.columns[[0, 1, 4, 6]]) == ["time_s", "Fp1 (µV)", "ECG (mV)", "'=A1"]
    np.testing.assert_array_equal(samples.iloc[:, 1:].to_numpy(np.float32), recording.data)
    np.testing.assert_allclose(samples["time_s"], recording.time - START, atol=1e-6)
    markers = {row["label"]: row for row in rows_of(tmp_path / "a_markers.csv")}
    for at in PROBES:
        row = markers[f"probe/{at}"]
        assert float(row["time_s"]) == at
        assert samples["time_s"][int(row["sample"])] == pytest.approx(at, abs=0.0025)
    assert [markers[f"'{label}"]["sample"] for label in formulas] == [""] * 5  # In a gap.
    [trial] = rows_of(tmp_path / "a_trials.csv")
    assert (trial["onset_s"], trial["problem"], trial["response"]) == ("20.0", "'-3+4", "'=1")
    assert rows_of(tmp_path / "a_ratings.csv")[0]["value"] == "7"
    assert rows_of(tmp_path / "a_session.csv")[0]["notices"] == "simulated EEG"
    assert "Excel" in said[0]


@each_raw_format
def test_one_sample_is_exported_and_none_is_refused(tmp_path, form):
    full = session()
    one, none = (
        replace(full, data=full.data[:n], time=full.time[:n], gaps=[], markers=[], tables={})
        for n in (1, 0)
    )
    raw, _ = round_trip(one, form, tmp_path / "one")
    assert raw.get_data("O2")[0, 0] * 1e6 == pytest.approx(full.data[0, 1], abs=0.01)
    with pytest.raises(RecordingError, match="no samples"):
        export(none, form, tmp_path / "none")
    export(replace(none, markers=full.markers), "csv", tmp_path / "none.csv")
    assert len(rows_of(tmp_path / "none_markers.csv")) == len(full.markers)


@pytest.mark.parametrize("form", FORMATS)
def test_nothing_is_overwritten_or_left_half_done(tmp_path, monkeypatch, form):
    export(session(), form, tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ExportError, match="already"):
        export(session(), form, tmp_path)
    publish = staging.publish

    def nearly_full(draft, path):
        if sum(file.is_file() for file in next(tmp_path.glob(".export-*")).rglob("*")) == 1:
            raise OSError(errno.ENOSPC, "No space left on device")
        publish(draft, path)

    monkeypatch.setattr(staging, "publish", nearly_full)
    with pytest.raises(ExportError, match="No space left"):
        export(session("P02"), form, tmp_path)
    assert contents(tmp_path) == before


def test_an_export_of_an_export_has_each_block_once(tmp_path):
    [path] = export(session(), "fif", tmp_path)
    assert stretches(read(path).to_mne(), "block/sums") == [(1002, 5010)]


def test_sources_of_one_name_get_a_file_each(tmp_path):
    files = export([session(), session("p01")], "edf", tmp_path)
    assert [file.name for file in files] == ["P01_matt-stress.edf", "p01_matt-stress-2.edf"]


def test_the_command_names_a_bad_file_and_exports_the_rest(tmp_path):
    [good] = export(session(), "edf", tmp_path / "good.edf")
    bad = tmp_path / "bad.h5"
    bad.write_text("nothing of the kind")
    done = stresslab("export", bad, good, "--format", "fif", "--out", tmp_path / "out", "--json")
    values = json.loads(done.stdout)
    assert done.returncode == 1 and "bad.h5" in done.stderr and "bad.h5" in values["failed"][0]
    assert values["files"] == [str(tmp_path / "out" / "good_raw.fif")]
    assert stretches(mne.io.read_raw(values["files"][0], verbose="error"), "probe/0.5") == [
        (100, 0)
    ]
    done = stresslab("export", good, "--format", "CSV", "--out", tmp_path / "one.csv")
    assert done.returncode == 0 and "one_markers.csv" in done.stdout
