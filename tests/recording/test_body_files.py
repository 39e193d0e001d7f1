"""Further devices through XDF import and every export, and a strap's time axis."""

import gzip
import json
from dataclasses import replace

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.sim.synthetic_body import SENSORS
from recording import RecordingError, hdf5, read
from recording.exports import export
from recording.model import Channel, Device, Gap, Stream
from recording.timebase.beats import irregular_stream
from tests.recording.exported import START, session
from tests.recording.formats.binary_files import write_xdf, xdf_chunk, xdf_stream
from tests.recording.test_exports_bids import validator_errors


def heart(bpm, count=400, seed=0):
    """Whole-ms intervals, their beats, and the stamps of a strap that reports once a second."""
    rng = np.random.default_rng(seed)
    swing = 0.03 * np.sin(np.arange(count) * 1.3) + rng.normal(0, 0.015, count)
    intervals = np.rint(60_000 / bpm * (1 + swing))
    beats = np.cumsum(intervals) / 1000
    reports = np.ceil(beats).astype(int)
    return intervals, beats, reports + rng.exponential(0.02, reports[-1] + 1)[reports]


def timed(intervals, stamps):
    return irregular_stream(SENSORS["ibi"], intervals[:, None].astype(np.float32), stamps, {})


@pytest.mark.parametrize("bpm", [45, 62, 75, 110, 160])
def test_a_straps_beats_are_placed_by_their_intervals(bpm):
    intervals, beats, stamps = heart(bpm)
    stream = timed(intervals, stamps)
    assert (stream.gaps, stream.device.warnings) == ([], ())
    np.testing.assert_allclose(stream.time, beats, atol=0.25)
    np.testing.assert_allclose(np.diff(stream.time), intervals[1:] / 1000, atol=0.01)
    np.testing.assert_array_equal(stream.raw_time, stamps)

    kept = stamps != stamps[200]
    assert [gap.sample for gap in timed(intervals[kept], stamps[kept]).gaps] == [np.argmin(kept)]
    held_up = np.where((stamps > 50) & (stamps < 55), 55, stamps)
    assert timed(intervals, held_up).gaps == []
    ticks = timed(np.rint(intervals * 1.024), stamps)
    np.testing.assert_allclose(ticks.data[:, 0], intervals, atol=0.6)
    assert "1/1024 s" in ticks.device.warnings[0]


def test_true_stamps_stay_and_held_intervals_are_no_beats():
    intervals, beats, _ = heart(110)
    stream = timed(np.delete(intervals, 50), np.delete(beats, 50))
    np.testing.assert_array_equal(stream.time, np.delete(beats, 50))
    assert [gap.sample for gap in stream.gaps] == [50]
    time = np.arange(1, 60, 1 / 16)
    held = timed(intervals[np.searchsorted(beats, time)], time)
    assert held.device.channels[0].type == "misc" and "repeats" in held.device.warnings[0]


@given(st.integers(0, 150), st.integers(0, 2**32))
def test_whatever_a_strap_sends_is_kept_on_an_increasing_axis(count, seed):
    rng = np.random.default_rng(seed)
    odd = rng.random(count) < rng.choice([0, 0.1, 0.9])
    wild = rng.choice([np.nan, 0, -1, 65535, np.inf, 3e38], count)
    intervals = np.where(odd, wild, rng.uniform(300, 1500, count))[:, None].astype(np.float32)
    stamps = START + np.cumsum(rng.choice([0, 1, 1, 1, 1, -0.5, 20], count))
    breaks = dict.fromkeys(rng.integers(0, count + 1, 3).tolist(), "lost")
    stream = irregular_stream(SENSORS["ibi"], intervals, stamps, breaks)
    np.testing.assert_array_equal(stream.data, intervals)
    assert np.isfinite(stream.time).all() and (np.diff(stream.time) > 0).all()
    assert (np.abs(stream.time - stamps) <= np.ptp(np.r_[stamps, START]) + 120).all()
    assert {gap.sample for gap in stream.gaps} >= breaks.keys() - {0, count}


def sensors():
    intervals, _, stamps = heart(75, 30)
    ecg_s = np.delete(np.arange(2600) / 130, np.s_[1000:1300])
    skin_s = np.arange(300) / 15
    return [
        xdf_stream(3, "PolarBand", "ECG", 130, ecg_s, ecg_s[:, None], ["ECG"]),
        xdf_stream(4, "RR Polar H10", "Markers", 0, stamps, intervals[:, None]),
        xdf_stream(5, "Skin", "GSR", 15, skin_s, np.full((300, 1), 4200), ["Ch1"], "nS"),
    ]


