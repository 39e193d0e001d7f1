"""The guard looks for new windows only while a key could be the participant's."""

from types import SimpleNamespace

import pytest
from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu, QWidget

from app.console.keys import focus as focusing
from app.console.keys.guard import KeyGuard
from app.console.keys.own import ChosenKeyboard
from app.session.messages import Failed


class Link(QObject):
    received = Signal(object)

    def send(self, command):
        pass


@pytest.fixture
def console(qtbot):
    qtbot.addWidget(window := QWidget())
    window.show()
    link = Link(window)
    own = ChosenKeyboard(window, SimpleNamespace(get=lambda *_: "", set=lambda *_: None))
    focus = focusing.RunFocus(window, link)
    sweeps = KeyGuard(window, own, focus).findChild(QTimer)
    return SimpleNamespace(window=window, link=link, own=own, focus=focus, sweeps=sweeps)


def test_a_menu_is_guarded_during_a_shared_run_and_not_after(qtbot, console, monkeypatch):
    monkeypatch.setattr(focusing, "_AFTERMATH_S", 0)
    assert not console.sweeps.isActive()
    console.focus.begin(SimpleNamespace(protocol="any", autopilot=False, keyboard=""), False)
    menu = QMenu(console.window)
    menu.addAction("Stop")
    menu.show()
    with qtbot.waitSignal(console.sweeps.timeout, timeout=30_000):
        pass
    QTest.keyClick(menu.windowHandle(), Qt.Key.Key_Down)
    assert menu.activeAction() is None

    console.link.received.emit(Failed("The end."))
    qtbot.waitUntil(lambda: not console.sweeps.isActive(), timeout=30_000)
    QTest.keyClick(menu.windowHandle(), Qt.Key.Key_Down)
    assert menu.activeAction() is not None
    menu.close()


def test_the_participants_own_keyboard_is_guarded_against_between_runs_too(qtbot, console):
    console.own.id = "keypad"
    console.own.changed.emit()
    assert console.sweeps.isActive()
    console.own.share()
    assert not console.sweeps.isActive()
