"""Key presses by name: those that a window gets, with its clicks, and those of one keyboard."""

import sys
import unicodedata
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from pyglet.window import key as symbols
from pyglet.window import mouse
from pylsl import local_clock

from protocols.interaction.stage import CLICK, ESCAPE, WINDOW_CLOSED, Key
from stimuli.keyboards import open_keyboards
from stimuli.keyboards.base import Press, x_time

_KEYPAD_UNLOCKED = "INSERT END DOWN PAGE_DOWN LEFT BEGIN RIGHT HOME UP PAGE_UP".split()  # noqa: SIM905
_NAMES = {symbols.ESCAPE: ESCAPE, symbols.NUM_ENTER: "enter", symbols.ENTER: "enter"} | {
    getattr(symbols, name): str(digit)
    for digit, unlocked in enumerate(_KEYPAD_UNLOCKED)
    for name in (f"_{digit}", f"NUM_{digit}", f"NUM_{unlocked}")
}
_REPEATING = {
    getattr(symbols, f"MOTION_{name.upper()}"): name
    for name in ("left", "right", "up", "down", "backspace")
}
_X_KEY_PRESS, _X_BUTTON_PRESS, _WM_KEYDOWN = 2, 4, 0x0100
if sys.platform == "win32":
    # With Num Lock off the keypad sends the arrow keys' symbols, but not their scan codes.
    _KEYPAD = (0x52, 0x4F, 0x50, 0x51, 0x4B, 0x4C, 0x4D, 0x47, 0x48, 0x49)
    _BY_POSITION = dict(zip(_KEYPAD, "0123456789", strict=True))
    _DECIMAL_KEY = 0x53
else:
    # Layouts such as AZERTY put other symbols on the number row.
    _BY_POSITION = dict(enumerate("1234567890", start=10))
    _DECIMAL_KEY = 91


def _key(symbol: int, code: int, time: float) -> Key:
    name = _BY_POSITION.get(code) or _NAMES.get(symbol) or symbols.symbol_string(symbol)
    return Key(name.lower(), time, "." if code == _DECIMAL_KEY else "")


class WindowKeys:
    """Collects the key presses of one pyglet window, which must have the focus to get any.

    Clicks in it come too, placed from its centre in fractions of its height.
    """

    def __init__(self, handle: Any) -> None:
        self._handle = handle
        self._keys: list[Key] = []
        self._native: tuple[int, float] | None = None
        """The position and time of the key whose event is being handled."""
        self._just_pressed = False
        """The text or motion that comes next belongs to the last key, and is no repeat."""
        handle.push_handlers(
            on_key_press=self._pressed,
            on_text=self._typed,
            on_text_motion=self._moved,
            on_mouse_press=self._clicked,
            on_close=self._closed,
        )
        if sys.platform == "linux":
            self._watch_x_events()
            # pyglet fails on a key that types two characters, such as the Arabic lam-alef.
            first = SimpleNamespace(category=lambda text: unicodedata.category(text[0]))
            sys.modules["pyglet.window.xlib"].__dict__["unicodedata"] = first
        elif sys.platform == "win32":
            self._watch_windows_events()

    def poll(self) -> list[Key]:
        """The presses since the last call."""
        self._handle.dispatch_events()
        keys, self._keys = self._keys, []
        self._just_pressed = False
        return keys

    def _watch_x_events(self) -> None:
        """Take the X server's stamp, which pyglet drops: it holds even while a flip blocks."""
        deliver = self._handle._event_handlers[_X_KEY_PRESS]

        def stamp(event: Any) -> None:
            self._native = (event.xkey.keycode, x_time(event.xkey.time))
            deliver(event)
            self._native = None

        deliver_click = self._handle._view_event_handlers[_X_BUTTON_PRESS]

        def stamp_click(event: Any) -> None:
            self._native = (0, x_time(event.xbutton.time))
            deliver_click(event)
            self._native = None

        self._intercept(_X_KEY_PRESS, stamp)
        self._handle._view_event_handlers[_X_BUTTON_PRESS] = stamp_click

    def _watch_windows_events(self) -> None:
        """Take the scan code, which pyglet drops."""
        deliver = self._handle._event_handlers[_WM_KEYDOWN]

        def locate(message: int, wparam: int, lparam: int) -> Any:
            # Bit 24 sets the arrow keys apart from the keypad.
            self._native = (lparam >> 16 & 0x1FF, local_clock())
            result = deliver(message, wparam, lparam)
            self._native = None
            return result

        self._intercept(_WM_KEYDOWN, locate)

    def _intercept(self, event: int, handler: Any) -> None:
        self._handle._event_handlers[event] = handler
        self._handle._view_event_handlers[event] = handler
        # Otherwise pyglet queues presses that come during a flip, away from their stamps.
        self._handle._enable_event_queue = False

    def _pressed(self, symbol: int, _modifiers: int) -> bool:
        self._keys.append(_key(symbol, *(self._native or (0, local_clock()))))
        self._just_pressed = True
        return True

    def _clicked(self, x_px: int, y_px: int, button: int, _modifiers: int) -> bool:
        if button == mouse.LEFT:
            width, height = self._handle.get_size()
            position = ((x_px - width / 2) / height, y_px / height - 0.5)
            time = self._native[1] if self._native else local_clock()
            self._keys.append(Key(CLICK, time, position=position))
        self._just_pressed = False
        return True

    def _typed(self, text: str) -> None:
        if self._just_pressed:
            self._keys[-1] = replace(self._keys[-1], text=text)
        else:  # A held key, or an input method.
            self._keys.append(Key("", local_clock(), text, repeat=True))
        self._just_pressed = False

    def _moved(self, motion: int) -> None:
        if motion in _REPEATING and not self._just_pressed:
            self._keys.append(Key(_REPEATING[motion], local_clock(), repeat=True))
        self._just_pressed = False

    def _closed(self) -> bool:
        self._keys.append(Key(WINDOW_CLOSED, local_clock()))
        return True


class DeviceKeys:
    """Collects the key presses of one keyboard, whichever window has the focus."""

    def __init__(self, keyboard: str) -> None:
        self._keyboard, self._keyboards = keyboard, open_keyboards()
        self._accent = ""

    def readable(self) -> bool:
        """Whether its keys arrive. Asking takes hold of it again after it was unplugged."""
        return self._keyboards.seize(self._keyboard)

    def poll(self) -> list[Key]:
        """The presses since the last call."""
        return [self._named(press) for press in self._keyboards.presses()]

    def close(self) -> None:
        """Give the keyboard back to the desktop."""
        self._keyboards.close()

    def _named(self, press: Press) -> Key:
        symbol, text = press.symbol, press.text if press.text.isprintable() else ""
        if sys.platform == "win32":
            from pyglet.libs.win32.winkey import chmap, keymap

            symbol = (
                keymap.get(symbol) or chmap.get(ord(text[:1] or "\0")) or symbols.user_key(symbol)
            )
        key = _key(symbol, press.code, press.time)
        # A dead key comes before its letter, and a combining accent after it.
        if text and "\u0300" <= text <= "\u036f":
            self._accent, text = text, ""
        elif text:
            text, self._accent = unicodedata.normalize("NFC", text + self._accent), ""
        return replace(key, text=text or key.text, repeat=press.repeat)
