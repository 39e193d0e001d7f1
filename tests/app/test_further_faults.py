"""Faulty drivers of further streams, and the warnings before Start."""

import queue
import shutil
from unittest.mock import Mock

import numpy as np
import psutil
import pytest

from app.session import acquisition, device_link, further, watchdog
from app.session import messages as say
from app.session.acquisition import Acquisition, Began, Interrupted, Own, Unreachable
from app.session.device_link import DeviceLink, FromDevice
from app.session.feed import Feed
from app.session.plan import start_warnings
from drivers import DeviceError, Driver
from protocols.interaction.events import Mark
from recording.model import Chunk, Marker
from tests.app.test_alarms import Bench
from tests.processes import alive, wait_until
from tests.recording.examples import DEVICE, chunk
from tests.recording.test_writer_streams import sensor

STRAP = sensor("ecg", 130)


@pytest.fixture(autouse=True)
def own_spares(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path / "home"))


def samples(first=0, width=1):
    return Chunk(np.zeros((13, width), "f4"), 500 + np.arange(first, first + 13) / 130)


def test_a_driver_that_hangs_is_ended_and_started_again(monkeypatch):
    inbox, faults = queue.SimpleQueue(), []
    link = DeviceLink(say.Connect("sim"), inbox.put)

    def connected():
        faults.extend(filter(None, [link.tick()]))
        news = [inbox.get() for _ in range(inbox.qsize())]
        return any(link.accepts(one) and isinstance(one.event, say.Connected) for one in news)

    monkeypatch.setattr(device_link, "_CLOSE_PATIENCE_S", 0.1)
    try:
        wait_until(connected)
        hung = psutil.Process(link._child.process.pid)
        hung.suspend()
        with monkeypatch.context() as patch:
            patch.setattr(device_link, "HUNG_S", 0.3)
            wait_until(lambda: connected() or faults)
        wait_until(connected)
        wait_until(lambda: not alive(hung))
    finally:
        link.stop()
    assert faults == ["Its driver hung, and is started again."]


class Board(Driver):
    """A headset with a pulse sensor, either of which can fail."""

    def __init__(self, failing):
        self.failing, self.opened, self.sent = failing, 0, 0

    def open(self):
        self.opened += 1
        return DEVICE

    def further(self):
        return {"ppg": STRAP}

    def read(self):
        if self.failing == "eeg":
            raise DeviceError("No EEG.")
        return chunk(0, 5)

    def read_further(self):
        if self.failing == "ppg":
            raise OSError("No pulse.")
        self.sent += 13
        return {"ppg": samples(self.sent)}


def acquired(board, monkeypatch, enough):
    monkeypatch.setattr(acquisition, "driver_for", lambda *_, further: board)
    monkeypatch.setattr(acquisition, "_RETRY_S", 0.01)
    events = []
    reading = Acquisition("board", None, events.append)
    try:
        wait_until(lambda: enough(events))
    finally:
        reading.close()
    own = [event.event for event in events if isinstance(event, Own)]
    return [event for event in events if not isinstance(event, Own)], own


def test_a_headsets_own_stream_that_raises_leaves_its_eeg_alone(monkeypatch):
    main, own = acquired(board := Board("ppg"), monkeypatch, lambda events: len(events) > 8)
    assert all(isinstance(event, Chunk) for event in main[1:])
    assert (own, board.opened) == ([say.Connected(STRAP), Unreachable("No pulse.")], 1)


