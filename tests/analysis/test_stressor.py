"""The check's answer to "Did the stressor work?", and its findings on further devices."""

import json
from dataclasses import replace

import numpy as np
import pytest

from analysis.body import measure
from analysis.check import check, check_file
from analysis.check.stressor.answer import stressor
from analysis.check.stressor.change import noise_margin
from analysis.check.stressor.timeline import timeline
from analysis.signals.review import Review, review_path
from drivers.replay.driver import Replay
from recording.hdf5 import write
from recording.model import Gap, Marker, Recording
from tests.analysis.bodies import embodied
from tests.analysis.sessions import matt, noise, session

SHORT = [("rest", 40, {}), ("task", 40, {})]


def answer(recording):
    found = stressor(recording, measure(recording), recording.trials, [])
    return found, {change.name: change for change in found.changes}


def test_the_response_is_given_under_the_verdict_with_its_size_and_recovery(tmp_path):
    recording, truth = embodied(60)
    write(recording, path := tmp_path / "P01.h5")
    result = check_file(path)
    found = json.loads(json.dumps(result.to_json(), allow_nan=False))["stressor"]
    changes = {change["name"]: change for change in found["changes"]}
    beats_s = np.array(truth.beats_s)
    rest, task = (
        60 / np.diff(beats_s[(beats_s > a) & (beats_s < b)]).mean() for a, b in ((0, 60), (60, 300))
    )
    heart = changes["heart_rate_bpm"]
    assert (result.verdict, found["answer"], heart["direction"]) == ("usable", "response", "rose")
    assert heart["change"] == pytest.approx(task - rest, abs=0.3)
    assert heart["recovered_share"] == pytest.approx(1, abs=0.15)
    assert (changes["scl_us"]["direction"], changes["rmssd_ms"]["direction"]) == ("rose", "fell")
    assert found["not_measured"]["breathing"] == "not recorded" and "simulated" in found["text"]
    assert [row["block"] for row in found["blocks"]] == [name for name, *_ in matt(60)]
    html = result.html
    assert html.index("Usable") < html.index(found["text"]) < html.index("Rest vs task")
    assert "over the blocks" in html
    assert f"Manipulation check: Did the stressor work? {found['text']}" in result.summary()
    # Programs read the released unit, and people the field's.
    assert heart["unit"] == "a minute" and "Heart rate, bpm" in html and "a minute<" not in html


def test_what_is_drawn_is_never_called_not_measured():
    recording, _ = embodied(kinds=["resp"], blocks=[("rest", 12, {}), ("task", 50, {})])
    found, changes = answer(recording)
    assert "Breathing" in timeline(found, recording, [])[0].get_ylabel() and not changes
    measured, _, absent = found.lacking.partition("Not measured:")
    assert "breathing (needs 15 s of usable signal in rest)" in measured
    assert "heart" in absent and "breathing" not in absent and "breathing" in found.not_measured


def test_sessions_with_no_effect_show_none_and_are_as_usable():
    for seed in range(12):
        block_s = (10, 30, 60, 120)[seed % 4]
        recording, _ = embodied(block_s, ("ibi", "eda", "resp"), seed, responds=False, channels=1)
        found, changes = answer(recording)
        assert found.answer == "no clear response", (seed, found.text)
        assert not any(change.sign for change in changes.values()), seed
    assert check(recording).verdict == "usable"


def test_skin_that_drifts_from_the_start_is_no_response():
    recording, _ = embodied(60, ("eda",), responds=False)
    skin = recording.streams["eda"]
    skin.data += np.linspace(0, 6, len(skin.data), dtype=np.float32)[:, None]
    level = answer(recording)[1]["scl_us"]
    assert level.change > 2 and level.direction == "no clear change"


@pytest.mark.parametrize(("alike", "most"), [(0, 0.02), (0.5, 0.07), (0.8, 0.13)])
def test_the_margin_holds_for_noise_that_resembles_its_neighbours(alike, most):
    values = np.random.default_rng(0).normal(size=(600, 110))
    for at in range(1, 110):
        values[:, at] += alike * values[:, at - 1]
    beyond = [
        abs(row[50:62].mean() - row[62:].mean()) > noise_margin([row[50:62]], np.split(row[62:], 4))
        for row in values
    ]
    assert np.mean(beyond) < most


def replayed(data, subject, rest_s, task_s):
    """What the recorder gets from the real driver, on a clock that does not wait."""
    now = [1000.08]
    files = {p: data / "eegmat" / f"{subject}_{n}.edf" for p, n in (("rest", 1), ("task", 2))}
    driver = Replay(files, lambda: now[0])
    device = driver.open()
    driver.read()
    driver.follow(1000 + rest_s, "task", "open")
    now[0] += rest_s + task_s
    chunk = driver.read()
    frame = session(noise(1), [("rest", rest_s, {}), ("task", task_s, {})])
    markers = sorted([*frame.markers, *chunk.markers], key=lambda marker: marker.time)
    return Recording(frame.info, device, chunk.data, chunk.stamps, chunk.stamps, markers)


