"""Clocks, counters and column types, without waiting for a network."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.lsl.clock import SenderClock
from drivers.lsl.columns import Columns
from drivers.lsl.counter import Counter
from drivers.lsl.streams import Claim
from recording.model import Channel, Device
from recording.timebase.axis import TimeAxis

TRUE = 5000 + np.arange(7500) / 250
BURSTS = np.split(TRUE, 300)


@pytest.mark.parametrize("step_s", [3600, -3600, 0.05, -0.05])
@pytest.mark.parametrize("sender_follows", [True, False])
def test_a_step_of_the_system_clock_moves_no_stamp(step_s, sender_follows):
    def unix(times, stepping=True):
        return times + 1.8e9 + step_s * (times > 5010.03) * stepping

    clock, moved = SenderClock(250, same_computer=True), []
    for burst in BURSTS:
        now = burst[-1] + 0.01
        moved.append(clock.convert(unix(burst, sender_follows), now, 0.0, now - unix(now)))
    np.testing.assert_allclose(np.concatenate(moved), TRUE, rtol=0, atol=1e-5)


def test_another_computers_drifting_clock_is_corrected_without_jumps():
    clock, moved = SenderClock(250, same_computer=False), []
    for number, burst in enumerate(BURSTS):
        offset_s = 777 + 100e-6 * (burst - 5000)
        estimate_s = offset_s[-1] + 0.02 * (number == 100)
        moved.append(clock.convert(burst - offset_s, burst[-1] + 0.01, estimate_s, -1.8e9))
    np.testing.assert_allclose(np.concatenate(moved), TRUE, rtol=0, atol=1e-4)


def test_stamps_that_jump_back_or_are_not_numbers_leave_the_axis_straight():
    stamps = TRUE - 30 * (TRUE > 5015)
    stamps[[1000, 2000]] = np.nan, 1e18
    clock = SenderClock(250, same_computer=True)
    pieces = zip(np.split(stamps, 300), BURSTS, strict=True)
    raw = np.concatenate([clock.convert(sent, true[-1], 0, 0) for sent, true in pieces])
    axis = TimeAxis(raw, Device(name="", channels=(Channel(name="Cz"),), rate_hz=250))
    np.testing.assert_allclose(axis.times(0, len(raw)), TRUE, rtol=0, atol=1e-3)
    assert not axis.gaps


@given(
    wrap=st.sampled_from([100, 128, 256, 2**20]),
    first=st.integers(0, 1),
    losses=st.dictionaries(st.integers(600, 999), st.integers(1, 1000), max_size=5),
    piece=st.integers(1, 300),
)
def test_a_counter_gives_each_loss_exactly(wrap, first, losses, piece):
    lost = np.zeros(1000, int)
    for row, count in losses.items():
        # Whole turns, and those a sample short, are left to the time axis.
        lost[row] = count if count % wrap not in (0, wrap - 1) else 1
    numbers, counter = np.cumsum(lost + 1), Counter(128)
    pieces = np.split(numbers, range(piece, 1000, piece))
    found = [counter.lost(first + part % wrap * 1.0, part / 128) for part in pieces]
    assert np.concatenate(found).tolist() == lost.tolist()


@pytest.mark.parametrize(
    "counts",
    [
        np.arange(900) * 2 % 256,
        np.arange(900) // 12,
        np.r_[0:500, 0:400],
        np.arange(900) % 128,
        np.float32(2**24 - 800 + np.arange(900)),
    ],
    ids=["in twos", "repeating", "reset", "late", "past float32"],
)
def test_a_counter_invents_no_loss(counts):
    stalled = np.arange(900) / 128 + (np.arange(900) > 700)
    assert not Counter(128).lost(counts.astype(float), stalled).any()


def test_other_signals_keep_their_types_though_the_sender_calls_them_eeg():
    types = {"Fp1": "eeg", "E12": "eeg", "ECG": "ecg", "EOG left": "eog", "Right AUX": "misc"}
    types |= {"Counter": "misc", "TimeStamp": "misc", "TRIGGER": "stim", "AccX": "misc"}
    claims = [Claim(label, "EEG", "-3") for label in types] + [Claim("Fp1", "EMG", "mV")]
    columns = Columns(claims, "EEG", "", named=False)
    assert {c.name: c.type for c in columns.channels} == types | {"Fp1-10": "emg"}
    assert columns.gains == [1000, 1000] + [1] * 8
    assert columns.channels[2].unit == "mV"
