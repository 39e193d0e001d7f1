"""The peak memory of `check` and `export` on a long session, as a ratio to the session's file.

Run `python -m benchmarks.memory`. `--shapes` and `--jobs` choose what is measured, and
`--against 09d29c9` measures that commit beside this tree. Each job is the real command in a fresh
process. The exit code is 1 if this tree's check or BIDS export takes over 1.5 times the file.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import psutil

from benchmarks.releases import ROOT, unpack
from drivers.sim.synthetic_body import SyntheticBody, body_streams
from recording import hdf5
from recording.model import Channel, Device, Gap, Marker, SessionInfo
from recording.pieces import pieces

TARGET = 1.5
RATE_HZ = 1000
JOBS = ("check", "bids", "edf", "fif", "csv")
_GAP_S = 2.5
_COMMAND = """
import atexit, json, sys, time
from pathlib import Path

def report(path=Path(sys.argv.pop(1))):
    if sys.platform == "linux":  # Its getrusage would count the parent's memory too.
        peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    elif sys.platform == "win32":
        peak = __import__("psutil").Process().memory_info().peak_wset
    else:
        peak = __import__("resource").getrusage(0).ru_maxrss
    path.write_text(json.dumps([peak, time.process_time()]))

atexit.register(report)
from app.cli import main
main()
"""


@dataclass(frozen=True)
class Shape:
    """A kind of session. Its blocks are given by their phase and their share of the time."""

    channels: int = 64
    blocks: tuple[tuple[str, float], ...] = (
        ("rest", 0.2),
        *[("task", 0.15)] * 4,
        ("recovery", 0.2),
    )
    body: bool = False


SHAPES = {
    "usual": Shape(),
    "narrow": Shape(channels=32),
    "long-block": Shape(blocks=(("rest", 0.03), ("task", 0.97))),
    "body": Shape(channels=32, body=True),
    "no-blocks": Shape(blocks=()),
}


def build(path: Path, shape: Shape, megabytes: float) -> None:
    """Write noise and mains with a marker every two seconds and a gap, and any body streams."""
    count = int(megabytes * 1e6 / (4 * shape.channels + 16))
    channels = tuple(Channel(name=f"E{number + 1}") for number in range(shape.channels))
    device = Device(name="noise", channels=channels, rate_hz=RATE_HZ, kind="simulated")
    after, seconds = count // 3, count / RATE_HZ + _GAP_S
    gap = Gap((after - 1) / RATE_HZ, after / RATE_HZ + _GAP_S, after, "the headset was silent")
    markers = [Marker(float(at), "stimulus/tone") for at in np.arange(1, seconds - 1, 2)]
    body, start = SyntheticBody(0), 0.0
    for number, (phase, share) in enumerate(shape.blocks):
        name, end = f"{phase}{number}", start + share * seconds
        markers.append(Marker(start, f"block_start/{name}", {"phase": phase}))
        markers.append(Marker(end - 0.01, f"block_end/{name}", {"outcome": "completed"}))
        body.follow(start, phase, "stress" if phase == "task" else "")
        start = end
    streams = body_streams(body, seconds, kinds=("ecg", "ppg", "eda")) if shape.body else {}
    random = np.random.default_rng(0)
    with h5py.File(path, "x") as file:
        data, *axes = hdf5.create_samples(file, device, count)
        for part in pieces(count, shape.channels):
            rows = np.arange(part.start, part.stop)
            times = rows / RATE_HZ + _GAP_S * (rows >= after)
            noise = 15 * random.standard_normal((len(rows), shape.channels), np.float32)
            data[part] = noise + 5 * np.sin(2 * np.pi * 50 * times).astype(np.float32)[:, None]
            for axis in axes:
                axis[part] = times
        for name, stream in streams.items():
            sets = hdf5.create_samples(file, stream.device, len(stream.time), f"streams/{name}")
            for dataset, values in zip(sets, (stream.data, stream.time, stream.time), strict=True):
                dataset[...] = values
            hdf5.describe_stream(file, name, stream.device, [])
        hdf5.describe(file, SessionInfo(participant="P01"), device, markers, [gap], {})


def measure(source: Path, job: str, session: Path) -> tuple[int, float]:
    """The peak resident bytes of a job with its children, and its CPU seconds."""
    with tempfile.TemporaryDirectory(dir=session.parent) as name:
        folder = Path(name)
        words = ["export", session, "--format", job, "--out", folder / "out"]
        command = [sys.executable, "-P", "-c", _COMMAND, folder / "report"]
        command += ["check", session] if job == "check" else words
        env = os.environ | {"PYTHONPATH": str(source), "STRESSLAB_HOME": name}
        with (folder / "log").open("wb") as log:
            process = psutil.Popen(list(map(str, command)), env=env, stdout=log, stderr=log)
            together = 0
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    together = max(together, sum(one.memory_info().rss for one in family))
                time.sleep(1)  # Only for children, and looking for them is costly.
        if process.returncode:
            raise RuntimeError((folder / "log").read_text(encoding="utf-8", errors="replace"))
        own, cpu_s = json.loads((folder / "report").read_text())
        return max(own, together), cpu_s


def main() -> int:
    """Print a line for each shape, job and source."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=["usual"])
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=JOBS[:2])
    parser.add_argument("--megabytes", type=float, default=865, help="of EEG with its times")
    parser.add_argument("--against", metavar="COMMIT")
    options, missed = parser.parse_args(), False
    with tempfile.TemporaryDirectory() as name:
        sources, session = {"this tree": ROOT}, Path(name) / "session.h5"
        if options.against:
            sources[options.against] = unpack(options.against, Path(name) / "source")
        for shape in options.shapes:
            build(session, SHAPES[shape], options.megabytes)
            size = session.stat().st_size
            print(f"{shape}: {SHAPES[shape].channels} channels, {size / 1e6:.0f} MB")
            for job in options.jobs:
                for title, source in sources.items():
                    try:
                        peak, cpu_s = measure(source, job, session)
                        text = (
                            f"{peak / 1e6:5.0f} MB  {peak / size:5.2f} x file  {cpu_s:5.1f} s CPU"
                        )
                        over = job in JOBS[:2] and peak > TARGET * size
                    except RuntimeError as error:
                        text, over = f"failed: {' '.join(str(error).split())[-200:]}", True
                    print(f"  {job:6}{title:11}{text}", flush=True)
                    missed |= over and source == ROOT
            session.unlink()
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