def test_a_replay_of_eegmat_shows_the_rise_of_the_real_heart(data):
    recording = replayed(data, "Subject00", 60, 140)
    found = check(recording).stressor
    heart = found.changes[0]
    assert (found.answer, heart.name, heart.direction) == ("response", "heart_rate_bpm", "rose")
    assert "replayed" in found.text and 60 < heart.baseline < heart.task - 5 < 110
    beats = found.body.beats
    seams = [marker.time for marker in recording.markers if marker.kind == "replay"]
    assert len(seams) >= 4
    assert not any(((beats.time - beats.interval_s < t) & (beats.time > t)).any() for t in seams)


def test_no_heart_is_invented(data):
    found, changes = answer(replayed(data, "Subject13", 60, 40))
    assert found.answer == "cannot tell" and not changes
    assert "no heartbeat found in rest" in found.lacking and "no heartbeat" in found.text


def test_corrected_beats_count_and_a_damaged_review_is_named(tmp_path):
    recording, truth = embodied(kinds=["ecg"], blocks=SHORT)
    write(recording, path := tmp_path / "P01.h5")
    Review().with_beat(truth.beats_s[20], False).save(path)
    found = check_file(path).stressor
    assert "0 added, 1 removed" in " ".join(found.notes)
    assert np.abs(found.body.beats.time - 1000 - truth.beats_s[20]).min() > 0.5
    review_path(path).write_text("{")
    assert "The review is not used" in " ".join(check_file(path).stressor.notes)


def trials(phase, level, right, wrong, time_s):
    outcomes = ["correct"] * right + ["incorrect"] * wrong
    times_s = np.random.default_rng(right).normal(time_s, 0.2, len(outcomes)).tolist()
    common = {"phase": phase, "level": level}
    return [
        common | {"outcome": o, "response_time_s": t}
        for o, t in zip(outcomes, times_s, strict=True)
    ]


def test_ratings_and_performance_answer_without_sensors():
    recording = session(noise(80), SHORT)
    rating = {"scale": "stress", "low": 0, "high": 100}
    recording.tables = {
        "ratings": [rating | {"value": 20, "onset": 1040.0}, rating | {"value": 65, "onset": 1080}],
        "trials": trials("task", "hard", 20, 20, 3) + trials("task", "easy", 38, 2, 1),
    }
    found, changes = answer(recording)
    assert found.answer == "response" and changes["rating/stress"].change == 45
    accuracy = changes["accuracy_percent"]
    assert (accuracy.against, accuracy.change, accuracy.direction) == ("level easy", -45, "fell")
    assert found.not_measured["heart"] == "not recorded"

    recording.tables["trials"] += trials("practice", "", 15, 5, 2)
    recording.tables["ratings"][1]["value"] = 25
    found, changes = answer(recording)
    assert found.answer == "no clear response" and changes["accuracy_percent"].against == "practice"
    assert not any(change.sign for change in changes.values())

    recording.tables["ratings"][1]["value"], recording.info.autopilot = 90, True
    assert answer(recording)[0].answer == "cannot tell"


def cut(stream, kept):
    return replace(
        stream, data=stream.data[kept], time=stream.time[kept], raw_time=stream.time[kept]
    )


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("gap", "a dropout of 5.02 s, at 0:20"),
        ("lost", "lost at 0:50"),
        ("late", "starts only at 0:20"),
        ("empty", "no samples"),
        ("noise", "no heartbeat found"),
        ("slipped", "unusable in task"),
    ],
)
def test_a_further_devices_fault_is_one_warning(fault, words):
    """It is the pulse sensor, which the ECG makes needless for the measures."""
    recording, _ = embodied(kinds=("ecg", "ppg"), blocks=SHORT)
    pulse = recording.streams["ppg"]
    since_s, random = pulse.time - 1000, np.random.default_rng(0).normal(10, 1, pulse.data.shape)
    kept = {"gap": (since_s < 20) | (since_s >= 25), "lost": since_s < 50, "late": since_s > 20}
    if fault in ("noise", "slipped"):
        spoilt = since_s >= (50 if fault == "slipped" else 0)
        pulse.data[spoilt] = random[spoilt]
    else:
        pulse = recording.streams["ppg"] = cut(pulse, kept.get(fault, since_s < 0))
    if fault == "gap":
        pulse.gaps = [Gap(pulse.time[1279], pulse.time[1280], 1280, "lost")]
    recording.markers.append(Marker(1052, "alarm/device/ppg", {"text": "The sensor is lost."}))
    result = check(recording)
    assert result.verdict == "usable with warnings" and result.stressor.answer == "response"
    (reason,) = result.reasons
    assert words in reason and "(ppg)" in reason


def test_a_strap_of_intervals_serves_and_a_lone_alarm_still_warns():
    recording, _ = embodied(kinds=["ibi"], blocks=SHORT)
    result = check(recording)
    assert (result.verdict, result.stressor.changes[0].direction) == ("usable", "rose")
    recording.markers.append(Marker(1001, "alarm/device/other", {"text": "It never came."}))
    assert check(recording).reasons == ["Alarm at 0:01: It never came."]
