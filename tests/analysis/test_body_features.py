"""Heart, skin and breathing as features of a recipe."""

import shutil

import numpy as np
import pytest

from analysis.recipes import load_recipe
from analysis.recipes.tasks import builtin_tasks
from analysis.signals.review import Review
from analysis.study.extraction import extract
from analysis.study.run import analyze
from recording.studies import Entry
from tests.analysis.bodies import embodied

BLOCKS = [("rest", 40, {}), ("task", 40, {})]


def recipe_of(folder, length_s, features):
    (path := folder / "recipe.yaml").write_text(
        f"name: body\ntasks: [rest-vs-task]\nepochs: {{length_s: {length_s}}}\n"
        f"features: [{features}]\nlearning: {{models: [lda]}}\n"
    )
    return load_recipe(path)


def extracted(folder, recording, length_s, measures, cache=None):
    recipe = recipe_of(folder, length_s, f"{{step: body, measures: [{measures}]}}")
    entry = Entry("P01", folder / "P01.h5", lambda: recording)
    return extract(entry, recipe, builtin_tasks()["rest-vs-task"], cache, True)


def test_the_values_are_those_of_the_simulated_body(tmp_path):
    recording, truth = embodied(kinds=("ecg", "eda", "resp"), blocks=[*BLOCKS, ("break", 5, {})])
    names = "heart-rate, rmssd, skin-level, skin-responses, breathing-rate"
    part = extracted(tmp_path, recording, 20, names)
    assert [feature.kind for feature in part.features] == names.split(", ")
    for start_s, row in zip(part.rows["time_s"], part.values, strict=True):
        beats_s, breaths_s, responses_s = (
            [s for s in own if start_s <= s < start_s + 20]
            for own in (truth.beats_s, truth.breaths_s, truth.responses_s)
        )
        assert row[0] == pytest.approx(60 / np.diff(beats_s).mean(), abs=1)
        assert row[1] == pytest.approx(1000 * np.sqrt((np.diff(beats_s, 2) ** 2).mean()), abs=3)
        assert row[2] == pytest.approx(truth.level_us(start_s + np.arange(20)).mean(), abs=0.5)
        assert row[3] == pytest.approx(3 * len(responses_s), abs=3)
        assert row[4] == pytest.approx(60 / np.diff(breaths_s).mean(), abs=1.5)
    short = extracted(tmp_path, recording, 2, names)
    assert [feature.kind for feature in short.features] == ["heart-rate", "skin-level"]
    assert "Skipped rmssd: it needs epochs of 10 s." in short.notes and len(short.rows) >= 38


def test_nothing_of_the_next_block_reaches_an_epoch(tmp_path):
    calm, stirred = (
        extracted(tmp_path, embodied(kinds=["ibi"], blocks=BLOCKS, responds=r)[0], 2, "heart-rate")
        for r in (False, True)
    )
    rest = [part.values[part.rows["label"] == 0] for part in (calm, stirred)]
    assert len(rest[0]) >= 19 and np.array_equal(*rest)
    assert stirred.values[-10:].mean() > calm.values[-10:].mean() + 10


def test_the_cache_follows_the_streams_and_the_review(tmp_path):
    recording, truth = embodied(kinds=["ecg"], blocks=BLOCKS)

    def again():
        return extracted(tmp_path, recording, 10, "rmssd", tmp_path / "cache")

    first = again()
    assert first.computed and not again().computed
    moved = Review().with_beat(truth.beats_s[5], False).with_beat(truth.beats_s[5] + 0.03, True)
    moved.save(tmp_path / "P01.h5")
    assert np.flatnonzero(again().values != first.values).tolist() == [0]
    recording.streams["ecg"].data[5000:10000] = 0
    flat = again()
    assert flat.rows["time_s"].round().tolist() == [0, 10, 40, 50, 60, 70]
    assert "Epochs with no usable rmssd were left out." in flat.notes
    recording.streams = {}
    assert again().problem == "The recipe needs its heart signal: none was recorded."


def test_on_eegmat_a_recording_without_a_heartbeat_is_named(tmp_path, data):
    (study := tmp_path / "eegmat").mkdir()
    for path in (data / "eegmat").glob("*"):
        if path.name[:9] in ("Subject00", "Subject03", "Subject13", "subject-i"):
            shutil.copy(path, study)
    analysis = analyze(study, recipe_of(tmp_path, 4, "body"), jobs=1)
    (left_out,) = analysis.gathered.left_out
    assert "Subject13_1.edf is left out" in left_out and "no heartbeat found" in left_out
    table = analysis.gathered.table
    means = (
        table.rows.assign(bpm=table.values[:, 0]).groupby(["participant", "label"])["bpm"].mean()
    )
    assert all(50 < means[who, 0] < means[who, 1] < 130 for who in ("Subject00", "Subject03"))
    assert any("not a score of the EEG" in caution for caution in analysis.cautions)
