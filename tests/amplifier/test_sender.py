import os
import threading
from contextlib import closing
from itertools import pairwise

import pytest
from pylsl import local_clock

from app.triggers.box import Box, try_box
from app.triggers.sender import Sender
from app.triggers.table import CodeTable
from drivers import DeviceError
from protocols.interaction.events import Ended, Mark, TableRow
from tests.processes import wait_until

TABLE = CodeTable(["rest", "level-1"])


def started(box):
    events = []
    sender = Sender(box, TABLE, events.append)
    sender.wait_until_ready()
    return sender, events


def rows(events):
    return [event.values for event in events if isinstance(event, TableRow)]


def test_the_codes_are_fixed_and_a_blocks_goes_by_its_name():
    labels = "run_start", "response/7", "screen/problem", "screen/own", "block_start/rest", "new"
    assert [TABLE.code_of(label) for label in labels] == [1, 6, 34, 32, 66, 31]
    assert CodeTable(["level-1", "rest", "rest"]).rows() == TABLE.rows()
    codes = [row["code"] for row in CodeTable(map(str, range(500))).rows()]
    assert len(set(codes)) == len(codes) and 0 < min(codes) < max(codes) < 255


def test_markers_of_one_flip_are_separate_pulses_and_a_sound_waits_for_its_time(socket):
    sender, events = started(Box(f"{socket.path},settle_s=0,baud=9600"))
    flip, labels = local_clock(), ["block_end/rest", "block_start/level-1", "screen/problem"]
    sender.send(Mark(flip + 0.3, "sound_start"))
    for label in labels:
        sender.send(Mark(flip, label))
    wait_until(lambda: any(row["label"] == "sound_start" for row in rows(events)))
    sender.send(Ended("completed"))

    stored = rows(events)
    assert isinstance(events[-1], Ended)
    wait_until(lambda: len(socket.heard) == 1 + 2 * len(stored))
    assert [byte for _, byte in socket.heard] == [0, *(b for r in stored for b in (r["code"], 0))]
    marked = [row for row in stored if row["label"] != "sync"]
    assert [row["label"] for row in marked] == [*labels, "sound_start"]
    assert all(row["time"] >= row["marker_time"] for row in marked)
    assert all(b["time"] - a["time"] >= 0.02 for a, b in pairwise(stored))


def test_a_port_that_hangs_holds_up_no_marker(socket):
    box, freed = Box(f"{socket.path},settle_s=0"), threading.Event()
    sender, events = started(box)
    with closing(sender):
        box.write = lambda code: freed.wait()
        marks = [Mark(local_clock(), "screen/problem") for _ in range(3)]
        for mark in marks:
            sender.send(mark)
        assert events[-3:] == marks
        freed.set()


def test_an_unplugged_box_is_an_alarm_until_it_is_back(socket):
    sender, events = started(Box(f"{socket.path},settle_s=0"))
    with closing(sender):
        socket.unplug()
        events.clear()
        sender.send(Mark(local_clock(), "timeout"))

        def labels():
            return [event.label for event in events if isinstance(event, Mark)]

        wait_until(lambda: "alarm/trigger_box" in labels())
        sender.send(Mark(local_clock(), "pause"))
        socket.plug()
        wait_until(lambda: "alarm_end/trigger_box" in labels())
        sender.send(Mark(local_clock(), "resume"))
        wait_until(lambda: TABLE.code_of("resume") in dict(socket.codes).values())
    assert {row["label"] for row in rows(events)} == {"sync", "resume"}


@pytest.mark.parametrize(
    ("spec", "says"),
    [
        ("{}-gone", "Plug the trigger box in"),
        ("{},baud=1200", "baud"),
        ("{},speed=1", "pulse_ms"),
        ("{},pulse_ms=nan", "pulse_ms"),
        ("baud=9600", "Name the trigger box's port"),
        (__file__, "not a serial port"),
    ],
)
def test_a_box_that_cannot_be_used_says_why(socket, spec, says):
    with pytest.raises(DeviceError, match=says):
        try_box(spec.format(socket.path))


def test_a_box_that_another_console_holds_is_refused(socket):
    with closing(Box(os.fspath(socket.path))) as box, pytest.raises(DeviceError, match="in use"):
        box.open()
        try_box(os.fspath(socket.path))
