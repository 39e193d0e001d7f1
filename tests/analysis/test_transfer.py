"""Fitting on one study and scoring another."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample_poly

from analysis import AnalysisError, analyze
from analysis.features.base import Epochs, Feature
from analysis.features.table import FeatureTable
from analysis.learning.settings import Learning
from analysis.recipes import builtin_names, load_recipe
from analysis.recipes.tasks import Task, builtin_tasks
from analysis.signals.signal import Signal
from analysis.study import outputs
from analysis.transfer.matching import pair_sites, same_classes
from analysis.transfer.run import transfer
from analysis.transfer.scoring import alignment_for, score_on
from analysis.transfer.steps import resampled
from analysis.workers import Workers
from recording.model import Channel, Device, Recording, SessionInfo
from recording.studies import Dataset, Entry
from recording.studies.stretches import Stretch, labelled

TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"
CAP, OTHER_CAP = ["Fz", "C3", "C4", "O1", "O2", "T7"], ["PO8", "C4", "Fp1", "PO7", "C3", "Fz"]
TASK = builtin_tasks()["rest-vs-task"]
RECIPE = load_recipe("cross-participant").model_copy(update={"findings": []})
BLOCK_S = 20


def eeg(seed, sites, rate_hz):
    """Alpha at the back of the head falls in the second half."""
    random, time = np.random.default_rng(seed), np.arange(2 * BLOCK_S * rate_hz) / rate_hz
    data = random.normal(0, 0.5 * np.sqrt(rate_hz), (len(time), len(sites)))
    data += random.normal(0, 5, (len(time), 1))
    for column in (at for at, site in enumerate(sites) if "O" in site):
        wave = np.sin(2 * np.pi * random.uniform(9, 11) * time)
        data[:, column] += wave * np.where(time < BLOCK_S, 14, 3)
    return data


def study(name, people, sites, rate_hz, phases=("rest", "task"), condition="sums"):
    """`people` has each one's samples."""

    def entry(number, data):
        def load():
            time = np.arange(len(data)) / rate_hz
            channels = tuple(Channel(name=site) for site in sites)
            device = Device(name="cap", channels=channels, rate_hz=rate_hz)
            info = SessionInfo(participant=code, outcome="imported")
            stretches = [
                Stretch(
                    phase, condition if phase == "task" else phase, start_s=at, end_s=at + BLOCK_S
                )
                for phase, at in zip(phases, (0, BLOCK_S), strict=True)
            ]
            recording = Recording(info, device, data.astype(np.float32), time, time)
            return labelled(recording, path, code, stretches)

        code, path = f"P{number:02d}", Path(f"{name}-{number}.edf")
        return Entry(code, path, load)

    return Dataset(name, "made up", [entry(*one) for one in enumerate(people, 1)])


OURS = [eeg(seed, CAP, 200) for seed in range(3)]
THEIRS = [2.5 * eeg(seed, OTHER_CAP, 128) for seed in range(10, 13)]
SOURCE, TARGET = study("ours", OURS, CAP, 200), study("theirs", THEIRS, OTHER_CAP, 128)


def carried_to(target, recipe=RECIPE):
    return transfer(SOURCE, target, recipe, TASK, Workers())


@pytest.fixture(scope="module")
def found():
    other = study("<b>theirs", THEIRS, OTHER_CAP, 128, condition="stroop")
    return analyze(SOURCE, RECIPE, jobs=1, test_on=other)


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ("Fz C3 Cz PO7 Oz PO8", "Fz=Fz C3=C3 Cz=Cz O1=PO7 O2=PO8"),
        ("F3 C2 F4", "F3=F3 F4=F4 Cz=C2"),
        ("P8 T7 TP10 Ch1", "T3=T7 T6=P8"),
        ("F5 F6 C3 CP3 CP4 C4", "F3=F5 F4=F6 C3=C3 C4=C4 P3=CP3 P4=CP4"),
    ],
)
def test_sites_are_paired_by_position_one_to_one_and_alike_on_both_sides(others, expected):
    for order in (others.split(), others.split()[::-1]):
        pairs = pair_sites(TEN_TWENTY.split(), order)
        assert " ".join(f"{pair.site}={pair.other}" for pair in pairs) == expected


def test_classes_are_matched_by_name():
    task = Task(name="t", classes={name: {"condition": name} for name in ("relax", "sums")})
    blocks = [{"phase": "task", "condition": "sums"}, {"phase": "task", "condition": "stroop"}]
    with pytest.raises(AnalysisError, match=r"No block of it is 'relax'.*stroop, sums"):
        same_classes(task, blocks)
    blocks.append({"phase": "rest", "condition": "baseline"})
    assert list(map(same_classes(task, blocks).label, blocks)) == [1, -1, 0]


def test_an_effect_carries_over_and_the_headline_stays_as_it_is(found, tmp_path):
    outputs.save(found, tmp_path)
    results = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))
    plain, own = analyze(SOURCE, RECIPE, jobs=1).to_json(), results["transfer"]
    assert results["headline"] == plain["headline"] and "transfer" not in plain
    assert set(own) >= set(results["headline"])
    assert min(own["per_participant"].values()) > 0.85 and own["alignment"] == "balanced"
    assert own["baseline"]["balanced_accuracy"] > 0.85 and "none" in own["alignments"]
    assert (own["fitted_on"]["dropped_sites"], own["tested_on"]["dropped_sites"]) == (
        ["T7"],
        ["Fp1"],
    )
    assert own["rate_hz"] == 128 and not own["shared_recordings"]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>theirs" not in page and "Tested on &lt;b&gt;theirs" in page
    assert "PO7" in page and "it is stroop. A model may not generalise" in page


