"""Which recordings an analysis takes, and a model's memory of who trained it."""

from dataclasses import replace
from pathlib import Path

import pytest

from analysis.errors import AnalysisError
from analysis.index import IndexModel
from analysis.index.prediction import predict
from analysis.index.training import train
from analysis.recipes import load_recipe
from analysis.study.admission import Admission, standing_of
from analysis.study.gathering import gather
from analysis.study.run import cautions
from analysis.workers import Workers
from recording import hdf5, read
from recording.studies import open_study
from tests.analysis.bodies import embodied
from tests.analysis.sessions import noise, session
from tests.analysis.test_index import person
from tests.processes import stresslab_json

PLAIN = "name: plain\nepochs: {length_s: 2}\nfeatures: [band-power]\nlearning: {models: [lda]}\n"
BOTH = [("rest", 12, {}), ("task", 12, {})]


def save(folder, name, code, blocks=BOTH, dead=0, **info):
    data = noise(sum(block[1] for block in blocks), seed=sum(map(ord, name)))
    data[:, :dead] = 0
    hdf5.write(session(data, blocks, participant=code, **info), folder / f"{name}.h5")


@pytest.fixture
def taken(tmp_path):
    (tmp_path / "plain.yaml").write_text(PLAIN)

    def taken(**admission):
        recipe, dataset = load_recipe(tmp_path / "plain.yaml"), open_study(tmp_path)
        found = gather(dataset, recipe, None, Workers(), admission=Admission(**admission))
        return sorted({name[:-3] for name in found.table.rows["recording"]}), found

    return taken


def test_unusable_sessions_and_rehearsals_are_left_out_named_and_brought_back(tmp_path, taken):
    save(tmp_path, "a", "P01")
    save(tmp_path, "b", "P02")
    save(tmp_path, "off", "P03", dead=3)
    save(tmp_path, "auto", "P01", autopilot=True)
    save(tmp_path, "sim", "P02", kind="simulated")
    names, found = taken()
    assert names == ["a", "b"]
    said = {text.split(".h5")[0]: text for text in found.left_out}
    assert "Only 1 of 4 electrodes" in said["off"] and "--include-unusable" in said["off"]
    assert "autopilot" in said["auto"] and "simulated EEG" in said["sim"]
    assert taken(rehearsals=True)[0] == ["a", "auto", "b", "sim"]

    options = ["--recipe", tmp_path / "plain.yaml", "--out", tmp_path / "out", "--jobs", 1]
    said = stresslab_json("analyze", tmp_path, *options, "--include-unusable")
    assert [text for text in said["left_out"] if "rehearsal" in text]
    assert not [text for text in said["left_out"] if "not usable" in text]


def test_what_is_brought_back_is_a_caution(tmp_path, taken):
    save(tmp_path, "a", "P01")
    save(tmp_path, "cut", "P02", BOTH[:1], outcome="stopped", planned=[("task", "task")])
    assert taken()[0] == ["a"]
    names, found = taken(unusable=True)
    assert names == ["a", "cut"] and "not usable: cut.h5" in " ".join(cautions(found))


def test_the_rest_of_a_run_that_was_resumed_stays(tmp_path, taken):
    planned = [("rest", "rest"), ("task", "task")]
    save(tmp_path, "first", "P01", BOTH[:1], outcome="recovered", planned=planned, id="one")
    save(tmp_path, "second", "P01", BOTH[1:], resumes="one", resumes_file="first.h5")
    assert taken()[0] == ["first", "second"]


def test_rehearsals_alone_run_but_never_stand_in_for_unusable_sessions(tmp_path, taken):
    save(tmp_path, "a", "P01", time_scale=0.1)
    save(tmp_path, "b", "P02", autopilot=True, kind="simulated")
    assert taken()[0] == ["a", "b"]
    save(tmp_path, "off", "P03", dead=4)
    with pytest.raises(AnalysisError, match="not usable"):
        taken()


def test_a_model_knows_its_training_recordings_under_any_name(data, tmp_path):
    files = [data / "eegmat" / f"Subject0{n}_{part}.edf" for n in (1, 3) for part in (1, 2)]
    model, _ = train(
        open_study(files), load_recipe("cross-participant"), jobs=1, sites=["O1", "O2"]
    )
    assert list(model.trained_on) == ["Subject01", "Subject03"]
    hdf5.write(read(files[3]), tmp_path / "renamed.h5")
    other = read(data / "eegmat" / "Subject04_1.edf")
    found = predict(model, read(tmp_path / "renamed.h5"), other)
    assert "trained on this participant (Subject03)" in found.cautions[0]
    assert "was trained on" not in " ".join(predict(model, other, other).cautions)


def test_a_stored_model_of_version_2_knows_its_participants_and_their_codes():
    model = IndexModel.load(Path(__file__).with_name("released") / "model-version-2.json")
    assert "trained on this participant (P1)" in predict(model, person(1)).cautions[0]
    assert "If this is the same person" in predict(model, person(9, participant="p1")).cautions[0]
    assert "was trained on" not in " ".join(predict(model, person(9)).cautions)


def test_a_cached_verdict_is_not_taken_for_a_recording_with_other_streams(tmp_path):
    whole, _ = embodied(block_s=8, kinds=("eda",))
    [(name, stream)] = whole.streams.items()
    silent = replace(stream, data=stream.data[:0], time=stream.time[:0])
    for recording in (whole, replace(whole, streams={name: silent})):
        assert standing_of(recording, tmp_path) == standing_of(recording)
    assert len([*tmp_path.glob("*.npz")]) == 2
