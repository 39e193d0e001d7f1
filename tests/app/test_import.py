import numpy as np
import pytest

from drivers import DeviceError
from drivers.replay.driver import Replay, from_spec
from drivers.replay.spec import parse_replay
from recording import RecordingError, hdf5, read
from recording.formats.facts import Facts
from recording.importing import import_file
from recording.model import Gap
from tests.processes import stresslab, stresslab_json
from tests.recording.test_studies import session

FLAGS = ("--rate", "250", "--unit", "mV", "--channels", "Fp1,T3")


@pytest.fixture
def bare(tmp_path):
    path = tmp_path / "bare, 1.csv"
    np.savetxt(path, np.random.default_rng(0).normal(0, 0.01, (2500, 2)), delimiter=",")
    return path


def test_import_asks_for_facts_and_never_overwrites(bare, tmp_path):
    out = tmp_path / "new/a.h5"
    refused = stresslab("import", bare, "--out", out)
    assert refused.returncode == 1 and "--rate" in refused.stderr and not out.parent.exists()
    said = stresslab_json("import", bare, "--out", out, *FLAGS, "--participant", "P07")
    assert (said["channels"], said["rate"], said["samples"]) == (["Fp1", "T7"], 250, 2500)
    assert read(out).info.participant == "P07"
    np.testing.assert_allclose(read(out).data, np.loadtxt(bare, delimiter=",") * 1e3, rtol=1e-5)
    before = out.read_bytes()
    assert "exists already" in stresslab("import", bare, "--out", out, *FLAGS).stderr
    assert out.read_bytes() == before and list(out.parent.iterdir()) == [out]


def test_a_failed_import_leaves_nothing(bare, tmp_path, monkeypatch):
    def full(recording, path):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(hdf5, "write", full)
    with pytest.raises(RecordingError, match="No space"):
        import_file(bare, tmp_path / "a.h5", Facts(250, "mV", ("Fp1", "Fp2")))
    with pytest.raises(RecordingError, match=r"ends in \.h5"):
        import_file(bare, tmp_path)
    assert list(tmp_path.iterdir()) == [bare]


def test_info_and_check_take_any_format_and_show_its_warnings(data, tmp_path):
    cut = tmp_path / "cut.edf"
    cut.write_bytes((data / "eegmat/Subject01_1.edf").read_bytes()[:400_000])
    (warning,) = stresslab_json("info", cut)["warnings"]
    said = stresslab("check", cut).stdout
    assert f"Warning: {warning}" in said and "has no blocks" in said and "is complete" not in said
    assert warning[-30:] in (tmp_path / "cut.check.html").read_text(encoding="utf-8")


def test_info_summarises_a_study(data):
    said = stresslab_json("info", data / "dasps")
    assert (said["kind"], said["recordings"], said["participants"][0]) == ("DASPS", 10, "S01")


def test_a_replay_takes_facts_as_options(bare):
    with pytest.raises(DeviceError, match="replay:FILE,rate=HZ,unit=uV") as refusal:
        from_spec(str(bare))
    assert "--" not in str(refusal.value)
    for files in (bare, f"rest={bare},task={bare}"):
        device = from_spec(f"{files},channels=Fp1,Fp2,rate=250,unit=mV").open()
        assert (device.rate_hz, [c.name for c in device.channels]) == (250, ["Fp1", "Fp2"])
    for text, words in (("a.csv,rate=fast", "no sampling rate"), ("a,rate=1,hz=2", "no option")):
        with pytest.raises(DeviceError, match=words):
            parse_replay(text)


def test_a_replay_marks_the_gaps_of_its_file(tmp_path):
    source = session(tmp_path / "unsaved")
    source.time[100:] += 2
    source.gaps = [Gap(500.99, 503, 100, "lost")]
    hdf5.write(source, tmp_path / "a.h5")
    replay = Replay({"rest": tmp_path / "a.h5"}, iter([0, 1.5]).__next__)
    assert replay.read() is None
    chunk = replay.read()
    (gap,) = [marker for marker in chunk.markers if marker.label == "replay/gap"]
    assert gap.time == chunk.stamps[100] and gap.detail["duration_s"] == pytest.approx(2.01)
