"""Further devices in the console."""

import threading
from contextlib import contextmanager
from uuid import uuid4

import numpy as np
import pylsl

from app.console.flow import Step
from app.console.settings import Settings
from recording import hdf5
from tests.app.console.test_session import assert_usable


@contextmanager
def strap_off_the_skin(name):
    """An ECG stream that holds only noise."""
    info = pylsl.StreamInfo(name, "ECG", 1, 130, "float32", name)
    done, random = threading.Event(), np.random.default_rng(0)

    def send():
        outlet, began, sent = pylsl.StreamOutlet(info), pylsl.local_clock(), 0
        while not done.wait(0.05):
            for number in range(sent, sent := int((pylsl.local_clock() - began) * 130)):
                outlet.push_sample([random.normal(0, 50)], began + number / 130)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def add(t, title):
    t.press("Add a device")
    dialog = t.pages[Step.HEADSET].dialog

    def row():
        rows = range(dialog.list.count())
        return [i for i in rows if title in dialog.list.item(i).text()]

    t.wait(lambda: row() or t.pages[Step.HEADSET].finder.search())
    dialog.list.setCurrentRow(row()[0])
    dialog.accept()


def test_sensors_are_added_judged_shown_and_recorded(open_window):
    name, t = f"strap-{uuid4().hex[:6]}", open_window()
    t.type(t.pages[Step.PARTICIPANT].code, "P01")
    with strap_off_the_skin(name):
        add(t, name)
        add(t, "Simulated")
        t.wait(lambda: len({one.spec for one in t.flow.further if one.device}) == 2)
        assert not [found for found in t.pages[Step.HEADSET].finder.found if name in found.title]
        assert Settings().get("headset/also", "") == t.flow.also[0]
        assert_usable(t)
        t.press("Next: electrodes")
        said = t.pages[Step.ELECTRODES].sensors
        t.wait(lambda: all(words in said["good"].text() for words in ("bpm", "µS")))
        t.wait(lambda: t.flow.sensors.warnings and "no heartbeat found" in said["bad"].text())
        assert_usable(t)
        t.press("Next: protocol")
        t.pages[Step.PROTOCOL].choose("")
        t.press("Start recording")
        assert f"of {name}: no heartbeat found" in t.question()
        t.press("Start anyway")
        t.wait(lambda: t.flow.run.stored and t.flow.run.stored.seconds > 2)
    t.wait(lambda: any(name in text for text in t.banners.values()))
    readings = {
        tile.title.text().split()[0]: tile.reading.text()
        for tile in t.tab.body.tiles
        if tile.isVisible()
    }
    assert 50 < int(readings["Heart"].split()[0]) < 100 and readings["Skin"].endswith("µS")
    t.press("Stop recording")
    t.press("Stop the run")
    t.wait(lambda: t.flow.finished)
    assert len(hdf5.read(t.flow.finished.path).streams[name].time) > 130
    t.press("2")
    t.press("Remove")
    t.wait(lambda: not any(name in text for text in t.banners.values()))
    assert t.flow.also == ("sim",)
