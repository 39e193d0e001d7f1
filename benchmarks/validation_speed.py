"""Whole analyses of a study as large as all of eegmat, beside the first release.

python -m benchmarks.validation_speed [ROW...] [--people 36] [--rest-s 180] [--task-s 60]

Both sides run the real command with their own built-in recipe, on two workers. Validation's
kernels are compiled within the time. The `cumulant` recipe has had other features since the
first release, so its scores differ by design.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np
import yaml

from analysis.spectrum import Floats
from benchmarks.recipes import DATA
from benchmarks.releases import ROOT, unpack

RELEASE = "09d29c9"
_RATE_HZ = 500
_PIECE = 8 * _RATE_HZ
_USABLE = 60 * _RATE_HZ
"""Every file has so many samples before its padding."""


@dataclass(frozen=True)
class Row:
    """A case to time, and how many times faster it should be."""

    recipe: str
    cached: bool
    target: float
    without: str = ""
    """A model that is left out, as it is where its extra is not installed."""


ROWS = {
    "statistical": Row("statistical", True, 5),
    "cumulant": Row("cumulant", False, 3, without="bilstm"),
    "cumulant-bilstm": Row("cumulant", False, 3),
}


def build_study(folder: Path, people: int, rest_s: int, task_s: int) -> None:
    """Each person is mostly one real participant and partly another, with gains of their own."""
    random, rests = np.random.default_rng(0), sorted((DATA / "eegmat").glob("Subject*_1.edf"))
    folder.mkdir(parents=True)
    for person in range(people):
        own = person % len(rests)
        other = (own + random.integers(1, len(rests))) % len(rests)
        gains = random.lognormal(0, 0.1, 21)
        for part, length_s in (("1", rest_s), ("2", task_s)):
            paths = (str(rests[at]).replace("_1.edf", f"_{part}.edf") for at in (own, other))
            files = [edfio.read_edf(path).signals for path in paths]
            first, second = (np.array([one.data[:_USABLE] for one in file]) for file in files)
            data = _recombined([0.65 * first, 0.65 * first, 0.4 * second], length_s, random)
            signals = [
                edfio.EdfSignal(
                    gain * row,
                    _RATE_HZ,
                    label=like.label,
                    physical_dimension=like.physical_dimension,
                )
                for gain, row, like in zip(gains, data, files[0], strict=True)
            ]
            edfio.Edf(signals).write(folder / f"Subject{person:02}_{part}.edf")


def _recombined(sources: list[Floats], length_s: int, random: np.random.Generator) -> Floats:
    """Cross-faded pieces, each a sum from random places in the sources, so that none repeats."""
    count, half = length_s * _RATE_HZ, _PIECE // 2
    fade = np.sin(np.pi * (np.arange(_PIECE) + 0.5) / _PIECE)
    data = np.zeros((len(sources[0]), count + 2 * _PIECE))
    for start in range(0, count + half, half):
        for source in sources:
            first = random.integers(_USABLE - _PIECE)
            data[:, start : start + _PIECE] += fade * source[:, first : first + _PIECE]
    return data[:, half : half + count]


def timed(source: Path, study: Path, row: Row, home: Path) -> tuple[float, float]:
    """The seconds that the command takes with this source, and its headline."""
    [built_in] = (source / "analysis").rglob(f"{row.recipe}.yaml")
    recipe = yaml.safe_load(built_in.read_text(encoding="utf-8"))
    learning = recipe["learning"]
    learning["models"] = [one for one in learning["models"] if one["model"] != row.without]
    home.mkdir()
    if row.cached:  # Features do not depend on the learning, so the least of it will do.
        least = {"models": [{"model": "lda"}], "participant_folds": 2}
        _analyze(source, study, recipe | {"learning": least}, home)
    began = time.perf_counter()
    _analyze(source, study, recipe, home)
    took_s = time.perf_counter() - began
    results = json.loads((home / "results.json").read_text(encoding="utf-8"))
    if any("left out" in reason for reason in results["left_out"]):
        sys.exit(f"Not the whole study was analysed: {results['left_out']}")
    return took_s, results["headline"]["balanced_accuracy"]


def _analyze(source: Path, study: Path, recipe: dict[str, object], home: Path) -> None:
    path = home / "recipe.yaml"
    path.write_text(yaml.safe_dump(recipe, sort_keys=False), encoding="utf-8")
    own = {"PYTHONPATH": str(source), "STRESSLAB_HOME": str(home), "NUMBA_CACHE_DIR": str(home)}
    command = [sys.executable, "-P", "-m", "app.cli", "analyze", str(study), "--jobs", "2"]
    command += ["--recipe", str(path), "--out", str(home)]
    ran = subprocess.run(command, env=os.environ | own, capture_output=True, text=True, check=False)
    if ran.returncode:
        sys.exit(ran.stderr)


def main() -> None:
    """Time the rows named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--people", type=int, default=36)
    parser.add_argument("--rest-s", type=int, default=180)
    parser.add_argument("--task-s", type=int, default=60)
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"There is no row {', '.join(unknown)}. Choose from {', '.join(ROWS)}.")
    with tempfile.TemporaryDirectory() as scratch:
        study, release = Path(scratch, "study"), Path(scratch, "release")
        build_study(study, options.people, options.rest_s, options.task_s)
        unpack(RELEASE, release)
        print(f"{options.people} people, {options.rest_s} s of rest, {options.task_s} s of task")
        for name in options.rows or ROWS:
            row = ROWS[name]
            now_s, now = timed(ROOT, study, row, Path(scratch, f"{name}-now"))
            then_s, then = timed(release, study, row, Path(scratch, f"{name}-then"))
            print(
                f"{name}, {'features cached' if row.cached else 'empty cache'}: {now_s:.0f} s, "
                f"score {now:.3f}; {RELEASE} {then_s:.0f} s, score {then:.3f}; "
                f"{then_s / now_s:.1f} times faster (target {row.target:g})",
                flush=True,
            )


if __name__ == "__main__":
    main()
