"""Stamps against arrival times, in simulated time."""

import numpy as np
import pytest

from benchmarks.wander import measure, through
from drivers.lsl.timing import Timing
from tests.drivers.senders import (
    Packet,
    bluemuse_packets,
    counted_packets,
    muse_lsl_packets,
    radio,
)


def alarms(packets):
    return [alarm for each in through(packets, Timing(256, False)) for alarm in each.alarms]


def honest(received):
    return [Packet(true, arrival, true) for _, true, arrival in received]


@pytest.mark.parametrize("loss", [0.002, 0.01])
def test_muse_lsls_losses_become_gaps_and_markers_stay_in_place(loss):
    packets = list(muse_lsl_packets(radio(200, loss, seed=1)))
    assert max(abs(p.stamps[-1] - p.true[-1]) for p in packets) > 0.2
    result = measure(packets, Timing(256, replace=False, is_muse_lsl=True))
    assert result.error_ms < 8
    assert result.found == result.losses > 5
    assert not result.false_gaps and result.alarm_s
    assert "stamps=replace" in alarms(packets)[0].detail["text"]  # Under any other name.


def test_a_fit_that_diverges_is_noticed_and_leaves_the_arrival_times():
    packets = list(muse_lsl_packets(radio(120, 0.01, seed=0)))
    assert not abs(packets[-1].stamps[-1] - packets[-1].true[-1]) < 1e6
    result = measure(packets, Timing(256, replace=False, is_muse_lsl=True))
    assert result.error_ms < 250 and result.alarm_s < 30 and alarms(packets)


def test_counted_stamps_that_hide_losses_are_noticed_and_can_be_replaced():
    packets = list(counted_packets(radio(200, 0.002, seed=2)))
    [alarm] = alarms(packets)
    assert alarm.label == "alarm/stamps" and "behind" in alarm.detail["text"]
    kept, replaced = (measure(packets, Timing(256, replace)) for replace in (False, True))
    assert replaced.error_ms < 60 < 200 < kept.error_ms
    assert kept.found == 0 < replaced.found


def test_bluemuses_frequent_losses_do_not_pass_for_drift():
    result = measure(bluemuse_packets(radio(300, 0.01, seed=1)), Timing(256, replace=False))
    assert result.error_ms < 100 and result.found > 0.8 * result.losses


def test_the_alarm_ends_when_the_stamps_are_right_again():
    packets = honest(radio(120))
    for packet in packets:
        packet.stamps = packet.true + 0.2 * (1030 < packet.arrival < 1060)
    start, end = alarms(packets)
    assert (start.label, end.label) == ("alarm/stamps", "alarm_end/stamps")
    assert 1030 < start.time < 1042 and 1060 < end.time < 1105


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("burst_s", "delay_s"), [(0.1, 0.05), (0.5, 0.1), (2.0, 0.3)])
def test_late_bursts_with_honest_stamps_raise_nothing(burst_s, delay_s, seed):
    rng, count = np.random.default_rng(seed), round(burst_s * 256)
    bursts = (1000 + np.arange(count * round(300 / burst_s)) / 256).reshape(-1, count)
    arrivals = np.maximum.accumulate(bursts[:, -1] + rng.exponential(delay_s, len(bursts)))
    assert not alarms(Packet(b, at, b) for b, at in zip(bursts, arrivals, strict=True))


@pytest.mark.parametrize("start", [1002, 1030])
@pytest.mark.parametrize("speed", [2, 1000])
def test_a_stall_and_its_backlog_raise_nothing(start, speed):
    packets = honest(radio(120, 0.01))
    for packet in packets:
        if packet.arrival > start:
            packet.arrival = max(packet.arrival, start + 15 + (packet.arrival - start) / speed)
    assert not alarms(packets)


def test_bluemuse_and_a_muse_lsl_that_loses_nothing_raise_nothing():
    assert not alarms(bluemuse_packets(radio(200, 0.01)))
    assert not alarms(muse_lsl_packets(radio(200)))


@pytest.mark.parametrize("true_hz", [200, 250, 300])
def test_a_wrong_rate_is_not_called_wandering_and_gets_no_losses(true_hz):
    received = list(radio(90, rate_hz=true_hz))
    for packets in (honest(received), bluemuse_packets(received), counted_packets(received)):
        assert not alarms(packets)
    packets = list(counted_packets(received))[:300]
    for packet, timed in zip(packets, through(packets, Timing(256, False)), strict=True):
        assert (timed.stamps == packet.stamps).all() and not timed.lost.any()
