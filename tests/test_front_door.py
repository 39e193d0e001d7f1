"""`import stresslab` gives what the commands give, as data frames and MNE objects."""

import json
import re
import runpy
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import stresslab
from analysis.signals.review import Review
from app.cli import cli
from protocols.interaction.events import Mark
from recording import hdf5
from recording.model import Channel, Gap, Marker
from stresslab.shadows import PACKAGES
from tests.analysis.sessions import noise, session, sine
from tests.protocols.runs import only, rows, run

ROOT = Path(__file__).parents[1]
RATE_HZ = 128
BOMB = "open('ran', 'w').close(); raise SystemExit('the wrong module was run')"
QUICK = """
name: quick
tasks: [rest-vs-task]
epochs: {length_s: 4}
features: [{step: band-power, power: log}]
learning: {models: [{model: lda}], paper: [{folds: 2}]}
"""
"""In place of the manual's recipe, whose figures take seconds to draw."""
pytestmark = pytest.mark.filterwarnings("ignore::stresslab.StressLabWarning")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Four people rest, do sums with less alpha, and rate their stress."""
    folder = tmp_path_factory.mktemp("lab") / "study"
    folder.mkdir()
    protocol = only("matt-stress", "rest", "level-1")
    short = [block.model_copy(update={"duration_s": 20}) for block in protocol.blocks]
    protocol = protocol.model_copy(
        update={"blocks": [*short, *only("vr-iq", "stress-baseline").blocks]}
    )
    for person in range(1, 5):
        events = run(protocol, seed=person)
        marks = [Marker(1002 + e.time, e.label, e.detail) for e in events if isinstance(e, Mark)]
        seconds = int(marks[-1].time) - 998
        made = session(noise(seconds, 4, RATE_HZ, person), (), RATE_HZ, participant=f"P0{person}")
        made.data[: 22 * RATE_HZ] += sine(22, 10, 8 + person, RATE_HZ)[:, None]
        made.markers = marks
        for table in ("trials", "ratings"):
            made.tables[table] = [r | {"onset": 1002 + r["onset"]} for r in rows(events, table)]
        hdf5.write(made, folder / f"P0{person}.h5")
    return folder


def command(*words):
    done = CliRunner().invoke(cli, [*map(str, words), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def python(folder, *arguments):
    options = {"cwd": folder, "capture_output": True, "text": True, "timeout": 380}
    return subprocess.run([sys.executable, *map(str, arguments)], **options)


def test_tables_are_those_of_the_csv_export(study, tmp_path):
    one = stresslab.read(str(study / "P01.h5"))
    stresslab.export(one, "csv", tmp_path)
    for name in ("markers", "blocks", "trials", "ratings"):
        ours, theirs = getattr(one, name), pd.read_csv(tmp_path / f"P01_{name}.csv")
        numbers = [c for c in theirs.select_dtypes("number").dropna(axis=1) if c != "sample"]
        assert len(ours) and any(column.endswith("_s") for column in numbers)
        np.testing.assert_allclose(ours[numbers].astype(float), theirs[numbers], atol=1e-6)
    exported = pd.read_csv(tmp_path / "P01_samples.csv", index_col="time_s")
    np.testing.assert_allclose(one.samples().reset_index(), exported.reset_index(), atol=1e-5)
    assert one.channels["name"].tolist() == ["Fp1", "Fp2", "O1", "O2"]
    assert one.gaps.empty and "cause" in one.gaps
    assert re.fullmatch(r"<Session P01.h5: 4 channels at 128 Hz, \d+ s, \d+ markers>", repr(one))


def test_a_response_and_its_feedback_carry_their_own_trial(study):
    one = stresslab.read(study / "P02.h5")
    trials = one.trials.set_index("trial")
    epochs = one.epochs(["screen/problem", "response/*", "screen/feedback"], 0, 0.1)
    about = epochs.metadata.query("block == 'level-1'")
    keys = about[about["label"].str.startswith("response/")]
    assert len(keys) > 2 and set(about["participant"]) == {"P02"}
    np.testing.assert_allclose(
        keys["time_s"] - trials.loc[keys["trial"], "onset_s"].to_numpy(),
        keys["response_time_s"],
        atol=1e-5,
    )
    assert (keys["label"] == "response/" + keys["response"]).all()
    shown = one.epochs("screen/feedback").metadata
    told = [m.detail["outcome"] for m in one.recording.markers if m.label == "screen/feedback"]
    assert shown["outcome"].tolist() == told == trials.loc[shown["trial"], "outcome"].tolist()
    assert len(epochs["label == 'screen/problem' and correct == True"]) == trials["correct"].sum()
    assert epochs.metadata.query("block == 'stress-baseline'")["trial"].isna().all()


def counted(lost, at):
    """Its last channel is the number of the sample as taken, on a clock that runs 0.1 % slow."""
    made = session(noise(30, 3, 100), rate_hz=100)
    kept = np.delete(np.arange(3000), lost)
    time = 1000 + kept * 0.01001
    channels = (*made.device.channels, Channel(name="count", type="misc", unit=""))
    return replace(
        made,
        device=made.device.model_copy(update={"channels": channels}),
        data=np.column_stack([made.data[kept], kept]).astype(np.float32),
        time=time,
        raw_time=time,
        gaps=[Gap(time[lost.start - 1], time[lost.start], lost.start, "no data")],
        markers=[
            Marker(1000.002 + n * 0.01001, "cue", {"n": n, "label": "own"}) for n in sorted(at)
        ],
    )


@settings(max_examples=4)
@given(st.integers(500, 1500), st.integers(1, 400), st.sets(st.integers(-50, 3050), max_size=30))
def test_epochs_are_on_their_samples_and_none_crosses_a_gap(first, length, at):
    stop = first + length
    at |= {200, 2500, first - 30, stop + 9, first - 32, stop + 11}
    one = stresslab.read(counted(slice(first, stop), at))
    with pytest.warns(stresslab.StressLabWarning, match=r"epochs were dropped: .*\d+ for a gap"):
        epochs = one.epochs("cue", -0.1, 0.3, baseline=None)
    whole = {n for n in at if 10 <= n < first - 30 or stop + 10 <= n < 2970}
    # By its rounding, MNE may also take an epoch that only borders on the gap for spoilt.
    assert whole - {first - 31, stop + 10} <= set(epochs.metadata["n"]) <= whole
    assert epochs.metadata.loc[:, ["label", "own_label"]].iloc[0].tolist() == ["cue", "own"]
    wanted = epochs.metadata["n"].to_numpy()[:, None] + np.arange(-10, 31)
    np.testing.assert_array_equal(epochs.get_data("count")[:, 0], wanted)


def test_no_epoch_crosses_what_is_bad_whatever_was_done_to_the_raw(tmp_path):
    made = counted(slice(1000, 1100), [300, 600, 990, 1400, 1700, 2000, 2300, 2800])
    made.data[1310, 0] = np.nan
    made.data[1850:2050, :3] = 5
    made.tables["bad"] = [{"start": made.time[1605], "end": made.time[1610]}]
    made.markers = sorted(
        [*made.markers, Marker(made.time[2210], "replay/switch")], key=lambda one: one.time
    )
    hdf5.write(made, path := tmp_path / "a.h5")
    Review(bad_channels=["Fp2"], bad_stretches_s=[(6.1, 6.2)]).save(path)
    one = stresslab.read(path)
    raw = one.to_mne()
    causes = ["REVIEW", "ACQ_SKIP", "NAN", "NO_SIGNAL", "UNUSABLE", "SEAM"]
    assert raw.info["bads"] == ["Fp2"]
    assert {f"BAD_{cause}" for cause in causes} <= set(raw.annotations.description)
    changed = raw.set_annotations(None).crop(2).resample(50, method="polyphase", verbose="error")
    with pytest.warns(stresslab.StressLabWarning, match="6 of 8 epochs") as said:
        epochs = one.epochs("CUE", -0.1, 0.3, raw=changed, baseline=None)
    assert said[0].filename == __file__
    assert [log[0] for log in epochs.drop_log if log] == [f"BAD_{cause}" for cause in causes]
    np.testing.assert_allclose(epochs.get_data("count")[:, 0, 5], [300, 2800], atol=0.5)
    with pytest.raises(stresslab.AnalysisError, match="not of this recording"):
        stresslab.read(counted(slice(5, 9), [300])).epochs("cue", raw=changed)
    with pytest.raises(stresslab.AnalysisError, match=r"No epoch is left of 8: .*a gap"):
        one.epochs("cue", -15, 15)
    with pytest.raises(stresslab.AnalysisError, match=r"'switch'\. There are replay/switch"):
        one.epochs(["cue", "switch"])


def test_check_gives_what_the_command_gives(manual, study, tmp_path):
    checked, path = manual["checked"], shutil.copy(study / "P01.h5", tmp_path)
    assert {file.suffix for file in study.iterdir()} == {".h5"}
    assert checked.to_json() == command("check", path) | {"report": None}
    assert checked.verdict in repr(checked) and checked.channels["kept"].all()
    alpha = checked.band_power.query("band == 'alpha'")["change_from_rest"]
    assert alpha.iloc[-1] < -0.5
    assert checked.performance["trials"].sum() == checked.session.trials["correct"].count()
    assert "name" in checked.changes and checked.stress_index.empty
    assert (study.parent / "P01.html").read_bytes() == (tmp_path / "P01.check.html").read_bytes()
    assert stresslab.body(checked).beats.empty


def test_body_gives_what_the_command_gives_with_the_review(data, tmp_path):
    lines = (data / "body" / "bio_resting_5min_100hz.csv").read_text().splitlines()
    (path := tmp_path / "rest.csv").write_text("\n".join(lines[:6001]))
    with pytest.raises(stresslab.MissingFactsError, match="rate=") as error:
        stresslab.body(path)
    assert "--" not in str(error.value).replace(str(path), "")
    plain = stresslab.body(path, rate=100)
    Review(removed_beats_s=[plain.beats["time_s"][9]]).save(path)
    found, said = stresslab.body(plain), command("body", path, "--rate", 100)
    assert len(found.beats) == len(plain.beats) - 1
    np.testing.assert_allclose(found.beats["time_s"], said["beats_s"], atol=1e-4)
    np.testing.assert_allclose(found.breaths["time_s"], said["breaths_s"], atol=1e-4)
    assert found.overall["heart_rate_bpm"] == said["heart_rate_bpm"]
    assert found.course["heart_rate_bpm"].mean() == pytest.approx(said["heart_rate_bpm"], abs=2)
    assert found.blocks.empty and found.skin_responses.empty
    assert f"Heart: from ECG, {len(found.beats)} beats" in str(found)
    assert f"heart_rate_bpm {said['heart_rate_bpm']:.1f}" in repr(found)


@pytest.fixture(scope="module")
def manual(study):
    """The names that the manual's code leaves, run in the folder that holds the study."""
    page, names = (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), {}
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        patch.chdir(study.parent)
        Path("quick.yaml").write_text(QUICK)
        code = "".join(re.findall(r"```python\n(.*?)```", page, re.S))
        exec(code.replace('"band-power"', '"quick.yaml"'), names)
    return names | {"warned": [str(one.message) for one in said]}


