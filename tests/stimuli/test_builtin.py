"""Every built-in protocol, from start to end in the real window."""

import sys

import pytest

from protocols import builtin_names, load
from protocols.interaction.events import Mark
from protocols.running.engine import Options
from protocols.running.headless import simulate
from tests.stimuli.staged import Staged

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="drives X11 and PulseAudio")

LEVELS = "level-1 level-2 level-3 level-4"
MATT = f"welcome practice before-rest rest before-task {LEVELS} before-relaxation relaxation"
RATED = (
    f"consent welcome practice before-rest rest stress-rest before-task {LEVELS} stress-task "
    "before-relaxation relaxation stress-relaxation"
)
SITUATIONS = " ".join(f"listen-{n} recall-{n} valence-{n} arousal-{n}" for n in range(1, 7))
PROBLEMS = "before-calibration eyes-closed eyes-open before-problems " + " ".join(
    f"rest-{level} problem-{level} difficulty-{level}" for level in ("hard", "easy", "medium")
)
"""As seed 1 shuffles them."""
SETTLING = "settle before-rest rest stress-before"
RECOVERING = "recovery waiting stress-end debrief"
TSST = (
    f"consent {SETTLING} briefing preparation speech arithmetic stress-after sit-down {RECOVERING}"
)
RUNS = {
    # Name: time scale, sounds, tones, blocks. Deadlines keep their length at any scale, so
    # matt-stress is given time for whole trials.
    "anxiety-recall": (0.01, 7, 0, f"consent sound-check welcome baseline {SITUATIONS} debrief"),
    "calibration": (0.03, 0, 1, "welcome eyes-closed eyes-open"),
    "cold-pressor": (
        *(0.0002, 0, 0),
        f"consent screening {SETTLING} before-immersion ready get-ready immersion hand-out "
        f"stress-after pain {RECOVERING}",
    ),
    "demo": (
        *(0.02, 0, 1),
        "welcome eyes-closed eyes-open rest before-task level-1 level-2 rest-again debrief",
    ),
    "exam": (
        *(0.001, 0, 0),
        "consent welcome before stress-before exam welcome-back after stress-after",
    ),
    "matt-control": (0.002, 0, 0, MATT),
    "matt-control-rated": (0.002, 0, 0, RATED),
    "matt-stress": (0.011, 0, 0, f"{MATT} debrief"),
    "matt-stress-rated": (0.002, 0, 0, f"{RATED} debrief"),
    "mist-adaptive": (
        *(0.002, 0, 0),
        f"consent welcome practice before-rest rest stress-before before-task {LEVELS} "
        "stress-after before-relaxation relaxation debrief",
    ),
    "n-back": (
        *(0.002, 0, 0),
        "consent before-rest rest stress-before rules practice "
        + " ".join(f"before-{n}-back {n}-back stress-{n}-back" for n in (1, 2, 3))
        + " before-relaxation relaxation",
    ),
    "serial-subtraction": (0.001, 0, 0, "consent before-rest rest before-task subtraction result"),
    "stroop": (
        *(0.002, 0, 0),
        "consent before-rest rest stress-before rules practice before-congruent congruent "
        "stress-congruent before-conflict conflict stress-conflict before-relaxation relaxation",
    ),
    "tsst": (0.0002, 0, 0, TSST),
    "tsst-control": (0.0002, 0, 0, TSST),
    "vr-iq": (
        *(0.001, 0, 3),
        "consent before-baseline baseline stress-baseline vr-on vr vr-off before-post-vr post-vr "
        "stress-post-vr before-reasoning reasoning before-post-iq post-iq stress-post-iq debrief",
    ),
    "word-problems-audio": (0.01, 4, 4, f"consent sound-check {PROBLEMS}"),
    "word-problems-visual": (0.01, 0, 4, f"consent {PROBLEMS}"),
}
ACTIONS = ("screen/", "response/", "timeout", "confirm")


def by_block(marks):
    """The screens and responses of each block, with the item or problem that each showed."""
    blocks, inside = {}, []
    for mark in marks:
        kind, _, name = mark.label.partition("/")
        if kind == "block_start":
            inside = blocks[name] = []
        elif kind == "block_end":
            inside = []
        elif mark.label.startswith(ACTIONS):
            inside.append((mark.label, mark.detail.get("item"), mark.detail.get("problem")))
    return blocks


def check(name, marks):
    scale, sounds, tones, order = RUNS[name]
    protocol = load(name).protocol
    events = simulate(protocol, Options(1, time_scale=scale, autopilot=True))
    virtual = [event for event in events if isinstance(event, Mark)]

    def having(source, *prefixes):
        return [mark for mark in source if mark.label.startswith(prefixes)]

    edges = [f"block_{edge}/{block}" for block in order.split() for edge in ("start", "end")]
    assert [m.label for m in having(marks, "run_", "block_")] == ["run_start", *edges, "run_end"]
    assert marks[-1].detail["outcome"] == "completed"
    details = [[mark.detail for mark in having(each, "block_")] for each in (marks, virtual)]
    assert details[0] == details[1]
    times = [mark.time for mark in having(marks, "run_", "block_", *ACTIONS)]
    assert times == sorted(times)

    real, expected = by_block(marks), by_block(virtual)
    for block in protocol.schedule(1, 0):
        ours, theirs = real[block.name], expected[block.name]
        # How far a timed block gets depends on how busy the machine is.
        reach = min(len(ours), len(theirs)) if block.limit_s() else None
        assert ours and ours[:reach] == theirs[:reach], block.name

    starts, ends = having(marks, "sound_start"), having(marks, "sound_end")
    screens = having(marks, "screen/listen", "screen/sound-check")
    assert len(starts) == len(ends) == len(having(virtual, "sound_start")) == sounds
    for screen, start, end in zip(screens, starts, ends, strict=True):
        assert screen.time < start.time <= end.time
    assert [mark.label for mark in having(marks, "tone")] == ["tone"] * tones


@pytest.mark.timeout(1200)
def test_every_built_in_protocol_runs_to_its_end_with_its_markers_in_order(null_sink, subtests):
    assert list(RUNS) == builtin_names()
    with Staged() as run:
        for name, (scale, *_) in RUNS.items():
            file = load(name)
            run.start(
                file.text, folder=file.folder, windowed=True, autopilot=True, time_scale=scale
            )
            run.until(kind="Returned")
            with subtests.test(name):
                assert not [e for e in run.events if e["kind"] in ("Error", "Notice", "Network")]
                check(name, [Mark(m["time"], m["label"], m["detail"]) for m in run.marks()])
