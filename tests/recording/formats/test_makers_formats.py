import logging

import numpy as np
import pytest

from recording import RecordingError, read
from recording.formats import SUFFIXES
from recording.studies import is_study, open_study
from recording.studies.folders import recordings_in
from tests.recording.formats import makers_files as files
from tests.recording.formats.binary_files import (
    RATE,
    SITES,
    eeg_of,
    marked,
    said,
    signal_uv,
    write_any,
)

CODES = [(0.5, "7"), (2.5, "9")]
TRIGGERS = [(0.5, "trigger/7"), (2.5, "trigger/9")]
EGI = [(0.5, "DIN7"), (2.5, "sync")]
FORMATS = {
    "neuroscan.cnt": (files.write_neuroscan, CODES),
    "ant.cnt": (files.write_ant, CODES),
    "a.gdf": (files.write_gdf, CODES),
    "a.raw": (files.write_egi, EGI),
    "a.mff": (files.write_mff, EGI),
    "a.data": (files.write_nicolet, []),
    "a.lay": (files.write_persyst, CODES),
    "a.eeg": (files.write_nihon, [(2, "Eyes closed")]),
    "a.cdt": (files.write_curry, CODES),
    "a.nxe": (files.write_eximia, []),
    "a.nedf": (files.write_nedf, TRIGGERS),
    "a.dat": (files.write_bci2000, TRIGGERS),
}


def assert_samples(recording, offset_uv=0):
    np.testing.assert_allclose(eeg_of(recording)[:, :3], signal_uv() + offset_uv, atol=0.06)


def gaps_of(recording):
    return [(gap.sample, round(gap.end, 4)) for gap in recording.gaps]


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_reads_in_either_letter_case(tmp_path, capfd, name):
    write, markers = FORMATS[name]
    path, handlers = write(tmp_path / name), list(logging.getLogger().handlers)
    assert path.suffix in SUFFIXES
    capfd.readouterr()
    for _ in range(2):
        recording = read(path)
        assert_samples(recording)
        assert recording.rate_hz == (1450 if name == "a.nxe" else RATE)
        assert (marked(recording), recording.gaps) == (markers, [])
        assert name in ("a.raw", "a.mff", "a.nxe") or recording.channels[:3] == SITES
        assert "Quill" not in repr(recording)
        for file in list(tmp_path.iterdir()):
            file.rename(file.with_name(file.name.upper()))
        path = path.with_name(path.name.upper())
    assert capfd.readouterr() == ("", "") and logging.getLogger().handlers == handlers


@pytest.mark.parametrize("name", FORMATS)
def test_damage_is_never_silent(tmp_path, name):
    path = FORMATS[name][0](tmp_path / name)
    file = {"a.mff": path / "signal1.bin", "a.lay": path.with_suffix(".dat")}.get(name, path)
    file.write_bytes(file.read_bytes()[:-1001])
    try:
        assert "cut short" in said(read(path))
    except RecordingError as error:
        assert name in str(error) and "again" in str(error)


@pytest.mark.parametrize("stated_rows", [0, 400, 200, 7])
@pytest.mark.parametrize(("dtype", "offset_uv"), [("<i2", 0), ("<i4", 0), ("<i4", 9000)])
def test_neuroscan_width_is_found_whatever_the_header_counts(
    tmp_path, dtype, offset_uv, stated_rows
):
    path = files.write_neuroscan(tmp_path / "a.cnt", dtype, stated_rows, 200, offset_uv)
    recording = read(path)
    assert_samples(recording, offset_uv)
    assert gaps_of(recording) == [(200, 3)] and marked(recording)[-1] == (3.5, "9")


@pytest.mark.parametrize(
    ("code", "unit", "per_uv"), [(4274, b"", 1e-3), (4276, b"", 1e3), (0, b"\xb5V", 1)]
)
def test_gdf_units_and_segments(tmp_path, code, unit, per_uv):
    events = [(0, 0x7FFE), (200, 0x7FFE), (250, 9)]
    recording = read(files.write_gdf(tmp_path / "a.gdf", code, unit, per_uv, events))
    assert_samples(recording)
    assert gaps_of(recording) == [(200, 3)] and marked(recording)[-1] == (3.5, "9")


