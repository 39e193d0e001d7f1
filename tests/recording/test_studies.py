import pickle
import shutil

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recording import RecordingError, hdf5, read
from recording.exports import export
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.typed_facts import facts_as_typed, typed_facts
from recording.model import Channel, Device, Gap, Marker, Recording, SessionInfo
from recording.sheets.people import traits_in
from recording.studies import is_study, open_study
from recording.studies.stretches import eyes_of, phase_of


def session(path, participant="P01", markers=(), kind="real", **info):
    """Thirty seconds at 100 Hz, from 500 s on."""
    channels = tuple(Channel(name=name) for name in ("Fp1", "Fp2", "Cz"))
    device = Device(name="Noise", channels=channels, rate_hz=100, kind=kind)
    data = np.random.default_rng(len(path.name)).normal(0, 10, (3000, 3)).astype("f4")
    time = 500 + np.arange(3000) / 100
    recording = Recording(SessionInfo(participant=participant, **info), device, data, time, time)
    recording.markers = list(markers)
    if path.suffix:
        path.parent.mkdir(parents=True, exist_ok=True)
        hdf5.write(recording, path)
    return recording


def loaded(entry):
    return pickle.loads(pickle.dumps(entry.load))()


def blocks(recording):
    zero = recording.time[0]
    return [
        (b.phase, b.condition, b.level, b.eyes, round(b.start - zero, 2), round(b.end - zero, 2))
        for b in recording.blocks
    ]


def copy(source, folder, name=None):
    folder.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(source, folder / (name or source.name))


def test_eegmat_is_labelled_and_has_traits(data):
    study = open_study(data / "eegmat")
    assert (study.kind, len(study.entries), study.problems) == ("eegmat", 48, [])
    assert "Zyma" in study.credit
    rest, task = study.entries[2:4]
    assert rest.participant == "Subject01"
    assert rest.traits.items() >= {"sex": "F", "age": 18, "count_quality": 1}.items()
    assert rest.traits["subtractions"] == 29.35
    assert blocks(loaded(rest)) == [("rest", "rest", "", "closed", 0, 62)]
    assert blocks(loaded(task)) == [("task", "arithmetic", "", "closed", 0, 62)]
    assert loaded(task).info.participant == "Subject01"


def test_a_nested_and_incomplete_download_names_what_is_amiss(data, tmp_path):
    home = tmp_path / "physionet.org/files/eegmat/1.0.0"
    for folder, name in [(home, "01_1"), (home, "01_2"), (home, "03_1"), (home / "old", "01_1")]:
        copy(data / f"eegmat/Subject{name}.edf", folder)
    (home / "other.edf").touch()
    (home / "._Subject03_2.edf").touch()
    study = open_study(tmp_path)
    assert [entry.participant for entry in study.entries] == ["Subject01", "Subject01", "Subject03"]
    assert len(study.problems) == 4
    for words in (
        "second copies",
        "subject-info.csv is missing",
        "Subject03_2.edf is",
        "other.edf",
    ):
        assert any(words in problem for problem in study.problems)


def test_dasps_counts_each_participant_once(data, tmp_path):
    home = tmp_path / "DASPS_Database"
    source = copy(data / "dasps/S01.mat", home / "Raw data.mat")
    with h5py.File(copy(source, home / "Preprocessed data .mat", "S01preprocessed.mat"), "r+") as f:
        labels = f["labels"][()]
        del f["labels"]
    copy(data / "formats/emotiv-epoc.edf", home / "Raw data .edf", "S01.edf")
    study = open_study(tmp_path)
    assert [(e.participant, e.path) for e in study.entries] == [("S01", source)]
    assert (study.kind, study.problems) == ("DASPS", [])
    recording = loaded(study.entries[0])
    assert [b[:3] for b in blocks(recording)] == [
        ("task", f"situation-{k}", level) for k in range(1, 7) for level in ("listening", "recall")
    ]
    for block, clip in zip(recording.blocks, recording.segments(), strict=True):
        inside = np.flatnonzero((recording.time >= block.start) & (recording.time < block.end))
        assert (inside[0], len(inside)) == (clip.start, 1920)
    for scale, values in zip(("valence", "arousal"), labels, strict=True):
        rows = [row for row in recording.tables["ratings"] if row["scale"] == scale]
        assert [row["value"] for row in rows] == list(values)
        assert (rows[3]["condition"], rows[3]["level"]) == ("situation-2", "recall")


def test_sam40_prefers_the_filtered_files_and_has_ratings(data, tmp_path):
    home, source = tmp_path / "Data", data / "sam40/Relax_sub_1_trial1.mat"
    for name in ("Coordinates.locs", "scales.xls"):
        copy(data / "sam40" / name, home)
    for name in ("Arithmetic_sub_1_trial2", "Mirror_image_sub_1_trial3", "Relax_sub_1_trial1"):
        for folder in ("raw_data", "filtered_data"):
            copy(source, home / folder, f"{name}.mat")
    study = open_study(tmp_path)
    assert ({e.path.parent.name for e in study.entries}, study.problems) == ({"filtered_data"}, [])
    recordings = [loaded(entry) for entry in study.entries]
    assert [blocks(recording) for recording in recordings] == [
        [("rest", "relax", "trial-1", "open", 0, 25)],
        [("task", "arithmetic", "trial-2", "open", 0, 25)],
        [("task", "mirror-image", "trial-3", "open", 0, 25)],
    ]
    ratings = [[(r["scale"], r["value"]) for r in x.tables.get("ratings", [])] for x in recordings]
    assert ratings == [[], [("stress", 7)], [("stress", 7)]]
    assert len(recordings[0].device.eeg_indices) == 32


