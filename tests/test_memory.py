"""The check and the exports take a session in pieces: little memory, and the same results."""

import tracemalloc

import mne
import numpy as np
import psutil
import pytest

from analysis.check import check, check_file
from analysis.signals.repeats import repeated
from benchmarks.memory import Shape, build
from recording import hdf5, pieces, read
from recording.exports import ExportError, export
from recording.formats import opened
from recording.formats.facts import Facts
from recording.gridded.grid import Grid
from tests.recording.exported import session

SHAPE = Shape(channels=32, blocks=(("rest", 0.04), ("task", 0.04), ("recovery", 0.92)))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A short session, which imports all that the work needs, and one with a long block."""
    paths = [tmp_path_factory.mktemp("memory") / "session.h5" for _ in range(2)]
    for path, megabytes in zip(paths, (1, 28), strict=True):
        build(path, SHAPE, megabytes)
    return paths


@pytest.mark.parametrize(
    ("job", "most"), [("check", 0.7), ("bids", 0.5), ("fif", 0.7), ("edf", 1.35), ("csv", 0.5)]
)
def test_no_copy_of_the_samples_is_made(files, tmp_path, monkeypatch, job, most):
    """The samples are 0.89 of the file. edfio holds them twice, in 16 bits."""
    monkeypatch.setattr("analysis.check.page.check_page", lambda *_: "")  # Slow when traced.
    monkeypatch.setattr("recording.exports.stream_tables._ROWS_AT_ONCE", 4096)

    def work(path):
        if job == "check":
            return check_file(path).balanced_accuracy
        return export(path, job, tmp_path / path.parent.name, warn=print)

    short, long = files
    work(short)
    tracemalloc.start()
    try:
        assert work(long) is not None
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < most * long.stat().st_size
    assert str(long) not in [file.path for file in psutil.Process().open_files()]


def holed():
    recording, random = session(), np.random.default_rng(0)
    for column in (0, 1, 3, 5):
        for start in [0, 1990, *random.integers(0, 7500, 40), 7490]:
            recording.data[start : start + random.integers(1, 30), column] = np.nan
    recording.data[:, 2] = np.inf
    return recording


def test_pieces_are_bridged_as_whole_channels_are(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_VALUES", 6 * 19)
    recording = holed()
    grid = Grid(recording, print)
    found = np.concatenate([grid.samples(part) for part in grid.parts()])
    places, known = np.arange(8003), np.isfinite(recording.data)
    for column in (0, 1, 3, 4):
        rows = known[:, column]
        expected = np.interp(places, grid.rows[rows], recording.data[rows, column])
        np.testing.assert_array_equal(found[:, column], expected)
    assert not found[:, 2].any()
    assert set(found[:, 5]) == set(range(9))
    np.testing.assert_array_equal(grid.holes.missing, (~known).sum(axis=0))
    np.testing.assert_array_equal(grid.holes.eeg_missing, ~known[:, :2].all(axis=1))
    np.testing.assert_array_equal(list(grid.columns()), found.T)


def test_brainvision_files_are_those_that_pybv_writes(tmp_path, monkeypatch):
    import pybv

    monkeypatch.setattr(pieces, "PIECE_VALUES", 1000)
    recording = holed()
    written = export(recording, "bids", tmp_path / "bids", warn=print)
    [vhdr] = [path for path in written if path.suffix == ".vhdr"]
    events = np.loadtxt(
        next(tmp_path.rglob("*_events.tsv")), skiprows=1, usecols=(4, 1, 3), delimiter="\t"
    )
    with pytest.warns(UserWarning, match="filled in|non-voltage"):
        pybv.write_brainvision(
            data=recording.to_mne().get_data(),
            sfreq=200,
            ch_names=recording.channels,
            fname_base=vhdr.stem,
            folder_out=tmp_path,
            events=events[np.lexsort(events.T[1::-1])][:, [0, 2]].astype(int),
            unit=["µV"] * 4 + ["n/a"] * 2,
        )
    for suffix in (".vhdr", ".vmrk", ".eeg"):
        ours = vhdr.with_suffix(suffix)
        assert ours.read_bytes() == (tmp_path / ours.name).read_bytes()
    assert mne.io.read_raw(vhdr, verbose="error").n_times == 8003


def test_the_size_of_the_pieces_changes_no_figure(tmp_path, monkeypatch):
    path = tmp_path / "session.h5"
    build(path, Shape(channels=3), 1.5)
    recording = read(path)
    recording.data[2000:6000, 0], recording.data[30000:30300] = np.nan, 0
    recording.data[40000:42000] = recording.data[7000:9000]
    hdf5.write(recording, path := tmp_path / "faulty.h5")
    monkeypatch.setattr(pieces, "PIECE_VALUES", 10**9)
    whole = check(recording)
    monkeypatch.setattr(pieces, "PIECE_VALUES", 1001)
    with opened(path) as stored:
        parted = check(stored)
    assert whole.classification.repeated_s > 1
    assert parted.quality == whole.quality
    assert parted.summary() == whole.summary()


def test_stretches_repeat_as_if_they_were_joined(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_VALUES", 50)
    data = np.random.default_rng(0).normal(size=(400, 3)).astype(np.float32)
    data[300:340, :2] = data[20:60, :2]
    marked = repeated(data, [slice(250, 400), slice(0, 100)], [0, 1])
    assert np.flatnonzero(marked).tolist() == list(range(170, 210))


def test_a_channel_named_as_eeg_is_scaled_though_left_in_the_file(tmp_path):
    hdf5.write(session(), path := tmp_path / "session.h5")
    facts = Facts(channels=("Fp1", "O2", "Cz", "Pz", "-", "-"))
    with opened(path, facts) as stored:
        np.testing.assert_array_equal(stored.data[:, 3], 1000 * session().data[:, 3])


def test_a_file_that_fails_midway_is_named_and_leaves_no_export(tmp_path, monkeypatch):
    hdf5.write(session(), path := tmp_path / "session.h5")

    class Unplugged:
        def __getitem__(self, rows):
            raise OSError("Input/output error")

    with opened(path) as stored, pytest.raises(ExportError, match="could not be read to its end"):
        monkeypatch.setattr(stored.data, "_dataset", Unplugged())
        export(stored, "fif", tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())