def test_labels_unmatched_sites_and_the_reference_play_no_part(found):
    random, people = np.random.default_rng(0), []
    for data in THEIRS:
        people.append(data + random.normal(0, 8, (len(data), 1)))
        people[-1][:, 2] = random.normal(0, 30, len(data))
    swapped = carried_to(study("theirs", people, OTHER_CAP, 128, phases=("task", "rest")))
    for name in ("headline", "unaligned", "baseline"):
        first, second = (getattr(one, name).outcome for one in (found.transfer, swapped))
        np.testing.assert_allclose(first.scores, second.scores, atol=1e-3)
        assert first.balanced_accuracy + second.balanced_accuracy == pytest.approx(1)


@pytest.mark.parametrize("name", [name for name in builtin_names() if name != RECIPE.name])
def test_every_recipe_can_be_tested_on_another_headset(name):
    recipe = load_recipe(name)
    learning = recipe.learning.model_copy(update={"models": recipe.learning.models[:1]})
    own = carried_to(TARGET, recipe.model_copy(update={"learning": learning}))
    assert own.train.table.features == own.test.table.features
    assert own.train.table.rows["rate_hz"][0] == 200 and own.headline.alignment == "centred"
    assert len(own.headline.per_participant) == 3 and own.baseline.outcome.balanced_accuracy > 0.8


def test_bands_end_where_the_slower_headset_does():
    own = carried_to(study("slow", [eeg(20, OTHER_CAP, 56)], OTHER_CAP, 56))
    bands = {feature.band for feature in own.train.table.features}
    assert "20-25Hz" in bands and "25-30Hz" not in bands
    assert own.headline.outcome.balanced_accuracy > 0.8


def test_resampled_epochs_hold_the_same_moments():
    def wave(time):
        return 5000 + 10 * np.sin(2 * np.pi * 7 * time)

    data = wave(np.arange(10_000) / 500) + 10 * np.sin(2 * np.pi * 100 * np.arange(10_000) / 500)
    segments, starts = [slice(0, 4000), slice(4125, 10_000)], np.array([1000, 5125, 7125])
    signal = Signal(data[None], ["Cz"], 500, segments, np.ones(10_000, bool))
    slower, epochs = resampled(signal, Epochs(starts, 2000), 128)
    expected = wave(starts[:, None] / 500 + np.arange(512) / 128)
    np.testing.assert_allclose(epochs.cut(slower.data)[:, 0], expected, atol=0.05)


def test_a_recording_in_both_studies_is_known_by_its_content_and_not_fitted_on():
    copy = 3 * resample_poly(OURS[1][:, :5], 16, 25)
    own = carried_to(study("theirs", [copy, eeg(30, CAP[:5], 128)], CAP[:5], 128))
    assert (own.shared, own.withheld) == ([("ours-2.edf", "theirs-1.edf")], ["P02"])
    assert set(own.train.table.participants) == {"P01", "P03"}
    assert "in both studies: ours-2.edf as theirs-1.edf" in own.cautions[0]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (SOURCE, "nobody is left to fit on"),
        (study("ears", [eeg(0, ["TP9", "Ch2"], 128)], ["TP9", "Ch2"], 128), "No site of ears"),
        (study("idle", THEIRS[:1], OTHER_CAP, 128, ("rest", "rest")), "idle cannot.*is 'task'"),
    ],
)
def test_what_cannot_work_is_refused(other, message):
    with pytest.raises(AnalysisError, match=message):
        carried_to(other)


def no_effect(random, people=12, epochs=6):
    """People differ, and so does each block of each, but not by its class."""
    blocks = np.repeat(np.arange(2 * people), epochs)
    values = random.normal(size=(len(blocks), 6)) + random.normal(size=(2 * people, 6))[blocks]
    rows = pd.DataFrame({"participant": blocks // 2, "label": blocks % 2, "stretch": blocks})
    rows = rows.assign(recording=blocks, start=np.arange(len(blocks)), size=1)
    features = [Feature("log-power", str(band), "Cz") for band in range(6)]
    return FeatureTable(values.astype(np.float32), features, rows, ["rest", "task"])


def test_no_effect_gives_chance():
    random = np.random.default_rng(0)
    scores = [
        score_on(no_effect(random), no_effect(random), RECIPE.learning, "balanced", 0)
        for _ in range(40)
    ]
    assert np.mean([s.outcome.balanced_accuracy for s in scores]) == pytest.approx(0.5, abs=0.06)
    assert sum(score.p_value <= 0.05 for score in scores) <= 5
    assert sum(s.outcome.ci95[0] <= 0.5 <= s.outcome.ci95[1] for s in scores) >= 35


def test_groups_of_people_are_not_centred_away():
    random, learning = np.random.default_rng(1), Learning(models=["lda"])

    def groups(offset):
        table = no_effect(random)
        rows = table.rows.assign(participant=table.rows["stretch"])
        return replace(table, rows=rows, values=table.values + 3 * table.labels[:, None] + offset)

    train, test = groups(0), groups(20)
    aligned = score_on(train, test, learning, alignment_for(train, learning), 0)
    assert aligned.alignment == "study" and aligned.outcome.balanced_accuracy > 0.9
    assert score_on(train, test, learning, "none", 0).outcome.balanced_accuracy == 0.5
