from analysis.check import check
from analysis.study import admission
from app.folders import optional_folder
from app.study.verdicts import verdict_of
from recording import hdf5, read
from tests.analysis.sessions import noise, session


def test_a_visit_is_judged_once_for_the_table_and_for_an_analysis(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path / "home"))
    path = tmp_path / "P01.h5"
    hdf5.write(session(noise(12), [("rest", 10, {})], outcome="stopped"), path)
    result = check(read(path))
    assert verdict_of(path) == (result.verdict, result.reasons[0])

    monkeypatch.delattr(admission, "judge_session")
    assert admission.standing_of(read(path), optional_folder("cache")).verdict == result.verdict
    monkeypatch.delattr(hdf5, "read")
    assert verdict_of(path).word == result.verdict
