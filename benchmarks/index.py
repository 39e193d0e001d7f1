"""How long after a window's end its index reaches an LSL inlet and the console's side.

python -m benchmarks.index MODEL [SECONDS]

The peer is the window's last sample itself, on its way to the console in the same run. Both
include the 80 ms by which the simulator, like a real headset, hands its samples over late.
"""

import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
import pylsl

import protocols
from analysis.index import IndexModel
from app.display import some_screen
from app.session import messages as say
from app.session.controller import Session
from app.session.plan import RunPlan
from drivers.lsl.index_outlet import STREAM_NAME
from drivers.sim.driver import SITES

_TARGET_MS = 250
_REST_S = 40
Arrivals = dict[float, float]
"""When each thing came, by its stamp."""


def _listen(arrivals: Arrivals, done: threading.Event) -> None:
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", STREAM_NAME, 1, 60)[0])
    with suppress(RuntimeError):
        while not done.is_set():
            sample, stamp = inlet.pull_sample(0.5)
            if sample:
                arrivals[stamp] = pylsl.local_clock()


def measure(model: IndexModel, folder: Path, seconds: float) -> dict[str, list[float]]:
    """Delays in seconds, of each window that has a value."""
    (folder / "delay.yaml").write_text(
        "name: delay\ntitle: Delay\nblocks:\n"
        f"  - {{type: rest, name: rest, phase: rest, duration_s: {_REST_S}}}\n"
        f"  - {{type: arithmetic, name: sums, phase: task, level: L1, duration_s: {seconds},\n"
        "     feedback: {correct: Right, incorrect: Wrong, timeout: Late}}\n",
        encoding="utf-8",
    )
    protocol = protocols.load(str(folder / "delay.yaml"))
    channels = 1 + max(map(SITES.index, model.channels))
    samples: Arrivals = {}
    console: Arrivals = {}
    inlet: Arrivals = {}
    done = threading.Event()
    listener = threading.Thread(target=_listen, args=(inlet, done), daemon=True)
    with Session(f"sim:channels={channels},rate=500,seed=1") as session:
        session.start(RunPlan(folder, "P01", protocol, windowed=True, autopilot=True, model=model))
        listener.start()
        while not done.is_set():
            for update in session.poll(0.1):
                match update:
                    case say.Samples():
                        samples |= dict.fromkeys(update.time.tolist(), pylsl.local_clock())
                    case say.Index(state="shown"):
                        console[update.time] = pylsl.local_clock()
                    case say.Failed(text):
                        raise SystemExit(text)
                    case say.Finished():
                        done.set()
        listener.join()
    ways = {"samples to the console": samples, "index to the console": console}
    ways["index to an LSL inlet"] = inlet
    return {
        name: [came[end] - end for end in console if end in came] for name, came in ways.items()
    }


def main() -> None:
    """Print the delays."""
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    model, seconds = IndexModel.load(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 120
    with tempfile.TemporaryDirectory() as folder, some_screen():
        delays = measure(model, Path(folder), seconds)
    peer_ms = 1000 * np.median(delays["samples to the console"])
    print(f"{len(model.channels)} sites at 500 Hz; the target is {_TARGET_MS} ms")
    for name, delays_s in delays.items():
        median, high, most = 1000 * np.percentile(delays_s, [50, 95, 100])
        print(
            f"{name:<24}{len(delays_s)} windows: median {median:.0f} ms ({median / peer_ms:.2f} "
            f"× the samples'), 95 % {high:.0f} ms, most {most:.0f} ms; "
            f"{sum(1000 * delay_s > _TARGET_MS for delay_s in delays_s)} over the target"
        )


if __name__ == "__main__":
    main()
