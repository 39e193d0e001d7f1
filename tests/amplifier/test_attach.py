import json

import edfio
import numpy as np
import pytest
from typer.testing import CliRunner

from analysis.check import check, check_file
from analysis.study.admission import standing_of
from app.cli import cli
from app.study.study import Study
from recording import hdf5, read
from recording.attaching.joining import attach_file
from recording.studies import open_study
from recording.studies.folders import recordings_in
from tests.amplifier.bench import SITES, START, amplifier, run, sent, write_brainvision
from tests.analysis.sessions import device, noise


@pytest.fixture
def files(tmp_path):
    session = run(1, 30)
    hdf5.write(session, tmp_path / "run.h5")
    recorded, _ = amplifier(sent(session), START - 5, START + 35, ppm=100)
    return tmp_path / "run.h5", write_brainvision(tmp_path / "vendor.vhdr", recorded)


def command(*arguments):
    done = CliRunner().invoke(cli, ["attach", *map(str, arguments), "--json"])
    return done.exit_code, json.loads(done.stdout)


def test_the_attached_file_is_whole_and_stands_for_the_run(files, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    waiting = check(read(files[0]))
    assert waiting.verdict == "awaiting EEG" and waiting.attachable
    assert len(waiting.reasons) == 1 and "still to be attached" in standing_of(read(files[0])).fault

    status, said = command(*files)

    assert status == 0 and said["matched"] == said["sent"] and said["residual_ms"] < 2
    assert all(path.read_bytes() == content for path, content in before.items())
    whole, path = read(said["file"]), tmp_path / "run_attached.h5"
    np.testing.assert_array_equal(whole.data, read(files[1]).data)
    assert whole.markers == read(files[0]).markers and whole.tables["ratings"]
    assert not whole.streams
    checked = check_file(path)
    assert checked.verdict == "usable" and not checked.attachable
    assert "ppm" in checked.html and "Residual" in " ".join(checked.summary())
    assert json.loads(json.dumps(checked.to_json()))["attached"]["file"] == "vendor.vhdr"

    for latest in (path, tmp_path / "run_attached-2.h5"):
        study = open_study(tmp_path)
        assert [entry.path for entry in study.entries] == [latest] and not study.problems
        assert [visit.path for visit in Study(tmp_path).visits] == [latest]
        assert recordings_in([tmp_path]) == [latest]
        command(*files)


def test_mistakes_are_refused_and_write_nothing(files, tmp_path):
    session, vendor = files
    other = write_brainvision(
        tmp_path / "other.vhdr", amplifier(sent(run(2, 30)), START - 5, START + 35)[0]
    )
    plain = run(3, 30)
    del plain.tables["triggers"]
    hdf5.write(plain, tmp_path / "plain.h5")
    assert check(plain).verdict == "not usable" and "none can be" in check(plain).reasons[0]
    attached, _ = attach_file(session, vendor)
    before = set(tmp_path.iterdir())
    for arguments, says in [
        ((session, other), "not a recording of this run"),
        ((vendor, session), "not a StressLab session"),
        ((tmp_path / "plain.h5", vendor), "sent no codes"),
        ((tmp_path / "gone.h5", vendor), "no file"),
        ((attached, vendor), "attached already"),
        ((session, session), "holds no EEG"),
        ((session, vendor, "--out", session), "exists already"),
    ]:
        status, said = command(*arguments)
        assert status == 1 and says in said["error"]
    assert set(tmp_path.iterdir()) == before


def test_a_biosemi_status_channel_aligns_and_an_own_headset_is_kept(tmp_path):
    session = run(1, 30)
    session.device = device(2, 100)
    session.data = noise(31, 2, 100).astype(np.float32)
    hdf5.write(session, tmp_path / "run.h5")
    true = START - 5 + np.arange(40 * 512) / 512 / 1.00005
    status = np.full(len(true), 0x10FF00, np.int32)  # CMS in range; unplugged inputs are high.
    for time, code in sent(session):
        status[(true >= time) & (true < time + 0.008)] |= code
    limits = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(values, 512, label=site, physical_dimension="uV")
        for site, values in zip(SITES, noise(40, 4, 512).T, strict=True)
    ]
    signals.append(edfio.BdfSignal(status * 1.0, 512, label="Status", physical_range=limits))
    edfio.Bdf(signals).write(tmp_path / "vendor.bdf")

    whole = read(attach_file(tmp_path / "run.h5", tmp_path / "vendor.bdf")[0])

    assert np.abs(whole.time - true).max() < 1 / 512
    assert whole.info.attached.matched == len(sent(session))
    [own] = whole.streams.values()
    np.testing.assert_array_equal(own.data, session.data)
    np.testing.assert_array_equal(own.time, session.time)
