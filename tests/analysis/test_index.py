"""Training, saving and applying the model behind the index."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.errors import AnalysisError
from analysis.index import IndexModel
from analysis.index.prediction import predict
from analysis.index.tracker import Tracker
from analysis.index.training import train
from analysis.learning.calibration import rest_calibrated
from analysis.learning.ensemble import ViewEnsemble
from analysis.recipes import load_recipe
from analysis.study.gathering import gather
from analysis.workers import Workers
from recording import hdf5
from recording.model import Gap
from recording.studies import open_study
from tests.analysis.sessions import noise, session, sine
from tests.processes import stresslab, stresslab_json

RELEASED = Path(__file__).with_name("released") / "model-version-1.json"
RECIPE = load_recipe("cross-participant")


def person(seed, condition="", **info):
    """Alpha at O1 and O2, of their own size, which the task halves, and stress halves again."""
    data = noise(90, seed=seed) * (1 + seed % 3)
    alpha = sine(90, 10, 20 * (1 + seed % 3))
    alpha[50 * 250 :] /= 4 if condition == "stress" else 2
    data[:, 2:] += alpha[:, None]
    blocks = [("rest", 50, {}), ("task", 40, {"condition": condition})]
    return session(data, blocks, **{"participant": f"P{seed}"} | info)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for seed in range(8):
        hdf5.write(person(seed), folder / f"{seed}.h5")
    return folder


@pytest.fixture(scope="module")
def model():
    return IndexModel.load(RELEASED)


def test_train_and_predict_from_the_command_line(study, tmp_path):
    saved, file = tmp_path / "model.json", tmp_path / "new.h5"
    said = stresslab_json("train", study, "--out", saved, "--sites", "o1,O2", "--jobs", 1)
    assert said["channels"] == ["O1", "O2"] and said["score"]["balanced_accuracy"] > 0.9
    assert "is not overwritten" in stresslab("train", study, "--out", saved).stderr
    hdf5.write(person(20, participant="<i>"), file)
    found = stresslab_json("predict", file, "--model", saved)
    rest, task = (row["index"] for row in found["blocks"])
    assert rest < 0.2 and task > 0.8
    page = Path(found["report"]).read_text(encoding="utf-8")
    assert "not a diagnosis" in page and "data:image/png" in page
    assert len(Path(found["table"]).read_text(encoding="utf-8").splitlines()) == 1 + 87


def test_the_saved_model_gives_what_the_validated_estimator_gives(study):
    dataset = open_study(study)
    saved, _ = train(dataset, RECIPE, jobs=1)
    whole = RECIPE.model_copy(update={"epochs": RECIPE.epochs.model_copy(update={"last_s": None})})
    table = rest_calibrated(gather(dataset, whole, None, Workers()).table)
    groups = np.unique_inverse(table.participants).inverse_indices
    estimator = ViewEnsemble(table.features, "rest").fit(table.values, table.labels, groups)
    own = table.take(table.participants == "P3")
    values = {one.sample: one.value for one in predict(saved, person(3)).readings}
    shown = [values[start + 999] for start in own.rows["start"]]
    assert len(shown) == 4 + 10
    assert shown == pytest.approx(estimator.predict_proba(own.values)[:, 1], abs=1e-4)


def test_stress_is_learned_against_control_with_each_session_on_its_own_rest(tmp_path):
    for seed in range(12):
        condition, code = ("control", "stress")[seed % 2], f"P{seed // 2}"
        hdf5.write(person(seed, condition, participant=code), tmp_path / f"{seed}.h5")
    saved, _ = train(open_study(tmp_path), RECIPE, task="control-vs-stress", jobs=1)
    assert saved.classes == ("control", "stress") and saved.score.balanced_accuracy > 0.85


def test_a_recipe_that_cannot_run_live_is_refused(study):
    with pytest.raises(AnalysisError, match="cannot run live"):
        train(open_study(study), load_recipe("band-power"))


def test_a_released_model_gives_the_same_values(model):
    # Softened, since values at 0 and 1 would hide a change in the features.
    soft = model.model_copy(update={"weights": [w / 20 for w in model.weights], "intercept": 0})
    values = [one.value for one in predict(soft, person(20)).readings[45:51]]
    assert values == pytest.approx([0.5784, 0.6179, 0.6463, 0.8004, 0.9513, 0.9872], abs=1e-4)


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_values_use_past_samples_only_however_they_arrive(model, seed):
    recording, random = person(20), np.random.default_rng(seed)
    whole, tracker, live = predict(model, recording).readings, Tracker(model, recording.device), []
    markers, at, stop = list(recording.markers), 0, random.integers(9000, len(recording.time))
    while at < stop:
        piece = slice(at, at := at + random.integers(1, 200))
        live += tracker.push(recording.data[piece], recording.time[piece])
        while markers and markers[0].time < recording.time[piece][-1]:
            tracker.follow(markers.pop(0))
    assert live[-1].state == "shown"
    assert [one.value for one in live] == [one.value for one in whole[: len(live)]]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("air", "O1 AIR"),
        ("flat", "O1 FLAT"),
        ("mains", "O1 MAINS"),
        ("nan", "missing"),
        ("off", "no contact"),
    ],
)
def test_it_is_withheld_while_an_electrode_is_bad(model, fault, reason):
    recording, bad = person(20), slice(60 * 250, 70 * 250)
    if fault == "off":
        recording.tables["contact"] = [
            {"time": recording.time[at], "electrode": "O1", "touches": touches}
            for at, touches in ((bad.start, False), (bad.stop, True))
        ]
    else:
        spoilt = {"air": sine(10, 2.3, 700), "mains": sine(10, 50, 120), "flat": 3, "nan": np.nan}
        recording.data[bad, 2] = spoilt[fault]
    readings = {round(one.time): one for one in predict(model, recording).readings}
    assert all(readings[second].value is None for second in range(63, 72))
    assert reason in readings[67].reason
    assert readings[60].state == readings[74].state == "shown"


def test_no_window_spans_a_gap(model):
    recording = person(20)
    recording.gaps = [Gap(*recording.time[15_099:15_101], 15_100, "test")]
    withheld = [
        one.sample + 1 for one in predict(model, recording).readings if one.state == "withheld"
    ]
    assert withheld == [15_250, 15_500, 15_750, 16_000]


def test_a_file_with_no_rest_is_calibrated_on_another(model):
    whole = person(20)
    rest, task = session(whole.data[: 50 * 250]), session(whole.data[50 * 250 :])
    with pytest.raises(AnalysisError, match="--rest"):
        predict(model, task)
    expected = [one.value for one in predict(model, whole).readings[50:]]
    assert [one.value for one in predict(model, task, rest).readings] == expected


def test_a_short_rest_calibrates_with_a_caution_and_none_is_refused(model):
    data = person(20).data
    short = predict(model, session(data, [("rest", 13, {}), ("task", 77, {})]))
    assert short.shown and "12 s of rest" in short.cautions[1]
    with pytest.raises(AnalysisError, match="8 s of rest"):
        predict(model, session(data, [("rest", 5, {}), ("task", 85, {})]))


def test_a_mismatched_montage_or_rate_is_refused(model):
    with pytest.raises(AnalysisError, match=r"needs O2.*--sites O1"):
        predict(model, session(noise(20, 3)))
    with pytest.raises(AnalysisError, match="above 60 Hz"):
        predict(model, session(noise(20, rate_hz=50), rate_hz=50))


def test_a_model_file_is_data_and_nothing_else(model, tmp_path):
    file, good = tmp_path / "model.json", json.loads(RELEASED.read_text(encoding="utf-8"))
    file.write_text(json.dumps(good, sort_keys=True), encoding="utf-16")
    assert IndexModel.load(file) == model
    assert list(IndexModel.load(file).features.bands) == list(good["features"]["bands"])
    for content, said in [
        (pickle.dumps(good), "no StressLab model"),
        (json.dumps(good | {"weights": [1]}).encode(), "do not fit"),
        (json.dumps(good | {"intercept": float("nan")}).encode(), "intercept"),
        (json.dumps(good | {"format_version": 3}).encode(), "newer StressLab"),
    ]:
        file.write_bytes(content)
        with pytest.raises(AnalysisError, match=said):
            IndexModel.load(file)
