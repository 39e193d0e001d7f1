"""The verdict covers the whole session, and the check shows whatever went wrong in it."""

import ast
import json
import re
from pathlib import Path

import pytest

from analysis.check import check
from analysis.check.incidents import SPOILT_STIMULUS
from analysis.check.markers import ENDED_BY, MISHAPS, ORDINARY, REPORTED
from recording.model import Marker
from tests.analysis.sessions import noise, session, sine
from tests.analysis.test_check import checked, without

ROOT = Path(__file__).parents[2]
WARNED = "usable with warnings"


def run(*markers, outcomes=("correct",) * 8, **info):
    """Rest to 1008, two task blocks of four 2 s trials, a silent task, and a rating at 1028."""
    task = {"phase": "task"}
    blocks = [("rest", 8, {}), ("L1", 8, task), ("L2", 8, task), ("count", 4, task)]
    recording = session(noise(30), [*blocks, ("rating", 2, {})], **info)
    recording.tables["trials"] = [
        {"block": f"L{1 + n // 4}", "phase": "task", "onset": 1008.0 + 2 * n, "deadline_s": 1.5}
        | {"outcome": outcome, "response_time_s": 1.0 if "correct" in outcome else None}
        for n, outcome in enumerate(outcomes)
    ]
    rating = {"block": "rating", "onset": 1028.0, "response_time_s": 2.0, "value": 3}
    recording.tables["ratings"] = [rating]
    recording.markers += [Marker(1028, "screen/rating"), *(Marker(*m) for m in markers)]
    recording.markers.sort(key=lambda marker: marker.time)
    return recording


def one_reason(recording, verdict, words):
    result = check(recording)
    assert result.verdict == verdict
    assert len(result.reasons) == 1 and words in result.reasons[0], result.reasons
    return result


@pytest.mark.parametrize("subject", ["focus", "keyboard"])
@pytest.mark.parametrize("stored", ["invalid", "timeout"])
def test_trials_without_keys_are_invalid_in_new_and_released_files(subject, stored):
    outcomes = ["correct", stored, stored, "timeout", *["correct"] * 4]
    recording = run((1010.5, f"{subject}_lost"), (1013, f"{subject}_back"), outcomes=outcomes)
    result = one_reason(recording, WARNED, "2 of 8 trials, in L1")
    level = result.levels[0]
    assert (level.trials, level.timeouts, level.invalid, level.accuracy) == (2, 1, 2, 0.5)
    assert "2 invalid" in "".join(result.summary())


def test_a_focus_that_never_comes_back_spoils_the_session(tmp_path):
    recording = run((1009.5, "focus_lost"), outcomes=["correct", *["timeout"] * 7])
    result = checked(recording, tmp_path)
    assert result.verdict == "not usable" and "7 of 8" in result.reasons[0]
    assert result.levels[1].accuracy is None and "No response at all" not in result.html


def test_a_focus_loss_that_cost_nothing_is_only_listed():
    result = check(run((1002, "focus_lost"), (1003, "note/cough"), (1005, "focus_back")))
    assert result.verdict == "usable"
    assert [(r.time_s, r.duration_s) for r in result.remarks] == [(2, 3), (3, None)]
    assert "Note at 0:03: cough" in result.summary()
    assert check(run((1002, "focus_lost"), autopilot=True)).verdict == "usable"
    lost_window = check(run((1002, "focus_lost"), (1003, "stimulus_lost")))
    assert len(lost_window.reasons) == 1


def test_blocks_with_no_response():
    one_reason(run(outcomes=["correct"] * 4 + ["timeout"] * 4), WARNED, "at all came in L2.")
    one_reason(run(outcomes=["timeout"] * 8), "not usable", "at all came in L1, L2.")
    assert check(run(outcomes=[])).verdict == "usable"
    assert check(run(outcomes=["correct"] * 4 + ["unfinished"])).verdict == "usable"


def test_a_rating_can_be_hindered_or_lost():
    one_reason(run((1027, "focus_lost"), (1029, "focus_back")), WARNED, "awaited in rating")
    recording = run()
    del recording.tables["ratings"]
    one_reason(recording, WARNED, "No answer is stored for rating")


def test_a_wrong_rate_is_said_once():
    recording = run((1010, "alarm/rate", {"text": "Wrong rate."}))
    recording.device = recording.device.model_copy(update={"stated_rate_hz": 256})
    one_reason(recording, WARNED, "256 Hz, but sent 250 Hz")
    recording = session(noise(10))
    recording.time = 1000 + (recording.time - 1000) * 1.25
    one_reason(recording, WARNED, "came at 200 Hz")
    recording.info.warnings.append("The rate is given as 250 Hz, but the time stamps show 200.")
    assert "\n".join(one_reason(recording, WARNED, "show 200").summary()).count("show 200") == 1


def test_markers_outside_the_signal():
    one_reason(run((990, "lsl/early")), WARNED, "by up to 10.0 s: 1 of 12 markers")
    assert check(run((999, "override", {"warning": "Low disk"}))).verdict == "usable"
    recording = run(outcomes=[])
    recording.time = recording.time + 1.7e9
    one_reason(recording, "not usable", "another clock")


