"""How far real EEG stays from the rule for copied channels, and how surely faults meet it."""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import lfilter, resample_poly

from analysis.quality.copies import CopyWatch
from analysis.spectrum import Floats
from drivers.sim.synthetic import SyntheticEeg
from recording import RecordingError
from recording.formats import read
from recording.formats.facts import Facts
from recording.model import Device
from recording.studies import open_study

DATA = Path(os.environ.get("STRESSLAB_DATA", "../shared/data"))
DAISY = "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4".split()  # noqa: SIM905
Case = tuple[str, Floats, float]


def recorded() -> Iterator[Case]:
    """Every real recording, and the simulator."""
    for name in ("eegmat", "dasps", "sam40"):
        for entry in open_study(DATA / name).entries:
            recording = entry.load()
            data = recording.data[:, recording.device.eeg_indices]
            yield name, data, recording.rate_hz
            if name == "eegmat":
                yield from spoilt(recording.data[:, list(map(recording.channels.index, DAISY))])
    for path in sorted((DATA / "formats").iterdir()):
        for facts in (None, Facts(board="ganglion")):
            try:
                recording = read(path, facts)
            except RecordingError:
                continue
            yield path.name, recording.data[:, recording.device.eeg_indices], recording.rate_hz
            break
    cyton = read(DATA / "formats" / "openbci-gui-v6.txt").data[:4800, :8]
    yield "FAULT no Daisy, real Cyton", np.hstack([cyton[0::2], cyton[1::2]]), 125
    mixed = np.where(np.arange(len(cyton))[:, None] % 2, cyton, np.roll(cyton, 4, axis=1))
    yield "FAULT alternating, real Cyton", mixed, 250
    yield "simulator", SyntheticEeg(DAISY, 250, 50, 0).take(250 * 600), 250


def spoilt(data: Floats) -> Iterator[Case]:
    """A minute of 500 Hz EEG as a 250 Hz amplifier gives it, with nuisances and with faults."""
    rng = np.random.default_rng(0)
    data = resample_poly(data[: 500 * 60], 1, 2, axis=0)
    data += rng.normal(0, 0.2, data.shape)
    time = np.arange(len(data))[:, None] / 250
    mains = np.sin(2 * np.pi * 50 * time)
    blinks = 400 * np.sin(np.pi * np.minimum(time % 0.7 / 0.3, 1)) ** 2
    sway = lfilter([1], [1, -0.95], rng.normal(0, 1, time.shape), axis=0)
    yield "+ blinks", data + blinks * np.repeat([1, 0.1, 0.4, 0.1], [2, 6, 4, 4]), 250
    yield "+ common mains", data + 150 * mains, 250
    for step_uv in (10, 50):
        yield f"+ loose reference {step_uv}", data + step_uv * sway, 250
    for noise_uv in (0.3, 1):
        bridged = data[:, :1] + rng.normal(0, noise_uv, time.shape)
        yield f"FAULT bridge, {noise_uv} µV apart", np.hstack([data, bridged]), 250
    data += 10 * mains
    yield "FAULT no Daisy", np.hstack([data[0::2, :8], data[1::2, :8]]), 125
    rough = data[::2, :8] + 0.29 * data[:, :8].std(axis=0) * rng.normal(size=data[::2, :8].shape)
    yield "FAULT no Daisy, r = 0.96", np.hstack([data[::2, :8], rough]), 125
    yield (
        "FAULT alternating",
        np.where(np.arange(len(data))[:, None] % 2, data[:, :8], data[:, 8:]),
        250,
    )


def main() -> int:
    """Print how near each set comes to the two limits, and how many recordings raise an alarm."""
    found = defaultdict(list)
    for name, data, rate_hz in recorded():
        watch = CopyWatch(Device(name=name, channels=(), rate_hz=rate_hz))
        measures = []
        for start in range(0, len(data) - watch.size + 1, watch.size):
            watch.take(data[start : start + watch.size])
            measures.append((watch.nearest, watch.alternation))
        if measures[1:]:
            found[name].append((np.min(measures, axis=0)[0], np.max(measures, axis=0)[1]))
    print("In multiples of the limits: a copy is nearer than 1, and alternation is above 1.")
    for name, rows in found.items():
        nearest, rise = np.sort(rows, axis=0).T
        alarms = sum(near < 1 or high > 1 for near, high in rows)
        print(
            f"{name:28} alarms {alarms:2}/{len(rows):2}  nearest {nearest[:3].round(2)} to "
            f"{nearest[-1]:.2f}  alternation {rise[0]:.2f} to {rise[-1]:.2f}"
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
