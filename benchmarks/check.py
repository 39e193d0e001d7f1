"""The check of 18 minutes of 16-channel EEG, ECG, PPG and EDA, cold, against MNE on the EEG."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

from drivers.sim.synthetic_body import SyntheticBody, body_streams
from recording.hdf5 import write
from recording.model import Channel, Device, Marker, Recording, SessionInfo

TARGET_S = 5.0
RATE_HZ = 250
BLOCK_S = 180
SITES = "Cz Fz Fp1 F7 F3 C3 P3 O1 Pz Oz O2 P4 C4 F4 F8 Fp2"
CHECK = """
import sys
from analysis.check import check_file
result = check_file(sys.argv[1])
assert result.balanced_accuracy is not None and result.report_path
assert result.stressor.answer == "response"
"""
PEER = """
import sys, h5py, mne
with h5py.File(sys.argv[1]) as file:
    data = file["eeg/data"][()].T * 1e-6
raw = mne.io.RawArray(data, mne.create_info(len(data), 250, "eeg"), verbose="error")
raw.filter(0.5, 100, verbose="error").notch_filter(50, verbose="error")
raw.compute_psd("welch", n_fft=500, n_overlap=250, verbose="error")
"""


def session() -> Recording:
    """Rest, four levels and recovery, of noise and mains, with a body that responds."""
    channels = tuple(Channel(name=name) for name in SITES.split())
    times = np.arange(6 * BLOCK_S * RATE_HZ) / RATE_HZ
    data = np.random.default_rng(0).normal(0, 15, (len(times), len(channels)))
    data += 5 * np.sin(2 * np.pi * 50 * times)[:, None]
    markers = []
    for index, name in enumerate(["rest", "L1", "L2", "L3", "L4", "recovery"]):
        detail = {"phase": "task", "level": name} if name[0] == "L" else {"phase": name}
        markers.append(Marker(index * BLOCK_S, f"block_start/{name}", detail))
        markers.append(Marker((index + 1) * BLOCK_S, f"block_end/{name}", {"outcome": "completed"}))
    device = Device(name="noise", channels=channels, rate_hz=RATE_HZ, kind="simulated")
    info = SessionInfo(participant="P01")
    body = SyntheticBody(0)
    body.follow(BLOCK_S, "task", "stress")
    body.follow(5 * BLOCK_S, "recovery")
    streams = body_streams(body, 6 * BLOCK_S, kinds=("ecg", "ppg", "eda"))
    return Recording(info, device, data.astype(np.float32), times, times, markers, streams=streams)


def cold_s(program: str, path: Path) -> float:
    """The CPU time of a fresh process, imports included. Other work hardly changes that."""
    command = [sys.executable, "-c", f"{program}import time; print(time.process_time())", str(path)]
    return float(subprocess.check_output(command, cwd=Path(__file__).parents[1]).split()[-1])


def main() -> int:
    """Print the medians of three alternating runs; fail if the check misses its target."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "session.h5"
        write(session(), path)
        pairs = [(cold_s(CHECK, path), cold_s(PEER, path)) for _ in range(3)]
    check_s, peer_s = map(median, zip(*pairs, strict=True))
    print(f"check_file, with its page:  {check_s:.2f} s (target: under {TARGET_S:g} s)")
    print(f"MNE filter, notch, Welch:   {peer_s:.2f} s")
    print(f"check / MNE:                {check_s / peer_s:.2f}")
    return int(check_s >= TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
