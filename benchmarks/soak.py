"""64 channels at 1,000 Hz over LSL, with the real console and a protocol, beside a bare inlet.

python -m benchmarks.soak [MINUTES]
"""

import multiprocessing
import os
import sys
import tempfile
import threading
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import psutil
import pylsl
from PySide6.QtWidgets import QApplication

import protocols
from app.console.flow import Run
from app.console.window import MainWindow
from app.display import some_screen
from app.session.plan import RunPlan
from benchmarks.live_view import PaintCounter, spin
from drivers.sim.driver import SITES

RATE_HZ, CHANNELS, TARGET_SHARE = 1000, 64, 0.15


def send(name: str) -> None:
    """Noise, but for a first channel that counts the samples."""
    info = pylsl.StreamInfo(name, "EEG", CHANNELS, RATE_HZ, "float32", name)
    info.set_channel_labels(SITES)
    info.set_channel_units(["microvolts"] * CHANNELS)
    outlet, noise = pylsl.StreamOutlet(info), np.random.default_rng(0)
    began, sent = pylsl.local_clock(), 0
    while True:
        time.sleep(0.02)
        due = int((pylsl.local_clock() - began) * RATE_HZ)
        data = noise.normal(0, 15, (due - sent, CHANNELS)).astype(np.float32)
        data[:, 0], sent = np.arange(sent, due), due
        outlet.push_chunk(data, began + (due - 1) / RATE_HZ)


def bare_inlet(name: str) -> None:
    """The peer: pylsl's own loop, which writes what it pulls and does nothing else."""
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name)[0])
    with tempfile.TemporaryFile() as file:
        while True:
            time.sleep(0.025)
            for part in inlet.pull_chunk():
                file.write(np.asarray(part).tobytes())


def cpu_s(process: psutil.Process) -> float:
    """The CPU time that it has used."""
    return sum(process.cpu_times()[:2])


def soak(folder: Path, name: str, minutes: float, peer: psutil.Process) -> bool:
    """Run `matt-stress` for so long, print the figures, and say whether the targets are met."""
    window = MainWindow()
    window.show()
    flow = window.context.flow
    flow.folder, flow.participant = folder, "P01"
    window.begin(f"lsl:{name}")
    while flow.quality is None:
        spin(0.1)
    session = window.context.link.session
    recorder = psutil.Process(session.pids["recorder"])
    plan = RunPlan(folder, "P01", protocols.load("matt-stress"), windowed=True, autopilot=True)
    timed_s = sum(block.limit_s() or 0 for block in plan.protocol.protocol.schedule())
    session.start(replace(plan, time_scale=60 * minutes / timed_s))
    flow.begin(Run("Soak", has_protocol=True))

    memory: list[tuple[float, float]] = []

    def watch_memory() -> None:
        while flow.run:
            memory.append((pylsl.local_clock(), recorder.memory_info().rss / 2**20))
            time.sleep(0.05)

    threading.Thread(target=watch_memory).start()
    painted = PaintCounter(window.tabs[0].live.traces)
    began, before = time.monotonic(), np.array([cpu_s(recorder), cpu_s(peer)])
    while flow.run:
        spin(0.2)
    wall_s = time.monotonic() - began
    share, peer_share = (np.array([cpu_s(recorder), cpu_s(peer)]) - before) / wall_s
    with h5py.File(flow.finished.path) as file:
        counter, gaps, end = file["eeg/data"][:, 0], len(file["gaps/start"]), file["eeg/time"][-1]
    window.shut_down()

    lost = int(counter[-1] - counter[0]) + 1 - len(counter)
    when, megabytes = np.array(memory).T
    during = megabytes[when < end]
    print(f"{len(counter):,} samples, {lost} lost, {gaps} gaps; run {flow.finished.outcome}")
    print(f"live view {len(painted.times) / wall_s:.1f} frames/s")
    print(f"recorder {share:.1%} of a core, {share / peer_share:.1f} times a bare inlet")
    print(
        f"recorder memory {during[len(during) // 10]:.0f} MB after a tenth, {during[-1]:.0f} MB at "
        f"the end, at most {megabytes[when >= end].max():.0f} MB while finalising"
    )
    return not lost and not gaps and share < TARGET_SHARE


def main() -> int:
    """Start the source and the peer, and soak."""
    name, spawn = f"soak-{os.getpid()}", multiprocessing.get_context("spawn")
    source, peer = (spawn.Process(target=f, args=(name,), daemon=True) for f in (send, bare_inlet))
    source.start()
    peer.start()
    with some_screen(), tempfile.TemporaryDirectory() as home:
        os.environ["STRESSLAB_HOME"] = home
        application = QApplication([])
        application.setQuitOnLastWindowClosed(False)
        minutes = float(sys.argv[1]) if len(sys.argv) > 1 else 20
        return int(not soak(Path(home, "study"), name, minutes, psutil.Process(peer.pid)))


if __name__ == "__main__":
    sys.exit(main())