def test_a_study_folder_leaves_out_what_is_no_visit(tmp_path):
    session(tmp_path / "a.h5")
    session(tmp_path / "b/b.h5", "p01")
    session(tmp_path / "t.h5", "timing-test", protocol_name="timing-test")
    copy(tmp_path / "a.h5", tmp_path / "backup")
    (tmp_path / "c.journal").touch()
    (tmp_path / "d.h5").write_text("no")
    (tmp_path / "Participants.csv").write_text(
        "Code;Name;Sex;Age\np01;Ann;female;20,5\nTotal;;;x\n"
    )
    study = open_study(tmp_path)
    assert [(e.participant, e.path.name) for e in study.entries] == [
        ("P01", "a.h5"),
        ("P01", "b.h5"),
    ]
    assert study.entries[0].traits == {"sex": "F", "age": 20.5}
    said = sorted(problem[:9] for problem in study.problems)
    assert said == ["Left out ", "Participa", "c.journal", "d.h5 is d"]
    listed = open_study([tmp_path / "a.h5", tmp_path / "gone.h5"])
    assert len(listed.entries) == 1 and "gone.h5" in " ".join(listed.problems)
    assert len(loaded(listed.entries[0]).time) == 3000


def test_an_export_reads_back_with_its_blocks_ratings_and_notices(tmp_path):
    labels = {"phase": "task", "condition": "sums", "level": "2", "eyes": "closed"}
    markers = [
        Marker(501, "block_start/calm", {"phase": "rest"}),
        Marker(505, "pause"),
        Marker(507, "resume"),
        Marker(510, "block_end/calm", {"outcome": "completed"}),
        Marker(510, "block_start/work", labels),
        Marker(520, "block_end/work", {"outcome": "completed"}),
    ]
    original = session(tmp_path / "unsaved", "P-01", markers, "simulated", time_scale=0.5)
    original.time = original.time + 2 * (original.time >= 503)
    original.gaps = [Gap(502.99, 505, 300, "lost")]
    original.tables["ratings"] = [{"onset": 521.0, "scale": "stress", "value": 4, "level": "2"}]
    hdf5.write(original, tmp_path / "a.h5")
    export([tmp_path / "a.h5"], "bids", tmp_path / "bids")
    assert open_study(tmp_path).kind == "StressLab sessions"
    study = open_study(tmp_path / "bids")
    assert (study.kind, study.problems, study.entries[0].participant) == ("BIDS", [], "P-01")
    back = loaded(study.entries[0])
    assert blocks(back) == blocks(original) and back.notices == original.notices
    assert [(r["scale"], r["value"], r["level"]) for r in back.tables["ratings"]] == [
        ("stress", 4, "2")
    ]
    assert slice(300, 500) in back.bad_stretches