@pytest.fixture(scope="module", autouse=True)
def one_core():
    """Workers take seconds to start, and are left to the test of a script."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOKY_MAX_CPU_COUNT", "1")
        yield


def test_the_manuals_code_runs_and_its_table_names_what_there_is(manual, study):
    assert manual["evoked"].nave > 0 and len(manual["ratings"]) == 4
    assert manual["files"] == [study.parent / "P01.edf"]
    assert any("P04.h5" in text and "on request" in text for text in manual["warned"])
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    table = re.findall(r"^\| `(\w+)` \| `(\w+)` \| (.*)", page, re.M)
    assert len(table) == 6
    for verb, result, text in table:
        assert {verb, result} <= set(stresslab.__all__)
        assert set(re.findall(r"`(\w+)", text)) <= set(dir(getattr(stresslab, result)))


def test_summarize_gives_what_the_command_gives(manual, study, tmp_path):
    summary = manual["summary"]
    command("summarize", study, "--out", tmp_path, "--without", "P04.h5")
    for table in tmp_path.glob("*.csv"):
        assert (study.parent / "summary" / table.name).read_bytes() == table.read_bytes()
    for name in ("blocks", "blocks_wide", "contrasts"):
        theirs = pd.read_csv(tmp_path / f"{name}.csv").select_dtypes("number").dropna(axis=1)
        np.testing.assert_allclose(getattr(summary, name)[list(theirs)].astype(float), theirs, 1e-7)
    del summary.blocks["phase"]
    assert set(summary.blocks) <= set(summary.codebook["column"]) and "phase" in summary.blocks
    assert set(summary.evoked["channel"]) == {"Fp1", "Fp2", "O1", "O2"}
    assert repr(summary).startswith("<Summary study: 3 participants, 3 visits")


def test_analyze_gives_what_the_command_gives_and_fills_its_cache(manual, study, tmp_path):
    found = manual["found"]
    said = command("analyze", study, "--recipe", study.parent / "quick.yaml", "--out", tmp_path)
    assert (found.headline, said["steps_computed"]) == (said["headline"], 0)
    theirs = pd.read_csv(said["features"], keep_default_na=False)
    pd.testing.assert_frame_equal(found.features, theirs, check_dtype=False)
    assert dict(found.per_participant.to_numpy()) == said["headline"]["per_participant"]
    first, last = found.scores.iloc[0], found.scores.iloc[-1]
    assert (first["role"], last["role"]) == ("headline", "optimistic")
    assert first["balanced_accuracy"] == said["headline"]["balanced_accuracy"]
    saved = json.loads((study.parent / "results" / "results.json").read_text(encoding="utf-8"))
    call = f"stresslab.analyze({str(study)!r}, 'quick.yaml', task='rest-vs-task')"
    assert saved["command"] == call


def test_a_study_keeps_the_labels_of_its_table_through_every_verb(data, tmp_path):
    whole = stresslab.open_study(data / "eegmat")
    assert whole.participants.loc["Subject00", "age"] > 0
    part = stresslab.open_study(whole[name] for name in ("Subject01_1.edf", "Subject01_2.edf"))
    assert [one.blocks["phase"][0] for one in part] == ["rest", "task"]
    stresslab.export(part, "csv", tmp_path)
    assert pd.read_csv(tmp_path / "Subject01_2_blocks.csv")["phase"].tolist() == ["task"]
    with pytest.raises(stresslab.RecordingError, match="names 2 recordings"):
        whole["Subject01"]


def test_mistakes_are_told_with_their_remedy(study, tmp_path):
    one = stresslab.read(study / "P01.h5")
    assert len(stresslab.open_study(str(study / "P0*.h5"))) == 4
    assert len(stresslab.open_study([one, study / "P02.h5"])) == 2
    for error, text, call in [
        (stresslab.RecordingError, "There is no file", lambda: stresslab.read("none.h5")),
        (stresslab.RecordingError, "No file matches", lambda: stresslab.summarize("none/*.h5")),
        (stresslab.RecordingError, "It has markers", lambda: one.table("trails")),
        (stresslab.AnalysisError, "mean 'band-power'", lambda: stresslab.analyze(one, "bandpower")),
        (TypeError, "not a DataFrame", lambda: stresslab.summarize(one.trials)),
        (TypeError, "not a Study", lambda: stresslab.check(stresslab.open_study(study))),
        (TypeError, "no keyword 'job'", lambda: stresslab.summarize(study, job=1)),
        (TypeError, "rate= would change nothing", lambda: stresslab.check(one, rate=250)),
        (ValueError, "1 to 256", lambda: stresslab.summarize(study, jobs=-1)),
        (OSError, "Check the path", lambda: stresslab.summarize(study, out=one.path / "x")),
    ]:
        with pytest.raises(error, match=text):
            call()
    with pytest.raises(stresslab.ExportError, match=r"none\.h5") as failed:
        stresslab.export([one, "none.h5"], "edf", tmp_path)
    assert failed.value.written == [tmp_path / "P01.edf"]


def test_the_example_draws_its_figure(study, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(sys, "argv", ["", str(study), str(tmp_path / "alpha.png")])
    names = runpy.run_path(str(ROOT / "examples" / "study_figure.py"))
    names["plt"].close(names["figure"])
    rest, task = names["axes"].lines[-1].get_ydata()
    assert rest > 2 * task and (tmp_path / "alpha.png").stat().st_size > 10_000


def test_workers_run_from_an_unguarded_script_among_the_users_files(manual, study, tmp_path):
    for name in ("app", "protocols", "drivers", "stimuli", "utils"):
        (tmp_path / f"{name}.py").write_text(BOMB)
    (tmp_path / "analysis").mkdir()
    (tmp_path / "analysis" / "errors.py").write_text(BOMB)
    (tmp_path / "mine.py").write_text(
        "import sys, stresslab\n"
        "print('once', {'numpy', 'PySide6'} & set(sys.modules))\n"
        "found = stresslab.analyze(*sys.argv[1:], jobs=2)\n"
        "print(found.headline['balanced_accuracy'], {'PySide6', 'psychopy'} & set(sys.modules))\n"
    )
    done = python(tmp_path, "mine.py", study, study.parent / "quick.yaml")
    score = manual["found"].headline["balanced_accuracy"]
    assert done.stdout.splitlines() == ["once set()", f"{score} set()"], done.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("file", "text", "arguments"),
    [
        ("analysis.py", BOMB, ["-c", "import stresslab"]),
        ("recording/__init__.py", BOMB, ["-c", "from stresslab import read"]),
        ("analysis.py", "import stresslab", ["analysis.py"]),
        ("own/analysis.py", "", ["-c", "import os; os.chdir('own'); import analysis; "
                                       "os.chdir('..'); import stresslab"]),
        ("own/lettering.py", BOMB, ["-c", "import os, stresslab; os.chdir('own'); stresslab.read"]),
    ],
)  # fmt: skip
def test_a_users_file_in_our_packages_place_is_named_and_not_run(tmp_path, file, text, arguments):
    (path := tmp_path / file).parent.mkdir(exist_ok=True)
    path.write_text(text)
    said = python(tmp_path, *arguments).stderr.splitlines()[-1]
    shown = path.parent if path.stem == "__init__" else path
    assert said.startswith(f"ImportError: {shown} has the same name as StressLab's own package")
    assert f"Rename it, for example to my_{shown.name}" in said
    assert ("kernel again" in said) == (text == "")
    assert not list(tmp_path.rglob("ran"))


def test_every_package_that_the_verbs_import_is_guarded():
    ours = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    files = [file for name in ("stresslab", *PACKAGES) for file in (ROOT / name).rglob("*.py")]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    imported = set(re.findall(r"^ *(?:from|import) (\w+)", source, re.M))
    assert imported & ours == {"stresslab", *PACKAGES}
