"""How far a run of timed blocks in the real window ends from where it was planned to end.

python -m benchmarks.drift [SECONDS]
python -m benchmarks.drift trials      one block of 200 trials from a table instead

Without a display, put `xvfb-run -a` in front. The exit status is 1 if the drift is over a frame.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import theilslopes

from protocols import load
from protocols.interaction.events import Command, Event, Mark
from protocols.reading.parsing import parse
from protocols.running.engine import Options
from protocols.running.headless import survey
from stimuli.link import Presentation
from stimuli.presenter import present

_BLOCK_S = 5.0
_TRIALS = """
name: drift
title: Drift
blocks:
  - type: trials
    name: task
    rows: [{word: LEFT, key: left}, {word: RIGHT, key: right}]
    repeat: 100
    screens:
      - {show: fixation, duration_s: 0.11, jitter_s: 0.1}
      - {show: text, content: "{word}", duration_s: 0.1}
    keys: [left, right]
    answer: "{key}"
    deadline_s: 0.333
    fixed_pace: true
    gap_s: 0.107
"""


class _Marks(list[Mark]):
    """A link that keeps the markers."""

    def send(self, event: Event) -> None:
        if isinstance(event, Mark):
            self.append(event)

    def commands(self) -> list[Command]:
        return []


def _protocol(durations_s: list[float]) -> str:
    """Rests on a circle and on a line of text in turn, so that each boundary changes the screen."""
    lines = [load("calibration").text.partition("\nblocks:")[0], "blocks:"]
    for index, duration_s in enumerate(durations_s):
        text = ", text: Relax" if index % 2 else ""
        lines.append(f"  - {{type: rest, name: rest-{index}, duration_s: {duration_s}{text}}}")
    return "\n".join(lines)


def main(seconds: float) -> bool:
    """Print the error of the last block's end, and the trend and spread of all the ends."""
    # Uneven, so that the blocks are no whole number of frames.
    shares = np.random.default_rng(0).uniform(0.5, 1.5, max(round(seconds / _BLOCK_S), 2))
    durations_s = np.round(seconds * shares / shares.sum(), 4)
    marks = _run(_protocol(durations_s.tolist()))
    ends = np.array([mark.time for mark in marks if mark.label.startswith("block_end/")])
    return _report("block", marks, ends, np.cumsum(durations_s))


def trials() -> bool:
    """The same for the ends of the trials of one block."""
    lengths_s = [show.duration_s or 0.0 for show in survey(parse(_TRIALS), Options(0))]
    marks = _run(_TRIALS)
    edges = [mark.time for mark in marks if mark.label in ("screen/fixation", "block_end/task")]
    return _report("trial", marks, np.array(edges[1:]), np.cumsum(lengths_s)[2::3])


def _run(text: str) -> _Marks:
    marks = _Marks()
    present(Presentation(text, Path(), 0, autopilot=True, windowed=True), marks)
    if marks[-1].detail["outcome"] != "completed":
        sys.exit(marks[-1].detail["reason"])
    return marks


def _report(unit: str, marks: _Marks, ends: NDArray[Any], planned_s: NDArray[Any]) -> bool:
    errors_ms = 1000 * (ends - marks[0].time - planned_s)
    frame_ms = 1000 * marks[0].detail["frame_s"]
    trend_ms = theilslopes(errors_ms, planned_s).slope * planned_s[-1]
    sizes_ms = np.abs(errors_ms)
    print(f"{len(ends)} {unit}s in {planned_s[-1]:.0f} s; a frame is {frame_ms:.1f} ms")
    print(f"drift at the end  {errors_ms[-1]:+.1f} ms ({errors_ms[-1] / frame_ms:+.2f} frames)")
    print(f"trend over the run {trend_ms:+.1f} ms (Theil-Sen)")
    print(
        f"single {unit} ends: median error {np.median(sizes_ms):.1f} ms, worst "
        f"{sizes_ms.max():.1f} ms, {(sizes_ms > frame_ms).sum()} over a frame"
    )
    return bool(sizes_ms[-1] <= frame_ms)


if __name__ == "__main__":
    if sys.argv[1:] == ["trials"]:
        sys.exit(not trials())
    sys.exit(not main(float(sys.argv[1]) if len(sys.argv) > 1 else 18 * 60))
