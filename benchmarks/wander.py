"""Marker error with muse-lsl's stamps, as sent and as recorded: `python -m benchmarks.wander`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from drivers.lsl.clock import SenderClock
from drivers.lsl.timing import Timed, Timing
from recording.model import Channel, Device
from recording.timebase.axis import TimeAxis
from tests.drivers.senders import muse_lsl_packets, radio


@dataclass(frozen=True)
class Result:
    """The error is the largest, with the radio's least delay left in."""

    error_ms: float
    losses: int
    found: int
    """Gaps at exactly the sample of a loss."""
    false_gaps: int
    alarm_s: float | None


def through(packets: Iterable[Any], timing: Timing) -> list[Timed]:
    """What the driver makes of packets at 256 Hz."""
    clock, timed = SenderClock(256, same_computer=True), []
    for packet in packets:
        stamps = clock.convert(packet.stamps, packet.arrival, 0, -1.8e9)
        timed.append(timing.time(stamps, packet.arrival, clock.delay_s))
    return timed


def measure(packets: Iterable[Any], timing: Timing) -> Result:
    """Take packets through the driver's timing and the file's time axis."""
    sent = list(packets)
    timed = through(sent, timing)
    true = np.concatenate([packet.true for packet in sent])
    lost = np.concatenate([each.lost for each in timed])
    device = Device(
        name="",
        channels=(Channel(name="TP9"),),
        rate_hz=256,
        stamps="arrival" if timing.replaced else "device",
    )
    skips = {int(row): int(lost[row]) for row in np.flatnonzero(lost)}
    axis = TimeAxis(np.concatenate([each.stamps for each in timed]), device, skips=skips)
    losses = set((np.flatnonzero(np.diff(true) > 2 / 256) + 1).tolist())
    gaps = {gap.sample for gap in axis.gaps}
    alarms = [alarm.time - true[0] for each in timed for alarm in each.alarms]
    error_ms = float(np.abs(axis.times(0, len(true)) - true).max() * 1000)
    first_s = min(alarms, default=None)
    return Result(error_ms, len(losses), len(gaps & losses), len(gaps - losses), first_s)


def main() -> None:
    """Three recordings of ten minutes for each rate of loss."""
    ways = {"as sent": (False, False), "stamps=replace": (True, False), "muse-lsl": (False, True)}
    for loss in (0.002, 0.01):
        for way, options in ways.items():
            runs = [
                measure(muse_lsl_packets(radio(600, loss, seed)), Timing(256, *options))
                for seed in range(1, 4)
            ]
            print(
                f"{loss:.1%} lost, {way}: worst error {max(r.error_ms for r in runs):.0f} ms, "
                f"{sum(r.found for r in runs)} of {sum(r.losses for r in runs)} losses placed, "
                f"{sum(r.false_gaps for r in runs)} other gaps, "
                f"alarm after {[r.alarm_s and round(r.alarm_s) for r in runs]} s"
            )


if __name__ == "__main__":
    main()
