"""Both MATT conditions for some participants, with effects of known size in everything."""

from functools import cache

import numpy as np

from drivers.sim.synthetic_body import SyntheticBody, body_streams
from protocols.interaction.events import Mark, TableRow
from recording import hdf5
from recording.model import Channel, Device, Marker, Recording, SessionInfo, blocks_of
from tests.analysis.studies import Effect, _eeg
from tests.protocols.runs import made_of, run

SITES = ["Fp1", "Fz", "F3", "F4", "Cz", "O1"]
ACCURACY = {"control": 80, "stress": 60}
"""Per cent, on average."""
HEART_BPM = {"rest": 68, "control": 75, "stress": 88}
"""The simulated body's, once it has settled a few seconds into a block."""
BETA_GAIN = 3
"""At Cz, and so in the central region, in the task of the stress visit."""
ERROR_UV, ERROR_AT_S, ERROR_WIDTH_S = -8.0, 0.3, 0.04
"""A Gaussian at every electrode, after feedback on an error."""


@cache
def protocol_of(condition, rest_s, task_s):
    rest = {"type": "rest", "condition": condition, "duration_s": rest_s}
    task = {"type": "arithmetic", "phase": "task", "condition": condition, "duration_s": task_s}
    task["feedback"] = {"correct": "Correct", "incorrect": "Incorrect"}
    protocol = made_of(
        rest | {"name": "rest", "phase": "rest"},
        task | {"name": "level-1", "level": "L1"},
        task | {"name": "level-2", "level": "L2"},
        rest | {"name": "relaxation", "phase": "recovery"},
    )
    return protocol.model_copy(update={"name": f"matt-{condition}"})


def visit(person, condition, day, rest_s=20, task_s=30, rate_hz=128, kinds=("ibi", "eda")):
    """One session in memory. Its trials come every 1.5 s, whatever the protocol's pace."""
    seed, protocol = 100 * day + person, protocol_of(condition, rest_s, task_s)
    random = np.random.default_rng(seed)
    events = run(protocol, seed=seed, participant=f"P{person:02d}")
    marks = [e for e in events if isinstance(e, Mark) and e.label.startswith(("block_", "run_"))]
    markers = [Marker(e.time, e.label, e.detail) for e in marks]
    time = np.arange(-3 * rate_hz, (markers[-1].time + 3) * rate_hz) / rate_hz
    blocks = blocks_of(markers, time[-1])
    effects = [Effect("beta", "Cz", BETA_GAIN, {"phase": "task", "condition": "stress"})]
    data = _eeg(time, rate_hz, SITES, blocks, effects, person, day)
    example = next(e.values for e in events if isinstance(e, TableRow) and e.table == "trials")
    body, trials, ratings = SyntheticBody(seed), [], []
    for block in blocks:
        body.follow(block.start - time[0], block.phase, condition)
        labels = {"phase": block.phase, "condition": condition, "level": block.level}
        stress = {"control": 40, "stress": 70}[condition] if block.phase == "task" else 20
        rated = {"scale": "stress", "value": stress + int(random.integers(-9, 10))}
        rated |= {"block": f"after-{block.name}", "onset": block.end - 0.01, "low": 0, "high": 100}
        ratings.append(labels | rated | {"phase": "rating"})
        onsets = np.arange(block.start, block.end - 2, 1.5) if block.phase == "task" else []
        for number, onset in enumerate(onsets, 1):
            right = bool(100 * random.random() < ACCURACY[condition])
            outcome, time_s = "correct" if right else "incorrect", random.uniform(0.4, 0.8)
            own = {"block": block.name, "trial": number, "onset": float(onset), "correct": right}
            trials.append(example | labels | own | {"outcome": outcome, "response_time_s": time_s})
            markers.append(Marker(float(onset + time_s), "screen/feedback", {"outcome": outcome}))
            late = (time - onset - time_s - ERROR_AT_S) / ERROR_WIDTH_S
            data += np.float32(0 if right else ERROR_UV * np.exp(-(late[:, None] ** 2) / 2))
    info = SessionInfo(
        participant=f"P{person:02d}",
        protocol_name=protocol.name,
        started=f"2025-03-{day:02d}T10:00:00+00:00",
    )
    channels = tuple(Channel(name=site) for site in SITES)
    device = Device(name="test", channels=channels, rate_hz=rate_hz, kind="simulated", mains_hz=50)
    markers.sort(key=lambda marker: marker.time)
    tables = {"trials": trials, "ratings": ratings}
    streams = body_streams(body, time[-1] - time[0], time[0], kinds)
    return Recording(info, device, data, time, time, markers, tables=tables, streams=streams)


def save(recording, folder, suffix=""):
    info = recording.info
    hdf5.write(recording, path := folder / f"{info.participant}_{info.protocol_name}{suffix}.h5")
    return path


def planted_study(folder, participants=6, **options):
    """Even-numbered participants do the control condition first. Groups are in a roster."""
    for person in range(participants):
        for day, condition in enumerate(["control", "stress"][:: -1 if person % 2 else 1], 1):
            save(visit(person, condition, day, **options), folder)
    people = "".join(f"P{n:02d},{'ab'[n // 2 % 2]},{20 + n}\n" for n in range(participants))
    (folder / "participants.csv").write_text(f"participant,group,age\n{people}")
    return folder
