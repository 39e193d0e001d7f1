"""A whole `stresslab analyze --recipe cross-participant`, beside a plain pyRiemann script.

python -m benchmarks.cross_participant [PARTICIPANTS [ROUNDS]]

The study has the shape of SAM 40: 40 people, 32 channels, and 1,440 epochs of 4 s. It is made from
the participants at hand, so its scores say nothing of unseen people. Both programs start cold, in
a new process, and may use every core. Each one's best round counts.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

from benchmarks.recipes import DATA

PEER = """
import sys
from pathlib import Path

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.preprocessing import Whitening
from pyriemann.tangentspace import tangent_space
from scipy.io import loadmat
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score

files = sorted(Path(sys.argv[1]).glob("*.mat"))
eeg = np.array([loadmat(file)["Clean_data"] for file in files])
labels = np.repeat([file.name.startswith("Arithmetic") for file in files], 6)
people = np.repeat([int(file.name.split("_")[2]) for file in files], 6)
features = []
for band in [(1, 4), (4, 8), (8, 13), (13, 30), (1, 30)]:
    filtered = sosfiltfilt(butter(4, band, "band", fs=128, output="sos"), eeg)
    epochs = filtered[..., : 6 * 512].reshape(-1, 32, 6, 512).swapaxes(1, 2).reshape(-1, 32, 512)
    covariances = Covariances("oas").transform(epochs)
    for person in np.unique(people):
        own = people == person
        covariances[own] = Whitening(metric="riemann").fit_transform(covariances[own])
    features.append(tangent_space(covariances, np.eye(32)))
model, folds = LogisticRegression(max_iter=1000), LeaveOneGroupOut()
print(cross_val_score(model, np.hstack(features), labels, groups=people, cv=folds).mean())
"""


def build_study(folder: Path, participants: int) -> None:
    """Each person is one of the real ones with other gains, crosstalk and background activity."""
    source, random = DATA / "sam40", np.random.default_rng(0)
    folder.mkdir()
    for name in ("Coordinates.locs", "scales.xls"):
        shutil.copyfile(source / name, folder / name)
    real = sorted({int(path.name.split("_")[2]) for path in source.glob("Relax_*.mat")})
    for person in range(participants):
        mixing = np.diag(random.lognormal(0, 0.2, 32)) + random.normal(0, 0.04, (32, 32))
        for path in sorted(source.glob(f"[RA]*_sub_{real[person % len(real)]}_*.mat")):
            eeg = loadmat(path)["Clean_data"]
            spectra = np.fft.rfft(eeg)
            background = np.fft.irfft(spectra * np.exp(2j * np.pi * random.random(spectra.shape)))
            condition, _, _, trial = path.name.split("_")
            made = {"Clean_data": mixing @ (eeg + 0.3 * background)}
            savemat(folder / f"{condition}_sub_{person + 1}_{trial}", made, do_compression=True)


def timed(*arguments: str | Path, home: str) -> tuple[float, float, str]:
    """Python's seconds by the clock and on the processors (0 on Windows), and what it printed."""
    cold = os.environ | {"STRESSLAB_HOME": home, "NUMBA_CACHE_DIR": home}
    began, before = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-P", *arguments]
    done = subprocess.run(command, env=cold, check=False, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began, sum(os.times()[2:4]) - before, done.stdout


def main(participants: int = 40, rounds: int = 1) -> None:
    """Print both times and scores, and the ratio."""
    ours, peers = [], []
    with tempfile.TemporaryDirectory() as folder:
        build_study(study := Path(folder, "study"), participants)
        for _ in range(rounds):
            home = tempfile.mkdtemp(dir=folder)
            peers.append(timed("-c", PEER, study, home=home))
            options = ("--recipe", "cross-participant", "--out", home)
            ours.append(timed("-m", "app.cli", "analyze", study, *options, home=home))
        results = json.loads(Path(home, "results.json").read_text(encoding="utf-8"))
    headline, (our, peer) = results["headline"], (min(ours), min(peers))
    print(f"{len(headline['per_participant'])} participants, {results['epochs']} epochs")
    scores = headline["balanced_accuracy"], float(peer[2])
    for name, took, score in zip(("StressLab", "pyRiemann"), (our, peer), scores, strict=True):
        print(f"{name}: {took[0]:.1f} s ({took[1]:.1f} s of processor time), score {score:.3f}")
    print(f"Ratio: {our[0] / peer[0]:.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
