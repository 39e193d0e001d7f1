"""Whole analyses: files in, three files out."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from analysis.errors import AnalysisError
from analysis.recipes import builtin_names, load_recipe
from analysis.recipes.epoching import Epoching
from analysis.signals.signal import Signal
from analysis.study.run import analyze
from recording import hdf5
from recording.model import Gap
from tests.analysis.sessions import noise, session, sine
from tests.processes import stresslab, stresslab_json

RECIPE = """
name: mine
epochs: {length_s: 2}
features: [band-power]
learning:
  models: [%s]
"""
ODD = '=1+1 <b>"&$x$'


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "mine.yaml").write_text(RECIPE % "lda, knn")
    return tmp_path / "mine.yaml"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for number, code in enumerate(["P01", "P02", "P03", ODD]):
        data = noise(44, seed=number)
        data[: 22 * 250, 2] += sine(22, 10, 20)
        blocks = [("rest", 22, {}), ("task", 22, {})]
        hdf5.write(
            session(data, blocks, participant=code, kind="simulated"), folder / f"{number}.h5"
        )
    return folder


def test_the_command_writes_its_three_files_from_a_researchers_folder(study, recipe, tmp_path):
    shutil.copytree(study, tmp_path / "study")
    (tmp_path / "study" / "broken.h5").write_bytes(b"not a session")
    for name in ("analysis", "app", "joblib"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    said = stresslab_json("analyze", "study", "--recipe", "mine.yaml", "--out", "o", cwd=tmp_path)
    results = json.loads((tmp_path / "o" / "results.json").read_text(encoding="utf-8"))
    headline = results["headline"]
    assert said["headline"] == headline
    assert (headline["task"], headline["alignment"]) == ("rest-vs-task", "none")
    assert headline["validation"] == "leave one participant out"
    assert headline["ci95"][0] < 0.9 < headline["balanced_accuracy"]
    assert set(headline["per_participant"]) == {"P01", "P02", "P03", ODD}
    assert [problem for problem in results["left_out"] if "broken.h5" in problem]
    features = pd.read_csv(tmp_path / "o" / "features.csv", encoding="utf-8-sig")
    assert features.shape == (results["epochs"], results["features"] + 8)
    assert f"'{ODD}" in set(features["participant"])
    page = (tmp_path / "o" / "report.html").read_text(encoding="utf-8")
    assert '<b>"' not in page and "<script" not in page
    assert set(re.findall('(?:src|href)="(#|data:|.)', page)) == {"#", "data:"}
    for text in ("simulated EEG", "broken.h5", "Optimistic", "only 4 participants", "Seed 0"):
        assert text in page
    assert "stresslab analyze study --recipe mine.yaml --task rest-vs-task --out o" in page
    assert sorted(path.name for path in (tmp_path / "o").iterdir()) == [
        "features.csv",
        "report.html",
        "results.json",
    ]


def test_the_cache_goes_by_content_and_settings(study, recipe, tmp_path):
    own, cache = shutil.copytree(study, tmp_path / "study"), tmp_path / "cache"

    def computed(text):
        recipe.write_text(text)
        found = analyze(own, recipe, jobs=1, cache=cache)
        return found.gathered.computed, found.gathered.table.values

    cold, values = computed(RECIPE % "lda")
    (own / "0.h5").rename(own / "00.h5")
    warm, again = computed(RECIPE % "svm")
    assert (cold, warm) == (16, 0) and (values == again).all()
    assert computed(RECIPE.replace("length_s: 2", "length_s: 1") % "lda")[0] == 16
    changed = hdf5.read(own / "1.h5")
    changed.data[3000, 0] += 1
    (own / "1.h5").unlink()
    hdf5.write(changed, own / "1.h5")
    assert computed(RECIPE % "lda")[0] == 4
    for file in cache.iterdir():
        file.write_bytes(file.read_bytes()[:100])
    assert computed(RECIPE % "lda")[0] == 16


def test_results_are_the_same_on_one_worker_on_two_and_on_a_cluster(study, recipe):
    from distributed import LocalCluster

    recipe.write_text(RECIPE % "lda, {model: mlp, iterations: 20}")
    alone = analyze(study, recipe, jobs=1)
    assert analyze(study, recipe, jobs=2).to_json() == alone.to_json()
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        spread = analyze(study, recipe, cluster=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 8
    assert spread.to_json() == alone.to_json()
    assert (spread.gathered.table.values == alone.gathered.table.values).all()


def test_no_epoch_spans_a_gap_padding_or_nan():
    data = noise(40)
    data[7000:7010] = np.nan
    recording = session(data, [("rest", 40, {})])
    recording.time[2600:] += 1
    recording.gaps = [Gap(*recording.time[2599:2601], 2600, "test")]
    recording.tables["bad"] = [{"start": recording.time[9400], "end": recording.time[-1] + 1}]
    starts = Epoching(length_s=2, overlap=0.5).starts(Signal.of(recording), slice(0, 10_000))
    assert len(starts) == 9 + 16 + 8
    for first, last in ((2599, 2600), (6999, 7010), (9399, 10_000)):
        assert not ((starts + 500 > first + 1) & (starts < last)).any()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--recipe", "bandpower"], "band-power"),
        (["--recipe", "mine.yaml", "--task", "anxiety"], "It allows: rest-vs-task"),
    ],
)
def test_mistakes_name_their_remedy(study, recipe, arguments, said):
    done = stresslab("analyze", study, *arguments, "--out", "o", "--jobs", 1, cwd=recipe.parent)
    assert done.returncode == 1 and said in done.stderr


def test_a_mistake_in_a_recipe_gives_its_line(recipe):
    recipe.write_text(RECIPE % "{model: svm, kernal: rbf}")
    with pytest.raises(AnalysisError, match=r"line 6.*kernel"):
        load_recipe(recipe)


def test_recipes_load_without_the_heavy_libraries():
    script = (
        "import sys; from analysis.recipes import builtin_names, load_recipe;"
        "print([load_recipe(name).name for name in builtin_names()],"
        "{'numba', 'torch', 'mne', 'sklearn', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == f"{builtin_names()} set()", done.stderr


def test_a_dead_channel_costs_its_features_and_no_participant(study, recipe, tmp_path):
    own = shutil.copytree(study, tmp_path / "study")
    for number in range(24):
        data = noise(44, seed=number)
        data[:, 0] = data[:, 0] if number else np.nan
        blocks = [("rest", 22, {}), ("task", 22, {})]
        hdf5.write(session(data, blocks, participant=f"Q{number}"), own / f"q{number}.h5")
    recipe.write_text(RECIPE % "lda")
    found = analyze(own, recipe, jobs=1)
    assert "Q0" in found.headline["per_participant"]
    assert {feature.channel for feature in found.gathered.table.features} == {"Fp2", "O1", "O2"}
    assert any("not every recording has them" in note for note in found.notes)


def test_classes_in_separate_files_are_cautioned_and_the_study_is_left_untouched(recipe, tmp_path):
    (own := tmp_path / "study").mkdir()
    files = [("A", "rest"), ("A", "task"), ("B", "rest"), ("B", "task"), ("C", "rest")]
    for number, (code, phase) in enumerate(files):
        recording = session(noise(12, seed=number), [(phase, 4, {})] * 3, participant=code)
        hdf5.write(recording, own / f"{number}.h5")
    before = {path: path.read_bytes() for path in own.iterdir()}
    more = "  alignment: centred\ncleaning: [notch, bad-channels]\nfindings: [spectra]"
    recipe.write_text(RECIPE % "lda" + more)
    found = analyze(own, recipe, jobs=1, cache=recipe / "cannot be made")
    cautions = " ".join(found.cautions)
    assert "Cleaning (bad-channels) is fitted to each recording" in cautions
    assert "every class, and 1 of 3 do not" in cautions
    assert {path: path.read_bytes() for path in own.iterdir()} == before
    # What is kept of a recording goes by its classes, not by its blocks.
    assert max(len(one.arrays["density"]) for one in found.gathered.measured[0]) == 2
