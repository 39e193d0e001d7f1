"""A study as tables: planted effects, visits, exclusions and the files."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from analysis.errors import AnalysisError
from analysis.signals.review import Review
from analysis.study.admission import Admission
from analysis.summary.files import TABLES, write_tables
from analysis.summary.names import Names
from analysis.summary.plan import Event
from analysis.summary.run import replace_all
from analysis.summary.tabulation import tabulate
from app.commands.tree import cli
from recording.model import Gap, Marker
from recording.studies import open_study
from tests.analysis import planted_study as planted
from tests.analysis.planted_study import planted_study, save, visit
from tests.samples.runs import sampled


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return planted_study(tmp_path_factory.mktemp("planted"), 4, task_s=45)


@pytest.fixture(scope="module")
def tables(study):
    return tabulate(open_study(study))


def short(condition="stress", day=1):
    return visit(0, condition, day, rest_s=10, task_s=12)


def tabulated(folder, *recordings, **options):
    for number, recording in enumerate(recordings):
        save(recording, folder, f"_{number}")
    return tabulate(open_study(folder), **options)


def kept(recording, samples):
    recording.data, recording.time = recording.data[samples], recording.time[samples]
    recording.raw_time = recording.time
    return recording


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_planted_effects_come_back_at_their_size(tables):
    blocks = tables.blocks
    assert len(blocks) == len(blocks.drop_duplicates(["participant", "visit", "block"])) == 32
    task = blocks[blocks.phase == "task"].groupby("condition").mean(numeric_only=True)
    rest = blocks[blocks.phase == "rest"].mean(numeric_only=True)
    ratio = task.loc["stress"] / task.loc["control"]
    assert ratio.beta_central_uv2 == pytest.approx(planted.BETA_GAIN, rel=0.08)
    assert [ratio.beta_frontal_uv2, ratio.alpha_central_uv2] == pytest.approx([1, 1], rel=0.12)
    assert dict(task.accuracy_percent) == pytest.approx(planted.ACCURACY, abs=7)
    heart = {"rest": rest.heart_rate_bpm, **task.heart_rate_bpm}
    assert heart == pytest.approx(planted.HEART_BPM, abs=1.5)
    ratings = [rest.rating_stress, *task.rating_stress]
    assert ratings == pytest.approx([20, 40, 70], abs=5)
    by_trials = tables.trials.groupby(["participant", "visit", "block"], sort=False)
    assert list(100 * by_trials.correct.mean()) == pytest.approx(
        list(blocks.accuracy_percent.dropna())
    )
    assert list(by_trials.response_time_s.median()) == list(blocks.response_time_s.dropna())
    second = blocks[blocks.participant == "P01"].iloc[0]
    assert (second.visit, second.order, second.age) == (1, "matt-stress > matt-control", 21)


def test_a_response_to_errors_comes_back(tables):
    def mean_uv(event):
        own = [one for one in tables.evoked if one.event == event]
        return np.average([e.mean_uv.mean(axis=0) for e in own], 0, [e.trials for e in own])

    difference_uv = mean_uv("error feedback") - mean_uv("correct feedback")
    assert difference_uv.min() == pytest.approx(planted.ERROR_UV, abs=1.2)
    peak_s = tables.evoked[0].times_s[difference_uv.argmin()]
    assert peak_s == pytest.approx(planted.ERROR_AT_S, abs=0.02)


def test_epochs_are_cut_between_samples_and_never_across_a_gap_or_an_artefact(tmp_path):
    recording = visit(0, "control", 1, rest_s=40, task_s=12)
    time, onsets = recording.time, np.arange(2.0, 38, 2) + 0.0047
    data = np.random.default_rng(0).normal(0, 0.4, recording.data.shape)
    for onset in onsets:
        data += 20 * np.exp(-(((time[:, None] - onset - 0.2) / 0.025) ** 2) / 2)
    data[(time > 10.3) & (time < 10.5), 4] += 300
    recording.data = (data + 500).astype(np.float32)
    recording.markers += [Marker(float(onset), "tone") for onset in onsets]
    recording.markers.sort(key=lambda marker: marker.time)
    at = int(time.searchsorted(20.5))
    kept(recording, np.r_[:at, at + 10 : len(time)])
    recording.gaps = [Gap(time[at - 1], time[at + 10], at, "lost")]
    found = tabulated(tmp_path, recording, events=[Event(name="tone", marker="tone")])
    [one] = found.evoked
    assert (one.trials, one.rejected) == (len(onsets) - 2, 2)
    wave, near = one.mean_uv[:4].mean(axis=0), np.abs(one.times_s - 0.2) < 0.05
    assert wave.max() == pytest.approx(20, rel=0.03)
    # The nearest sample would be 3 ms late.
    assert np.average(one.times_s[near], weights=wave[near]) == pytest.approx(0.2, abs=0.0007)
    assert f"2 of {len(onsets)} epochs" in found.exclusions.set_index("what").reason["tone"]


def test_a_pause_splits_no_block_and_invalid_trials_are_not_scored(tmp_path):
    recording = short()
    recording.markers += [Marker(13.2, "pause"), Marker(15.2, "resume")]
    recording.markers.sort(key=lambda marker: marker.time)
    first, *others = (row for row in recording.trials if row["block"] == "level-1")
    first |= {"outcome": "invalid", "correct": None}
    found = tabulated(tmp_path, recording)
    assert list(found.blocks.block) == ["rest", "level-1", "level-2", "relaxation"]
    block = found.blocks.iloc[1]
    assert (block.duration_s, block.trials) == (pytest.approx(10), len(others))
    assert block.accuracy_percent == pytest.approx(100 * np.mean([r["correct"] for r in others]))
    assert not found.trials.scored[0] and np.isnan(found.trials.correct[0])
    assert "invalid trials" in set(found.exclusions.what)


def test_a_resumed_run_is_one_visit_in_which_a_block_counts_once(tmp_path):
    first, second = short(), short(day=2)
    again_s = first.blocks[2].start
    first.info.outcome, second.info.resumes = "recovered", first.info.id
    for one, start, end in [(first, -9, again_s + 5), (second, again_s, 99)]:
        one.markers = [m for m in one.markers if start <= m.time < end]
        one.tables = {n: [r for r in t if start <= r["onset"] < end] for n, t in one.tables.items()}
        kept(one, (one.time > start - 3) & (one.time < end))
    found = tabulated(tmp_path, first, second)
    assert len(found.visits) == 1 and set(found.blocks.visit) == {1}
    assert list(found.blocks.block) == ["rest", "level-1", "level-2", "relaxation"]
    assert list(found.blocks.duration_s) == pytest.approx([10, 12, 12, 10])
    assert found.blocks.rating_stress.notna().all()
    assert not found.trials.duplicated(["block", "trial"]).any()
    [lost] = found.exclusions[found.exclusions.kind == "block"].itertuples()
    assert (lost.block, lost.lost_s) == ("level-2", pytest.approx(5, abs=0.1))


def test_a_visit_that_is_left_out_keeps_its_place_in_the_order(tmp_path):
    flat, rehearsal = short("control", 2), short(day=1)
    flat.data[:], rehearsal.info.autopilot = 0, True
    found = tabulated(tmp_path, rehearsal, flat, short(day=3))
    assert list(found.visits.visit.fillna(0)) == [0, 1, 2]
    assert list(found.visits.analysed) == [False, False, True]
    assert set(found.blocks.order) == {"matt-control > matt-stress"}
    lost = found.exclusions[found.exclusions.kind == "recording"]
    assert "rehearsal" in lost.reason.iloc[0] and "not usable" in lost.reason.iloc[1]
    assert list(lost.lost_s) == pytest.approx([44, 44])

    dataset = open_study(tmp_path)
    found = tabulate(dataset, without=[dataset.entries[1].path])
    assert set(found.blocks.visit) == {2} and "on request" in found.visits.reason[1]
    found = tabulate(dataset, admission=Admission(unusable=True), remove_blinks=True)
    own = found.blocks[found.blocks.visit == 1]
    assert own.alpha_scalp_uv2.isna().all() and own.heart_rate_bpm.notna().all()
    assert "not usable" in found.notes[0]
    with pytest.raises(AnalysisError, match="No recording can be analysed"):
        tabulate(replace(dataset, entries=dataset.entries[1:2]))


def test_every_lost_second_and_electrode_has_its_reason(tmp_path):
    first, second = short("control"), visit(0, "stress", 2, rest_s=30, task_s=12)
    first.data[:, planted.SITES.index("F4")] *= 3
    second.data[(second.time > 12.2) & (second.time < 12.3), 4] += 900
    time, at = second.time, int(second.time.searchsorted(20))
    kept(second, np.r_[:at, at + 128 : len(time)])
    second.gaps = [Gap(time[at - 1], time[at + 128], at, "lost")]
    Review(bad_channels=["F4"], bad_stretches_s=[(5, 9)]).save(save(second, tmp_path))
    found = tabulated(tmp_path, first)
    lost, blocks = found.exclusions, found.blocks.set_index(["visit", "block"])
    own = lost[(lost.visit == 2) & (lost.block == "rest") & (lost.what == "EEG")]
    assert list(own.reason.str.extract("(missing|review|500)")[0]) == ["missing", "review", "500"]
    assert list(own.lost_s[:2]) == pytest.approx([1, 4], abs=0.02)
    assert own.lost_s.sum() + blocks.usable_s[2, "rest"] == pytest.approx(30, abs=0.02)
    # An electrode that one visit lacks must not make the other differ.
    assert list(lost.what[lost.kind == "channel"]) == ["F4", "F4"]
    power = blocks.beta_frontal_uv2
    assert power[1].mean() == pytest.approx(power[2].mean(), rel=0.15)
    assert "alpha_asymmetry" not in found.measures


def test_a_rating_goes_only_to_the_block_that_it_is_of(tmp_path):
    recording = short()
    recording.tables["ratings"] = [recording.tables["ratings"][2] | {"level": "", "value": 80}]
    found = tabulated(tmp_path, recording)
    assert list(found.blocks.rating_stress.fillna(0)) == [0, 80, 80, 0]


def test_state_scores_go_to_their_blocks_and_traits_to_every_visit(tmp_path):
    first, second = short(), short("control", 2)
    score = {"scale": "total", "low": 0, "high": 40, "finished": True, "condition": "", "level": ""}
    first.tables["questionnaire_scores"] = [
        {
            **score,
            "block": block,
            "questionnaire": name,
            "measures": kind,
            "onset": onset,
            "value": value,
        }
        for block, name, kind, onset, value in [
            ("start", "pss-10", "trait", -2.0, 17),
            ("before", "stai-6", "state", -1.0, 9),
            ("after", "stai-6", "state", 34.0, 21),
            ("end", "stai-6", "state", 45.0, None),
        ]
    ]
    found = tabulated(tmp_path, first, second)
    assert list(found.blocks.score_stai_6_total.fillna(0)) == [9, 21, 21] + [0] * 5
    assert set(found.blocks.pss_10_total) == {17}
    scores = found.questionnaires[found.questionnaires.kind != "rating"]
    assert list(scores.value.fillna(0)) == [17, 9, 21, 0] and scores.onset_s.iloc[0] == 1


def test_removing_blinks_takes_them_from_power_but_not_from_their_rate(tmp_path):
    recording = visit(0, "control", 1, rest_s=30, task_s=12)
    for at_s in np.arange(2.5, 30, 3):
        recording.data[:, 0] += 150 * np.exp(-(((recording.time - at_s) / 0.08) ** 2) / 2)
    raw = tabulated(tmp_path, recording).blocks
    cleaned = tabulate(open_study(tmp_path), remove_blinks=True).blocks
    assert raw.blinks_per_min[0] == cleaned.blinks_per_min[0] == pytest.approx(20, abs=0.1)
    assert raw.delta_frontal_uv2[0] > 5 * raw.delta_frontal_uv2[3]
    assert cleaned.delta_frontal_uv2[0] == pytest.approx(raw.delta_frontal_uv2[3], rel=0.4)


def test_samples_come_with_both_areas(tmp_path):
    sampled(tmp_path, "Vp01")
    levels = [4, 8, 12, 11, 9, 6, 5]
    lines = [f"participant,{','.join(f'S{n}' for n in range(7))}"]
    lines += [f"{who},{','.join(map(str, levels))}" for who in ("Vp01", "Vp99")]
    (tmp_path / "cortisol.csv").write_text("\n".join(lines))
    found = tabulate(open_study(tmp_path), admission=Admission(True, True))
    assert list(found.samples.value) == levels and set(found.samples.visit) == {1}
    [curve], minutes = found.sample_summaries.itertuples(), found.samples.real_min
    assert curve.auc_ground == pytest.approx(np.trapezoid(levels, minutes))
    assert curve.auc_increase == pytest.approx(np.trapezoid(np.subtract(levels, 4), minutes))
    assert found.exclusions.reason[found.exclusions.kind == "sample"].str.contains("Vp99").any()


def test_eegmat_s_two_files_are_one_visit_and_a_dead_heart_is_named(data):
    dataset = open_study(data / "eegmat")
    own = [entry for entry in dataset.entries if entry.participant in ("Subject04", "Subject13")]
    found = tabulate(replace(dataset, entries=own))
    assert list(found.visits.visit) == [1, 1] and list(found.blocks.phase) == ["rest", "task"] * 2
    rest, task, dead, _ = found.blocks.itertuples()
    assert task.alpha_posterior_uv2 < rest.alpha_posterior_uv2 / 2 and rest.sex == "F"
    assert task.heart_rate_bpm > rest.heart_rate_bpm + 4 and np.isnan(dead.heart_rate_bpm)
    lost = found.exclusions[found.exclusions.kind == "measure"]
    assert list(zip(lost.participant, lost.what, strict=True)) == [("Subject13", "heart")]


def test_an_outside_study_s_ratings_stay_with_their_blocks(data):
    dataset = open_study(data / "dasps")
    found = tabulate(replace(dataset, entries=dataset.entries[:1]))
    rated = [
        row for row in dataset.entries[0].load().tables["ratings"] if row["scale"] == "arousal"
    ]
    assert list(found.blocks.rating_arousal) == [row["value"] for row in rated]


def test_the_files_open_anywhere_and_the_codebook_has_every_column(tmp_path):
    recording = short()
    recording.trials[0].update({"problem": "=1+1", "To": "two\nlines", "visit": "own"})
    roster = "participant,Größe (cm),with,年齢,2nd,level\nP00,171,=A1,30,ü,x\n"
    (tmp_path / "participants.csv").write_text(roster, encoding="utf-8")
    found = tabulated(tmp_path, recording, short("control", 2))
    (out := tmp_path / "out").mkdir()
    assert sorted(write_tables(found, out)) == sorted(TABLES)
    book = rows_of(out / "codebook.csv")
    assert all(row["meaning"] for row in book)
    for name in TABLES:
        frame = pd.read_csv(out / name)
        described = [row for row in book if row["file"] == name]
        assert [row["column"] for row in described] == list(frame.columns)
        for row in described:
            assert re.fullmatch(r"[a-z]([a-z0-9_]{0,62}[a-z0-9])?", row["column"])
            assert row["type"] == "text" or frame.empty or frame[row["column"]].dtype.kind in "if"
    assert all(measure.unit for measure in found.measures.values())
    [trial, *_], [block, *_] = rows_of(out / "trials.csv"), rows_of(out / "blocks.csv")
    assert (trial["problem"], trial["row_to"], trial["scored"]) == ("'=1+1", "two lines", "1")
    assert (trial["visit"], trial["row_visit"]) == ("1", "own")
    assert (block["trait_with"], block["trait_level"], block["accuracy_percent"]) == (
        "'=A1",
        "x",
        "",
    )
    assert (out / "blocks.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert (out / "visits.csv").read_bytes().startswith(b"participant,")


def test_the_wide_form_aligns_blocks_by_protocol_and_not_by_visit(tables, tmp_path):
    write_tables(tables, tmp_path)
    wide, blocks = pd.read_csv(tmp_path / "blocks_wide.csv"), tables.blocks
    own = blocks[(blocks.protocol == "matt-stress") & (blocks.block == "level-2")]
    assert list(wide.heart_rate_bpm_matt_stress_level_2) == pytest.approx(list(own.heart_rate_bpm))
    assert list(wide.visit_matt_stress_level_2) == [2, 1, 2, 1]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.text(max_size=90) | st.sampled_from(["TO", "to", "a" * 70, "a" * 71]), unique=True)
)
def test_any_names_give_distinct_columns_that_spss_takes(texts):
    names = Names()
    columns = [names.of(text) for text in texts]
    assert len(set(columns)) == len(texts) and "to" not in columns
    assert all(re.fullmatch(r"[a-z]([a-z0-9_]{0,62}[a-z0-9])?", name) for name in columns)


def test_no_file_is_replaced_if_one_is_held_open(tmp_path, monkeypatch):
    for folder in ("new", "out"):
        (tmp_path / folder).mkdir()
        for name in "abc":
            (tmp_path / folder / name).write_text(folder)
    move = Path.replace

    def held(source, target):
        if source == tmp_path / "out" / "c":
            raise PermissionError(13, "in use")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", held)
    with pytest.raises(AnalysisError, match=r"c cannot be replaced.*Close it"):
        replace_all(tmp_path / "new", tmp_path / "out", tmp_path / "old")
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["out"] * 3


def test_the_command_writes_inside_the_study_and_spares_a_user_s_own_table(study):
    def summarize(out):
        done = CliRunner().invoke(
            cli, ["summarize", str(study), f"--out={out}", "--json", "--jobs=1"]
        )
        return done, json.loads(done.stdout)

    (figures := (out := study / "analyses" / "summary") / "figures").mkdir(parents=True)
    earlier = {
        "results.json": '{"figures": ["figures/stale.svg"]}',
        "codebook.csv": "blocks_wide.csv",
    }
    for name, text in (earlier | {"figures/stale.svg": "", "figures/mine.svg": ""}).items():
        (out / name).write_text(text)
    done, said = summarize(out)
    assert (figures / "mine.svg").exists() and not (figures / "stale.svg").exists()
    book = rows_of(out / "codebook.csv")
    for path in out.glob("*.csv"):
        frame, described = pd.read_csv(path), [row for row in book if row["file"] == path.name]
        assert [row["column"] for row in described] == list(frame.columns)
        numbers = frame[[row["column"] for row in described if row["type"] != "text"]]
        assert frame.empty or all(dtype.kind in "if" for dtype in numbers.dtypes)
    assert done.exit_code == 0 and "Reading: 8 of 8" in done.stderr
    assert (said["participants"], said["visits"], said["left_out"]) == (4, 8, [])
    assert {*TABLES, "report.html", "results.json"} <= {path.name for path in out.iterdir()}
    assert not list(out.glob(".*")) and len(rows_of(out / "blocks.csv")) == 32
    again = open_study(study)
    assert (len(again.entries), again.problems) == (8, [])
    (out / "codebook.csv").write_text("mine")
    done, said = summarize(out)
    assert done.exit_code == 1 and "not from an earlier summary" in said["error"]