def test_a_headsets_own_stream_goes_on_unbroken_without_its_eeg(monkeypatch):
    board = Board("eeg")
    main, own = acquired(board, monkeypatch, lambda _: board.opened > 3)
    assert Unreachable("No EEG.") in main
    assert [type(event) for event in own[1:]] == [Chunk] * (board.sent // 13)


@pytest.mark.parametrize(
    ("device", "limit_s"), [(STRAP, 3), (sensor("eda", 0.5), 8), (sensor("ibi", 0), 6)]
)
def test_silence_is_judged_by_what_the_stream_should_send(monkeypatch, device, limit_s):
    monkeypatch.setattr(watchdog, "time", clock := Mock(monotonic=lambda: 0.0))
    feed, raised = Feed("one", device), []
    for now in np.arange(0, 10, 0.25):
        clock.monotonic = lambda now=now: now
        raised += [(now, alarm.key, alarm.pauses) for alarm in feed.judge(False) if alarm.text]
    assert raised[0] == (limit_s, "device/one", False)
    assert not any(alarm.text for alarm in feed.judge(excused=True))


class Rig(Bench):
    """With a stand-in for the process of each further device."""

    def __init__(self, folder, monkeypatch):
        self.links = {}
        monkeypatch.setattr(further, "DeviceLink", self._link)
        super().__init__(folder, monkeypatch)
        self.tell(say.SetFurther(("lsl:a", "lsl:b")))

    def _link(self, connect, _):
        return self.links.setdefault(connect.spec, Mock(tick=lambda: ""))

    def tell(self, message):
        self.handle(message)
        self.recorder._watch_further()

    def hear(self, spec, *events):
        for event in events:
            self.tell(FromDevice(spec, None, event))

    def names(self):
        return [one.name for one in self.told(say.Further)[-1].devices]


@pytest.fixture
def rig(tmp_path, monkeypatch):
    return Rig(tmp_path, monkeypatch)


def test_namesakes_stay_apart_and_faulty_chunks_stay_out_of_the_file(rig):
    rig.start()
    rig.show()
    for spec in ("lsl:a", "lsl:b"):
        rig.hear(spec, say.Connected(STRAP), samples())
    rig.hear("lsl:a", samples(13, width=2), Interrupted(), samples(26))
    assert "other channels" in rig.told(say.Further)[-2].devices[0].problem
    streams = rig.finish().streams
    found = {name: (len(one.time), len(one.gaps)) for name, one in streams.items()}
    assert found == {"ecg": (26, 1), "ecg-2": (13, 0)}
    rig.stage.send.assert_not_called()


def test_a_device_that_joins_late_is_told_of_the_block(rig):
    rig.recorder._acquisition = Mock()
    rig.start()
    detail = {"phase": "task", "condition": "stress"}
    rig.recorder._from_stimulus(Mark(7.0, "block_start/sums", detail))
    rig.hear("lsl:a", say.Connected(STRAP), samples(), Began(), samples(13))
    rig.recorder._from_stimulus(Mark(7.0, "flash", {}))
    began, *requests = [call.args[0] for call in rig.links["lsl:a"].send.call_args_list]
    driver = Mock()
    for request in requests:
        request(driver)
    assert began == Began()
    assert [(name, given) for name, given, _ in driver.mock_calls] == [
        ("follow", (7.0, "task", "open")),
        ("follow_condition", (7.0, "stress")),
        ("sense", (7.0, "flash")),
    ]
    assert len(rig.finish().streams["ecg"].time) == 13


def test_a_run_keeps_its_devices_and_names_those_that_gave_nothing(rig):
    rig.hear("lsl:a", say.Connected(STRAP.model_copy(update={"kind": "simulated"})))
    rig.start()
    rig.tell(say.SetFurther(("lsl:a",)))
    assert rig.names() == ["ecg", "b"]
    assert "simulated body signals" in rig.told(say.Started)[0].notices
    recording = rig.finish()
    assert [marker.label for marker in recording.markers] == ["alarm/device/ecg", "alarm/device/b"]
    rig.recorder._run = None
    rig.recorder._watch_further()
    assert (rig.names(), rig.recorder._alarms.active) == (["ecg"], {})
    assert (rig.links["lsl:a"].stop.called, rig.links["lsl:b"].stop.called) == (False, True)


def test_a_straps_beats_are_not_stored_as_markers_too(rig):
    rig.hear("lsl:a", say.Connected(sensor("ibi", 0)))
    rig.start()
    for stream in ("ibi", "game"):
        rig.handle(Marker(1.0, "lsl/812", {"stream": stream}))
    assert [m.detail for m in rig.finish().markers if m.kind == "lsl"] == [{"stream": "game"}]


def test_start_warns_of_a_missing_device_and_counts_the_others_disk_space(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: Mock(free=2**30))
    report = say.QualityReport((), None, None, 0.0)
    missing = say.FurtherDevice("lsl:a", "a", None, "It is off.")
    wide = say.FurtherDevice("lsl:b", "b", sensor("emg", 2000, width=16))
    assert start_warnings(tmp_path, DEVICE, report, 3600, [missing]) == ["It is off."]
    [warning] = start_warnings(tmp_path, DEVICE, report, 3600, [wide])
    assert "Low disk space" in warning