def test_foreign_bids_follows_its_tables(data, tmp_path):
    root, source = tmp_path / "ds1", data / "eegmat/Subject01_1.edf"
    eeg = root / "sub-01/ses-a/eeg"
    for task in ("restEC", "mixed", "oddball"):
        copy(source, eeg, f"sub-01_ses-a_task-{task}_eeg.edf")
    copy(source, root / "derivatives/clean/sub-01/eeg", "sub-01_task-x_eeg.edf")
    (root / "participants.tsv").write_text(
        "participant_id\tage\tsex\nsub-01\t30\tn/a\nsub-02\t1\tM\n"
    )
    (eeg.parent / "sub-01_ses-a_channels.tsv").write_text(
        "name\ttype\tunits\tstatus\nEEG Fp1\tVEOG\tuV\tgood\nEEG T3\tEEG\tuV\tbad\n"
        "ECG ECG\tEEG\tmV\tgood\n"
    )
    head = "onset\tduration\ttrial_type\n"
    (eeg / "sub-01_ses-a_task-mixed_events.tsv").write_text(
        f"{head}0\t20\tbaseline\n20\t30\tsums\n"
    )
    (root / "task-oddball_events.tsv").write_text(f"{head}1.5\t0.1\ttone\nn/a\tn/a\ttone\n")
    study = open_study(tmp_path)
    assert [entry.traits for entry in study.entries] == [{"age": 30}] * 3
    assert study.problems == ["participants.tsv lists people with no EEG: 02."]
    mixed, oddball, rest = map(loaded, study.entries)
    assert blocks(mixed) == [
        ("rest", "baseline", "", "open", 0, 20),
        ("task", "sums", "", "open", 20, 50),
    ]
    assert blocks(oddball) == [("task", "oddball", "", "open", 0, 62)]
    assert [m.time - oddball.time[0] for m in oddball.markers if m.label == "tone"] == [1.5]
    assert blocks(rest) == [("rest", "restEC", "", "closed", 0, 62)]
    types = {channel.name: channel.type for channel in rest.device.channels}
    assert [types[name] for name in ("Fp1", "T7", "ECG", "Fp2")] == ["eog", "misc", "ecg", "eeg"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_describes_any_set(tmp_path, encoding):
    session(tmp_path / "Raw/One.h5", markers=[Marker(500, "block_start/old")])
    session(tmp_path / "Raw/two.h5")
    session(tmp_path / "Raw/unlisted.h5")
    rows = [
        "My study",
        "File;Participant;Condition;Start s;End s;Eyes;Group",
        r"raw\one.H5;Zoë;Sums;10,5;40;;a",
        "Raw/One.h5;ZOË;Baseline;0;10,5;Closed;",
        "Raw/One.h5;Zoë;late;20;25;;",
        rf"C:\Data\{tmp_path.name}\Raw\two.h5;B;sums;;;;2",
        "gone.edf;C;rest",
        "Raw/two.h5;;rest",
    ]
    (tmp_path / "Study.csv").write_text("\n".join(rows), encoding=encoding)
    study = open_study(tmp_path)
    assert [(e.participant, e.traits) for e in study.entries] == [
        ("Zoë", {"group": "a"}),
        ("B", {"group": "2"}),
    ]
    one, two = map(loaded, study.entries)
    assert blocks(one) == [
        ("rest", "Baseline", "", "closed", 0, 10.5),
        ("task", "Sums", "", "open", 10.5, 30),
    ]
    assert "cut short" in one.info.warnings[0]
    assert blocks(two) == [("task", "Sums", "", "open", 0, 30)]
    causes = ("line 5: it overlaps", "line 7: there is no file", "no participant", "unlisted.h5")
    assert all(cause in text for cause, text in zip(causes, study.problems, strict=True))
    assert is_study(copy(tmp_path / "Study.csv", tmp_path, "other.csv"))


def test_a_table_and_the_caller_supply_facts(tmp_path):
    values = np.random.default_rng(0).normal(0, 0.01, (500, 2))
    np.savetxt(tmp_path / "a.csv", values, delimiter=",")
    table = tmp_path / "set.csv"
    table.write_text("file,participant,condition,rate,channels\na.csv,A,rest,250,Fp1 Fp2\n")
    assert not is_study(tmp_path / "a.csv")
    with pytest.raises(MissingFactsError, match="under: unit"):
        loaded(open_study(table).entries[0])
    recording = loaded(open_study(table, Facts(rate_hz=1, unit="mV")).entries[0])
    assert (recording.rate_hz, recording.channels) == (250, ["Fp1", "Fp2"])
    np.testing.assert_allclose(recording.data, values * 1000, rtol=1e-5)


def test_what_is_no_study_says_what_to_do(data, tmp_path):
    session(tmp_path / "unsaved")
    copy(data / "formats/channel-types.edf", tmp_path, "Subject01_1.edf")
    assert read(tmp_path / "Subject01_1.edf").channels
    with pytest.raises(RecordingError, match="file,participant,condition"):
        open_study(tmp_path)
    (tmp_path / "study.csv").write_text("file,participant,conditon\n")
    with pytest.raises(RecordingError, match="Rename 'conditon'"):
        open_study(tmp_path)
    with pytest.raises(RecordingError, match="several studies"):
        open_study(data)


def test_a_word_among_numbers_is_a_problem_and_totals_are_nobody(tmp_path):
    table, problems = tmp_path / "p.csv", []
    table.write_text(
        "id,age,arm\nA,２１,Drug\nB,#DIV/0!,drug\nC,30,\nTotal,51,\n", encoding="utf-8"
    )
    traits = traits_in(table, problems)
    assert traits == {"a": {"age": 21, "arm": "Drug"}, "b": {"arm": "Drug"}, "c": {"age": 30}}
    assert len(problems) == 1 and "line 3" in problems[0]


def test_rest_is_told_by_name():
    rests = "rest Rest2 RestingState pre_rest BASELINE relaxation restEC EyesClosed eyes-open EO"
    tasks = "stress interest restraint non-rest control eyesOpenStroop forest"
    assert {phase_of(name) for name in rests.split()} == {"rest"}
    assert {phase_of(name) for name in tasks.split()} == {"task"}
    assert [eyes_of(n) for n in ("restEC", "eyes_closed", "second")] == ["closed", "closed", "open"]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.dictionaries(st.sampled_from(["rate", "unit", "channels"]), st.text("0125.,e- uVHz")))
def test_typed_facts_are_refused_or_survive_retyping(typed):
    try:
        facts = typed_facts(typed)
    except RecordingError as error:
        assert "is no" in str(error)
    else:
        assert facts_as_typed(typed_facts(facts_as_typed(facts))) == facts_as_typed(facts)