def test_egi_counts_are_scaled_and_a_long_event_is_one(tmp_path):
    recording = read(files.write_egi(tmp_path / "a.raw", counts=True))
    assert_samples(recording)
    assert [marker.detail for marker in recording.markers] == [{}, {"duration": 0.1}]


def test_an_mff_pause_is_a_gap_and_any_of_its_files_opens_it(tmp_path):
    recording = read(files.write_mff(tmp_path / "p01.mff", pause_s=3) / "signal1.bin")
    assert_samples(recording)
    assert gaps_of(recording) == [(200, 5)] and marked(recording)[-1] == (5.5, "sync")
    assert recording.info.participant == "p01"


def test_persyst_sample_times_and_ant_segments_are_gaps(tmp_path):
    times = "[SampleTimes]\n0=36000\n100=36001\n200=36012\n"
    recording = read(files.write_persyst(tmp_path / "a.lay", times).with_suffix(".dat"))
    assert gaps_of(recording) == [(200, 12)] and marked(recording)[-1] == (12.5, "9")
    (tmp_path / "b.seg").write_text("NumberSegments=2\n45292.5 0.25 150\n")
    assert gaps_of(read(files.write_ant(tmp_path / "b.cnt"))) == [(250, 3.5)]


def test_brainvision_ahdr_has_one_signal_more_than_it_lists(tmp_path):
    write_any(tmp_path / "a.vhdr").rename(tmp_path / "a.ahdr")
    stored = np.fromfile(tmp_path / "a.eeg", "<f4").reshape(-1, 3)
    np.c_[stored, stored[:, 0]].tofile(tmp_path / "a.eeg")
    assert_samples(read(tmp_path / "a.ahdr"))


@pytest.mark.parametrize(("name", "part"), [("a.data", "a.head"), ("a.cdt", "a.cdt.dpa")])
def test_a_part_opens_the_whole_and_a_missing_one_is_named(tmp_path, name, part):
    path = FORMATS[name][0](tmp_path / name)
    assert_samples(read(tmp_path / part))
    (tmp_path / part).unlink()
    with pytest.raises(RecordingError, match=f"without {part}"):
        read(path)


def test_curry_7_is_told_from_other_dat_files(tmp_path):
    files.write_curry(tmp_path / "a.cdt").rename(tmp_path / "a.dat")
    (tmp_path / "a.cdt.cef").rename(tmp_path / "a.cef")
    header = (tmp_path / "a.cdt.dpa").rename(tmp_path / "a.dap").read_text()
    (tmp_path / "a.rs3").write_text(header)
    recording = read(tmp_path / "a.dat")
    assert_samples(recording)
    assert marked(recording) == CODES


def test_studies_find_the_formats(tmp_path):
    files.write_mff(tmp_path / "a.mff")
    files.write_gdf(tmp_path / "b.gdf")
    files.write_mff(tmp_path / "c.mff")
    (tmp_path / "study.csv").write_text("file,participant,condition\na.mff,A,rest\nb.gdf,B,rest\n")
    study = open_study(tmp_path)
    assert [len(entry.load().data) for entry in study.entries] == [400, 400]
    assert len(study.problems) == 1 and study.problems[0].endswith("c.mff.")
    assert is_study(tmp_path) and not is_study(tmp_path / "a.mff")
    assert recordings_in([tmp_path / "a.mff"]) == [tmp_path / "a.mff"]
    (eeg := tmp_path / "bids/sub-01/eeg").mkdir(parents=True)
    files.write_persyst(eeg / "sub-01_task-a_eeg.lay")
    files.write_mff(eeg / "sub-01_task-b_eeg.mff")
    study = open_study(tmp_path / "bids")
    assert ([len(entry.load().data) for entry in study.entries], study.problems) == ([400] * 2, [])
