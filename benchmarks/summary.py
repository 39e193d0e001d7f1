"""`stresslab summarize` on 20 participants with two 20-minute visits, against a plain MNE script.

Each visit has 16 EEG channels at 250 Hz, ECG, PPG and EDA, and a whole MATT run.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import psutil

from drivers.sim.synthetic_body import SyntheticBody, body_streams
from protocols import load
from protocols.interaction.events import Mark, TableRow
from protocols.running.engine import Options
from protocols.running.headless import simulate
from recording.hdf5 import write
from recording.model import Channel, Device, Marker, Recording, Row, SessionInfo

TARGET_S, MOST_GROWTH = 60.0, 1.15
RATE_HZ, VISIT_S, JOBS = 250, 1200, 2
SITES = "Cz Fz Fp1 F7 F3 C3 P3 O1 Pz Oz O2 P4 C4 F4 F8 Fp2"
CONDITIONS = ("control", "stress")
_KINDS_OF_PEOPLE = 3
"""Only so many are simulated. The others are copies under other codes, read like any file."""
COMMAND = "from app.commands.tree import cli; cli()"
PEER = """
import sys, h5py, mne, pathlib, joblib
def one(path):
    mne.set_log_level("error")
    with h5py.File(path) as file:
        data, time = file["eeg/data"][()].T * 1e-6, file["eeg/time"][()]
        shown = file["markers/time"][()][file["markers/label"].asstr()[()] == "screen/feedback"]
    raw = mne.io.RawArray(data, mne.create_info(len(data), 250, "eeg"))
    mne.make_fixed_length_epochs(raw, 1, preload=True).compute_psd("welch").average()
    events = [(sample, 0, 1) for sample in time.searchsorted(shown)]
    mne.Epochs(raw.filter(0.1, 30), events, tmin=-0.2, tmax=0.8, reject={"eeg": 150e-6}).average()
joblib.Parallel(2)(map(joblib.delayed(one), sorted(pathlib.Path(sys.argv[1]).glob("*.h5"))))
"""


def session(condition: str, seed: int) -> Recording:
    """Noise and mains under the autopilot's markers and trials, with a body that responds."""
    events = simulate(load(f"matt-{condition}").protocol, Options(seed, autopilot=True))
    markers = [Marker(e.time, e.label, e.detail) for e in events if isinstance(e, Mark)]
    tables: dict[str, list[Row]] = {}
    for row in (event for event in events if isinstance(event, TableRow)):
        tables.setdefault(row.table, []).append(row.values)
    seconds = max(VISIT_S, markers[-1].time + 4)
    times = np.arange(round(seconds * RATE_HZ)) / RATE_HZ - 2
    channels = tuple(Channel(name=name) for name in SITES.split())
    data = 15 * np.random.default_rng(seed).standard_normal((len(times), len(channels)), np.float32)
    data += 5 * np.sin(2 * np.pi * 50 * times)[:, None]
    device = Device(name="noise", channels=channels, rate_hz=RATE_HZ, kind="simulated")
    info = SessionInfo(participant="P", protocol_name=f"matt-{condition}", autopilot=True)
    recording, body = (
        Recording(info, device, data, times, times, markers, tables=tables),
        SyntheticBody(seed),
    )
    for block in recording.blocks:
        body.follow(block.start + 2, block.phase, condition)
    recording.streams = body_streams(body, seconds, -2, ("ecg", "ppg", "eda"))
    return recording


def make_study(folder: Path, participants: int) -> list[Path]:
    """The files, two for each participant."""
    paths = []
    for person in range(participants):
        for at, condition in enumerate(CONDITIONS):
            paths.append(path := folder / f"P{person:02d}_{condition}.h5")
            if person < _KINDS_OF_PEOPLE:
                write(session(condition, 2 * person + at), path)
            else:
                shutil.copy(paths[2 * (person % _KINDS_OF_PEOPLE) + at], path)
            own = {"participant": f"P{person:02d}", "id": path.stem}
            own["started"] = f"2025-03-0{1 + (person + at) % 2}T10:00:00+00:00"
            with h5py.File(path, "r+") as file:
                file["session"][()] = json.dumps(json.loads(file["session"][()]) | own)
    return paths


def measured(*arguments: object) -> tuple[float, float]:
    """The seconds that a fresh Python takes, and the peak MB of all its processes together."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-c", *map(str, arguments)]
    process = psutil.Popen(command, cwd=Path(__file__).parents[1], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(one.memory_info().rss for one in family))
        except psutil.Error:
            continue
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"It failed: {command[-3:]}")
    return time.perf_counter() - began, peak / 1e6


def main() -> int:
    """Fail if the study takes over a minute, or more memory than a quarter of it does."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=20)
    count = parser.parse_args().participants
    with tempfile.TemporaryDirectory() as folder:
        (study := Path(folder, "study")).mkdir()
        some = make_study(study, count)[: 2 * max(count // 4, 1)]
        options = ("--out", Path(folder, "out"), "--jobs", JOBS)
        whole_s, whole_mb = measured(COMMAND, "summarize", study, *options)
        _, some_mb = measured(COMMAND, "summarize", *some, *options)
        peer_s, peer_mb = measured(PEER, study)
    print(f"summarize, {count} participants: {whole_s:.1f} s (target: under {TARGET_S:g} s for 20)")
    print(f"MNE, spectra and evoked means alone: {peer_s:.1f} s, {peer_mb:.0f} MB")
    print(f"summarize / MNE: {whole_s / peer_s:.2f}")
    print(f"Peak memory: {whole_mb:.0f} MB; with {len(some) // 2} participants {some_mb:.0f} MB")
    return int(whole_s >= TARGET_S or whole_mb > MOST_GROWTH * some_mb)


if __name__ == "__main__":
    sys.exit(main())
