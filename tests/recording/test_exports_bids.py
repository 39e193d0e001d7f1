"""BIDS datasets: their layout, their tables, and the official validator."""

import json
import os
import shutil
import subprocess
from importlib.resources import files

import pandas as pd
import pytest
from deno import find_deno_bin

from recording import read
from recording.exports import ExportError, export
from recording.model import Marker
from tests.recording.exported import START, contents, session

ASKED = {"block": "after", "onset": START + 25, "questionnaire": "mood", "measures": "state"}
QUESTIONNAIRES = {
    # A block that crashed has only its log, in which the last answer to an item stands.
    "questionnaire_answers_log": [
        ASKED | {"item": "calm", "response": "No", "value": 0, "reversed": True},
        ASKED | {"item": "calm", "response": "Yes", "value": 1, "reversed": True},
        ASKED | {"item": "why", "response": '"a\tb\n安静', "value": None, "reversed": False},
    ],
    "questionnaire_scores": [ASKED | {"scale": "tension", "value": 2.5, "finished": True}],
}


def validator_errors(root, cache):
    """What `bids-validator-deno` finds when it is run as its launcher does, less the network."""
    rights = ["--allow-read", "--allow-env", "--allow-write", "--allow-run=git", "--allow-sys"]
    bundle = files("bids_validator_deno") / "bids-validator.js"
    offline = ["--deny-net", "--no-remote", "--no-npm"]
    done = subprocess.run(
        [find_deno_bin(), "run", *rights, *offline, str(bundle), root, "--json"],
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(cache)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.stdout, done.stderr
    issues = json.loads(done.stdout)["issues"]["issues"]
    return [issue for issue in issues if issue["severity"] == "error"]


def table(path):
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    root, first = tmp_path_factory.mktemp("bids"), session()
    first.markers += [Marker(START - 2, '"early\t安静', {"text": 'a "b"\n'})]
    first.tables |= QUESTIONNAIRES
    sources = [first, session(drift=0, resumes=first.info.id), session(drift=1e-4)]
    export(sources + [session(code) for code in ("P-01", "p01", "王")], "bids", root, warn=print)
    return root


def test_questionnaires_go_with_their_recording(dataset):
    answers, scores = sorted(dataset.rglob("*_beh.tsv"))
    assert answers.relative_to(dataset).as_posix() == (
        "sub-P01/ses-01/beh/sub-P01_ses-01_task-mattstress_acq-answers_run-1_beh.tsv"
    )
    assert table(answers)[["item", "response", "value"]].values.tolist() == [
        ["calm", "Yes", "1"],
        ["why", "″a b 安静", "n/a"],
    ]
    assert table(scores)[["name", "value"]].values.tolist() == [["mood.tension", "2.5"]]
    assert float(table(scores).onset_s[0]) == pytest.approx(25 * 1.002, abs=1e-4)  # With drift.
    for path in (answers, scores):
        described = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
        assert set(described) == {"TaskName", *table(path).columns}


def test_participants_sessions_and_runs_do_not_collide(dataset):
    assert sorted(
        path.stem.replace("_task-mattstress", "") for path in dataset.rglob("*.vhdr")
    ) == [
        "sub-P01_ses-01_run-1_eeg",
        "sub-P01_ses-01_run-2_eeg",
        "sub-P01_ses-02_run-1_eeg",
        "sub-P01x2_ses-01_run-1_eeg",
        "sub-P_ses-01_run-1_eeg",
        "sub-p01x3_ses-01_run-1_eeg",
    ]
    assert list(table(dataset / "participants.tsv").stresslab_code) == ["P01", "P-01", "p01", "王"]
    scans = table(dataset / "sub-P01/ses-01/sub-P01_ses-01_scans.tsv")
    assert list(scans.notices) == ["simulated EEG"] * 2


def test_events_hold_blocks_trials_and_ratings(dataset):
    path = next(dataset.glob("sub-P01/ses-01/eeg/*run-1_events.tsv"))
    assert list(json.loads(path.with_suffix(".json").read_bytes())) == list(table(path).columns)
    events = table(path).set_index("trial_type")
    block, trial = events.loc["block/sums"], events.loc["trial"]
    assert list(block[["phase", "condition", "level", "eyes"]]) == [
        "task",
        "stress",
        "hard",
        "open",
    ]
    assert float(block.duration) == pytest.approx(25 * 1.002)
    assert list(trial[["sample", "problem", "response_time"]]) == ["4008", "-3+4", "1.5"]
    assert events.loc["rating"].rating == "7"
    assert list(events.loc[["probe/0.5", "probe/13.0"]].condition) == ["n/a", "stress"]


def test_the_validator_finds_no_error_but_the_one_planted(dataset, data, tmp_path):
    real = [read(data / "eegmat/Subject01_2.edf"), read(data / "formats/emotiv-epoc.edf")]
    root = shutil.copytree(dataset, tmp_path / "bids")
    export(real, "bids", root, warn=print)
    (root / "stray.txt").write_text("no part of BIDS")
    errors = validator_errors(root, tmp_path / "cache")
    assert [(e["code"], e["location"]) for e in errors] == [("NOT_INCLUDED", "/stray.txt")]


def test_a_lab_keeps_what_it_wrote_into_its_dataset(tmp_path):
    export(session(), "bids", tmp_path)
    people = tmp_path / "participants.tsv"
    people.write_bytes(b"\xef\xbb\xbfparticipant_id\tage\r\nsub-P01\t31\r\n")
    (tmp_path / "README").rename(tmp_path / "README.md")
    before = contents(tmp_path)
    export([session(drift=0), session("P02")], "bids", tmp_path)
    after = contents(tmp_path)
    assert [path for path in before if before[path] != after[path]] == [people]
    assert table(people).values.tolist() == [["sub-P01", "31", "n/a"], ["sub-P02", "n/a", "P02"]]
    assert (tmp_path / "sub-P01/ses-02").is_dir() and not (tmp_path / "README").exists()


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(ExportError, match="no BIDS dataset"):
        export(session(), "bids", tmp_path)
    assert len(contents(tmp_path)) == 1