def test_the_stored_mains_frequency_is_used():
    recording = session(noise(8) + sine(8, 50, 10)[:, None])
    recording.device = recording.device.model_copy(update={"mains_hz": 60})
    assert check(recording).quality.mains_hz == 60


def test_an_alarm_that_a_gap_explains_is_not_said_twice():
    recording = without(run((1003, "alarm/signal"), (1004, "alarm_end/signal")), 500, 1000)
    assert one_reason(recording, WARNED, "a dropout of").remarks[0].kind == "alarm"


@pytest.mark.parametrize(
    ("label", "detail", "verdict", "words"),
    [
        ("alarm/of the future", {"text": "It melts."}, WARNED, "It melts."),
        ("alarm/of the future", {}, WARNED, "of the future"),
        ("alarm/disk", {}, WARNED, "study folder"),
        ("alarm/signal", {}, WARNED, "No signal"),
        ("notice", {"text": "The index is off.", "key": "index"}, "usable", "index is off"),
        ("notice", {"text": "The picture of a.mp4 ended.", "key": ""}, WARNED, "a.mp4"),
        ("console_lost", {}, "usable", "console closed"),
        ("tone_missing", {}, "usable", "No tone"),
        ("sound_missing", {}, WARNED, "did not play"),
        ("sound_end", {"dropouts": 2}, WARNED, "dropouts"),
        ("replay/gap", {}, WARNED, "gap in its file"),
        ("lsl/go", {"stamped": "on arrival"}, WARNED, "may be late"),
    ],
)
def test_each_incident_is_shown(label, detail, verdict, words):
    recording = session(noise(6))
    recording.markers.append(Marker(1002, label, detail))
    result = check(recording)
    assert result.verdict == verdict and words in json.dumps(result.to_json())
    assert "\n".join(result.summary()).count(words) == 1


def test_the_page_shows_the_headsets_warnings_and_every_reported_kind(tmp_path):
    kinds = [*MISHAPS, *ENDED_BY, "notice/<b>", "note/x", "override/y"]
    recording = run(*((1001, kind) for kind in kinds))
    recording.device = recording.device.model_copy(update={"warnings": ("No unit.",)})
    result = checked(recording, tmp_path)
    assert len(result.remarks) == len(kinds) and "&lt;b&gt;" in result.html
    assert "On connecting the headset: No unit." in result.reasons
    assert all(
        r.text.replace("'", "&#39;") in result.html for r in result.remarks if r.text != "<b>"
    )


def labels_in(tree):
    """The texts that reach a marker's label, with * for what is filled in."""
    assigned = {}
    for node in ast.walk(tree):
        for target in node.targets if isinstance(node, ast.Assign) else ():
            both = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)
            pairs = [(target, node.value)]
            for name, value in zip(target.elts, node.value.elts, strict=False) if both else pairs:
                assigned.setdefault(ast.unparse(name), []).append(value)

    def texts(node):
        match node:
            case ast.Constant(str(text)):
                return [text]
            case ast.JoinedStr(parts):
                return [
                    "".join(
                        getattr(p, "value", "") if isinstance(p, ast.Constant) else "*"
                        for p in parts
                    )
                ]
            case ast.IfExp(_, one, other):
                return texts(one) + texts(other)
            case ast.Name(name):
                return [text for value in assigned.pop(name, []) for text in texts(value)]
        return []

    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            called = ast.unparse(node.func)
            if called.rpartition(".")[2] in ("Mark", "Marker", "Cue"):
                for given in [
                    *node.args[1:2],
                    *(k.value for k in node.keywords if k.arg == "label"),
                ]:
                    yield from texts(given)
            elif "_at_next_flip." in called and node.args and isinstance(node.args[-1], ast.Tuple):
                yield from texts(node.args[-1].elts[0])


def unclassified(labels):
    kinds = {label.partition("/")[0] for label in labels}
    known = ORDINARY | REPORTED
    return {k for k in kinds if not any(re.fullmatch(k.replace("*", ".*"), n) for n in known)}


def test_the_check_knows_every_kind_of_marker_that_a_run_can_store():
    sources = [*(ROOT / "recording").glob("*.py")]
    for package in ("app", "drivers", "protocols", "stimuli"):
        sources += (ROOT / package).rglob("*.py")
    texts = [path.read_text(encoding="utf-8") for path in sources]
    labels = {label for text in texts for label in labels_in(ast.parse(text))}
    assert {"console_lost", "tone_missing", "block_end/*", "distractor"} <= labels
    assert not unclassified(labels), "Add these to analysis/check/markers.py."
    assert unclassified(labels_in(ast.parse("Mark(0, f'melted/{x}')"))) == {"melted"}
    # A marker that is built in a way that the scan cannot follow is still in the manual.
    for page in ("file-format.md", "protocols.md"):
        section = (ROOT / "docs" / page).read_text(encoding="utf-8").split("## Markers")[1]
        cells = re.findall(r"^\| (`[^|]*)\|", section.split("\n## ")[0], re.MULTILINE)
        assert cells and not unclassified(re.findall("`([^`]*)`", " ".join(cells)))
    for opening in SPOILT_STIMULUS.pattern.split("|"):
        assert any(re.search(opening, text) for text in texts)
