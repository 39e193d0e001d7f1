"""How often the check finds a response to the stressor, with and without one."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.body import measure
from analysis.check.stressor.answer import stressor
from drivers.sim.synthetic_body import SyntheticBody, body_streams
from recording import read
from recording.model import Device, Marker, Recording, SessionInfo

DATA = Path(os.environ.get("STRESSLAB_DATA", "../shared/data"))
SESSIONS = 30
MOST_FALSE_SHARE = 0.05


def blocks(rest_s: float, tasks_s: Iterable[float], zero: float = 0.0) -> list[Marker]:
    """A rest, and then task blocks."""
    markers = []
    for index, length_s in enumerate([rest_s, *tasks_s]):
        detail = {"phase": "task" if index else "rest"}
        markers.append(Marker(zero, f"block_start/{index}", detail))
        markers.append(Marker(zero := zero + length_s, f"block_end/{index}"))
    return markers


def simulated(block_s: float, responds: bool) -> Iterator[Recording]:
    """A rest and four levels, with a strap and a skin sensor."""
    time = np.arange(5 * block_s, dtype=np.float64)
    device, data = Device(name="none", channels=(), rate_hz=1), np.zeros((len(time), 0), np.float32)
    for seed in range(SESSIONS):
        body = SyntheticBody(seed)
        if responds:
            body.follow(block_s, "task", "stress")
        streams = body_streams(body, 5 * block_s, kinds=("ibi", "eda"))
        markers = blocks(block_s, [block_s] * 4)
        yield Recording(
            SessionInfo(participant=""), device, data, time, time, markers, streams=streams
        )


def eegmat(folder: Path) -> Iterator[tuple[Recording, Recording]]:
    """Each participant's rest cut in two, and their rest followed by their arithmetic."""
    for path in sorted(folder.glob("Subject??_1.edf")):
        rest, task = read(path), read(path.with_name(path.name.replace("_1", "_2")))
        zero, rest_s = float(rest.time[0]), rest.duration_s
        data = np.concatenate([rest.data, task.data])
        time = zero + np.arange(len(data)) / rest.rate_hz
        markers = [*blocks(rest_s, [task.duration_s], zero), Marker(zero + rest_s, "replay/switch")]
        yield (
            replace(rest, markers=blocks(rest_s * 2 / 3, [rest_s / 3], zero)),
            replace(rest, data=data, time=time, raw_time=time, markers=markers),
        )


def answer(recording: Recording) -> str:
    """The check's."""
    return stressor(recording, measure(recording), [], []).answer


def report(name: str, answers: Iterable[str]) -> float:
    """Print the count of each answer, and give the share that found a response."""
    counts = Counter(answers)
    print(f"{name}: " + ", ".join(f"{count} {text}" for text, count in counts.most_common()))
    return (counts["response"] + counts["mixed"]) / counts.total()


def main() -> int:
    """Fail if a response is found too often where there is none."""
    false = []
    for block_s in (10, 30, 180):
        false.append(
            report(f"No effect, blocks of {block_s} s", map(answer, simulated(block_s, False)))
        )
        report(f"Stress, blocks of {block_s} s", map(answer, simulated(block_s, True)))
    if (DATA / "eegmat").is_dir():
        pairs = [(answer(sham), answer(real)) for sham, real in eegmat(DATA / "eegmat")]
        false.append(report("eegmat, rest against its last third", (sham for sham, _ in pairs)))
        report("eegmat, rest against arithmetic", (real for _, real in pairs))
    return int(max(false) > MOST_FALSE_SHARE)


if __name__ == "__main__":
    sys.exit(main())