def test_xdf_keeps_body_streams_on_the_eegs_clock(tmp_path):
    unrelated = [
        xdf_stream(6, "Tilt", "Accelerometer", 10, [0, 0.1], [[1], [2]]),
        xdf_stream(7, "PP01", "Markers", 0, [1, 30], [[300], [400]]),
        xdf_stream(8, "Belt", "Respiration", 10, 1.7e9 + np.arange(20) / 10, np.ones((20, 1))),
    ]
    write_xdf(tmp_path / "a.xdf", *sensors(), *unrelated)
    hdf5.write(read(tmp_path / "a.xdf"), tmp_path / "a.h5")
    recording = read(tmp_path / "a.h5")
    assert sorted(recording.streams) == ["polarband", "rr-polar-h10", "skin"]
    ecg, strap, skin = (recording.streams[name] for name in sorted(recording.streams))
    np.testing.assert_allclose(ecg.time, ecg.data[:, 0], atol=1e-4)
    assert [gap.sample for gap in ecg.gaps] == [1000]
    np.testing.assert_allclose(strap.time, heart(75, 30)[1], atol=0.2)
    assert (skin.device.channels[0].unit, skin.data[0, 0]) == ("µS", pytest.approx(4.2))
    assert [m.label for m in recording.markers] == ["go", "trigger/300", "rest", "trigger/400"]
    said = " ".join(recording.info.warnings)
    assert "left out: Tilt." in said and "Belt is left out: it is on another clock" in said


def test_an_xdf_without_eeg_reads_unless_it_has_only_markers(tmp_path):
    def only(*streams):
        header = xdf_chunk(1, b"<info><version>1.0</version></info>")
        (tmp_path / "a.xdf").write_bytes(b"XDF:" + header + b"".join(streams))
        return read(tmp_path / "a.xdf")

    recording = only(*sensors())
    assert ([c.type for c in recording.device.channels], recording.rate_hz) == (["ecg"], 130)
    assert sorted(recording.streams) == ["rr-polar-h10", "skin"]
    [strap] = only(sensors()[1]).streams.values()
    np.testing.assert_array_equal(strap.data[:, 0], heart(75, 30)[0])
    with pytest.raises(RecordingError, match="holds no EEG"):
        only(xdf_stream(1, "Cues", "Markers", 0, [0.5, 2.5], [[800], [810]]))


@pytest.fixture(scope="module")
def source():
    """Like the EEG's first channel, each stream's first is its own clock."""
    made = session()
    body = [("Pleth", "ppg", ""), ("GSR", "eda", "µS"), ("Belt", "resp", "")]
    channels = (*made.device.channels, *(Channel(name=n, type=t, unit=u) for n, t, u in body))
    data = np.column_stack([made.data, 5 + np.sin(made.time[:, None] * [1, 2, 3])])
    made = replace(
        made, device=made.device.model_copy(update={"channels": channels}), data=data.astype("f4")
    )
    time = np.delete(-1 + np.arange(5400) / 130.02, np.s_[3000:3400])
    strap = Device(name="Polar, 安", channels=(Channel(name="ECG", type="ecg"),), rate_hz=130)
    gap = Gap(START + time[2999], START + time[3000], 3000, "lost")
    intervals, beats, _ = heart(75, 45)
    made.streams = {
        "polar": Stream(strap, time[:, None].astype("f4"), START + time, START + time, [gap]),
        "strap": Stream(
            SENSORS["ibi"], intervals[:, None].astype("f4"), START + beats, START + beats
        ),
    }
    return made


def eeg_clock_at(times, eeg_times, eeg):
    inside = (times > 13) & (times < 29)
    return inside, np.interp(times[inside], eeg_times, eeg)


def assert_body_columns(back, source):
    assert [(c.type, c.unit if c.type == "eda" else "") for c in back.device.channels[6:9]] == [
        ("ppg", ""),
        ("eda", "µS"),
        ("resp", ""),
    ]
    np.testing.assert_allclose(back.data[:2000, 6:9], source.data[:2000, 6:], atol=1e-3)


@pytest.mark.parametrize("form", ["bids", "csv"])
def test_streams_read_back_whole_and_in_step_with_the_eeg(source, form, tmp_path):
    files = export(source, form, tmp_path / "out", warn=print)
    back = read(next(f for f in files if f.name.endswith((".vhdr", "_samples.csv"))))
    assert_body_columns(back, source)
    assert back.streams.keys() == source.streams.keys()
    for name, stream in source.streams.items():
        again = back.streams[name]
        np.testing.assert_array_equal(again.data, stream.data)
        assert again.device.model_dump(exclude={"kind"}) == stream.device.model_dump(
            exclude={"kind"}
        )
        assert [(g.sample, g.cause) for g in again.gaps] == [
            (g.sample, g.cause) for g in stream.gaps
        ]
        inside, clock = eeg_clock_at(again.time, back.time, back.data[:, 0])
        np.testing.assert_allclose(clock, stream.time[inside] - START, atol=1e-4)
    if form == "bids":
        assert validator_errors(tmp_path / "out", tmp_path / "cache") == []
        # Other programs go by the stated start and rate.
        [table] = (f for f in files if f.name.endswith("polar_physio.tsv.gz"))
        about = json.loads(table.with_name(table.name.replace("tsv.gz", "json")).read_bytes())
        rows = pd.read_csv(table, sep="\t", names=about["Columns"]).dropna()
        even = about["StartTime"] + rows.index / about["SamplingFrequency"]
        np.testing.assert_allclose(even, rows.time, atol=0.5 / 130)


def test_another_programs_physio_is_read_and_a_broken_one_named(tmp_path):
    [vhdr] = (f for f in export(session(), "bids", tmp_path, warn=print) if f.suffix == ".vhdr")
    table = vhdr.with_name(vhdr.name.replace("eeg.vhdr", "physio.tsv.gz"))
    table.write_bytes(gzip.compress(b"1\t2\t4000\n3\t4\tn/a\n"))
    assert "physio.tsv.gz is left out" in " ".join(read(vhdr).info.warnings)
    about = {"SamplingFrequency": 50, "StartTime": -2, "Columns": ["cardiac", "respiratory", "eda"]}
    (tmp_path / "physio.json").write_text(json.dumps(about | {"eda": {"Units": "nS"}}))
    stream = read(vhdr).streams["physio"]
    assert [c.type for c in stream.device.channels] == ["ppg", "resp", "eda"]
    np.testing.assert_allclose(stream.data, [[1, 2, 4], [3, 4, np.nan]])
    np.testing.assert_allclose(stream.time, [-2, -1.98])


def test_edf_holds_streams_at_their_own_rates(source, tmp_path):
    said = []
    [path] = export(source, "edf", tmp_path, warn=said.append)
    edf = edfio.read_edf(path)
    eeg, ecg, strap = edf.signals[0], edf.get_signal("ECG polar"), edf.get_signal("IBI")
    assert (ecg.sampling_frequency, strap.sampling_frequency) == (130, 10)
    times = np.arange(len(ecg.data)) / 130
    inside, clock = eeg_clock_at(times, np.arange(len(eeg.data)) / 200, eeg.data)
    np.testing.assert_allclose(ecg.data[inside], clock, atol=2e-3)
    assert set(strap.data) == set(source.streams["strap"].data[:, 0])
    [gap] = (note for note in edf.annotations if note.text == "gap/polar")
    assert (gap.onset, gap.duration) == pytest.approx((22.11, 3.09), abs=0.02)
    assert any("until the next" in text for text in said)
    assert [c.type for c in read(path).device.channels[6:8]] == ["ppg", "eda"]


def test_fif_has_a_file_for_each_stream(source, tmp_path):
    export(source, "fif", tmp_path / "a_raw.fif", warn=print)
    eeg = mne.io.read_raw_fif(tmp_path / "a_raw.fif", verbose="error")
    assert eeg.get_channel_types()[6:] == ["bio", "gsr", "resp"]
    assert_body_columns(read(tmp_path / "a_raw.fif"), source)
    raw = mne.io.read_raw_fif(tmp_path / "a_stream-polar_raw.fif", verbose="error")
    volts, times = raw.get_data()
    np.testing.assert_allclose(volts[:3000] * 1e6, source.streams["polar"].data[:3000, 0], 1e-6)
    inside, clock = eeg_clock_at(times, eeg.times, eeg.get_data([0])[0] * 1e6)
    np.testing.assert_allclose(volts[inside] * 1e6, clock, atol=1e-4)
    [onset] = raw.annotations.onset[raw.annotations.description == "probe/13.0"]
    assert volts[round(onset * 130)] * 1e6 == pytest.approx(13, abs=0.5 / 130)
    beats = pd.read_csv(tmp_path / "a_stream-strap.csv")
    np.testing.assert_array_equal(beats["IBI (ms)"], source.streams["strap"].data[:, 0])
