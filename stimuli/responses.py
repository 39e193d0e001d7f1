"""Which keys are the participant's, and the times in which theirs cannot arrive."""

import math
import time
from dataclasses import replace
from typing import Any

from pylsl import local_clock

from protocols.interaction.entries import KEYPAD_ARROWS
from protocols.interaction.events import KEYS_NOTICE, Event, Mark, Notice
from protocols.interaction.stage import ESCAPE, WINDOW_CLOSED, Key
from protocols.interaction.steps import Entry, Show, Slider
from stimuli.focus import Focus
from stimuli.keyboard import DeviceKeys, WindowKeys
from stimuli.keyboards import KeyboardError, name_of
from stimuli.link import Presentation, StimulusError

_STOPPING = (ESCAPE, WINDOW_CLOSED)
_LOOK_EVERY_S = 0.05
_OPENING_PATIENCE_S = 2.0
_HANDOVER_S = 0.4
"""The technician's last key may still be down when the focus comes back."""
_TYPING_GAP_S = 2.0
_CAUSES = {
    "focus": "The participant cannot answer, since their window does not have the keyboard focus. "
    "Finish your note, or click their window.",
    "typing": "Somebody is typing in the participant's window, so answers do not count. To write "
    "a note, click the Note field first.",
    "unplugged": "The participant cannot answer, since their keyboard is gone. Plug it into the "
    "same port again.",
}


class Responses:
    """The window's keys. That is all a run on autopilot needs, since it only listens for Escape."""

    def __init__(self, handle: Any) -> None:
        self._window_keys, self._focus = WindowKeys(handle), Focus(handle)
        self._events: list[Event] = []
        self._show: Show | None = None
        self._cause = ""
        self._look_at = 0.0

    def begin(self) -> None:
        """The run is about to show its first screen: what was pressed before is dropped."""
        self.take_focus()
        self._window_keys.poll()

    def expect(self, show: Show) -> None:
        """This screen comes next."""
        self._show = show

    def poll(self) -> list[Key]:
        """The participant's presses since the last call."""
        return self._window_keys.poll()

    def take_focus(self) -> None:
        """Bring the window to the front."""
        self._focus.take()

    def events(self) -> list[Event]:
        """Markers and notices since the last call."""
        events, self._events = self._events, []
        return events

    def close(self) -> None:
        """Let go."""
        self._focus.close()

    def _time_to_look(self) -> bool:
        if due := local_clock() >= self._look_at:
            self._look_at = local_clock() + _LOOK_EVERY_S
        return due

    def _report(self, subject: str, cause: str) -> None:
        """Say that keys cannot arrive, or with no cause that they can again."""
        if cause == self._cause:
            return
        if not cause:
            self._events.append(Mark(local_clock(), f"{subject}_back"))
        elif not self._cause:
            self._events.append(Mark(local_clock(), f"{subject}_lost", {"cause": cause}))
        self._events.append(Notice(_CAUSES.get(cause, ""), KEYS_NOTICE))
        self._cause = cause


class SharedKeyboard(Responses):
    """Keys are the participant's while their window has the focus and nobody writes into it."""

    def __init__(self, handle: Any) -> None:
        super().__init__(handle)
        self._answering: set[str] = set()
        self._stray = Key("", -math.inf)
        self._focused = True
        self._focused_from = self._typing_until = -math.inf

    def begin(self) -> None:
        give_up = local_clock() + _OPENING_PATIENCE_S
        super().begin()
        while not self._focus.held() and local_clock() < give_up:
            time.sleep(_LOOK_EVERY_S)
            super().begin()
        self._window_keys.poll()
        self._focus.lapsed()

    def expect(self, show: Show) -> None:
        super().expect(show)
        self._answering.update(show.keys)

    def poll(self) -> list[Key]:
        keys = super().poll()
        lapsed = self._focus.lapsed()
        if lapsed or self._time_to_look():
            was, self._focused = self._focused and not lapsed, self._focus.held()
            if not was:
                self._focused_from = local_clock() + _HANDOVER_S
        for key in keys:
            self._notice_typing(key)
        now = local_clock()
        away = not self._focused or now < self._focused_from
        self._report("focus", "focus" if away else "typing" if now < self._typing_until else "")
        return [key for key in keys if not self._cause or key.name in _STOPPING]

    def _notice_typing(self, key: Key) -> None:
        """Two letters that answer nothing are a note typed into the wrong window."""
        words_wanted = self._show and isinstance(self._show.entry, Entry)
        answers = not self._answering.isdisjoint((key.name, key.text.lower()))
        if key.text.isalpha() and not answers and not words_wanted:
            soon = key.time - self._stray.time < _TYPING_GAP_S
            if soon and key.text != self._stray.text:
                self._typing_until = key.time + _TYPING_GAP_S
            self._stray = key


class OwnKeyboard(Responses):
    """Only one keyboard answers, and clicks in the window.

    Escape in the window still stops a run that covers the console.
    """

    def __init__(self, handle: Any, keyboard: str) -> None:
        try:
            self._device = DeviceKeys(keyboard)
        except KeyboardError as error:
            raise StimulusError(str(error)) from error
        if not self._device.readable():
            self._device.close()
            raise StimulusError(
                f"The participant's keyboard ({name_of(keyboard)}) cannot be read. Plug it into "
                "the same port again, or choose it again."
            )
        super().__init__(handle)

    def begin(self) -> None:
        super().begin()
        self._device.poll()

    def poll(self) -> list[Key]:
        in_window = [key for key in super().poll() if key.name in _STOPPING or key.position]
        if self._time_to_look():
            self._report("keyboard", "" if self._device.readable() else "unplugged")
        return [*map(self._on_a_keypad, self._device.poll()), *in_window]

    def close(self) -> None:
        self._device.close()
        super().close()

    def _on_a_keypad(self, key: Key) -> Key:
        """A keypad has no space bar and no arrow keys."""
        if self._show is None:
            return key
        if key.name == "enter" and "space" in self._show.keys and "enter" not in self._show.keys:
            return replace(key, name="space")
        if isinstance(self._show.entry, Slider):
            return replace(key, name=KEYPAD_ARROWS.get(key.name, key.name))
        return key


def responses_for(presentation: Presentation, handle: Any) -> Responses:
    """The participant's keys in a run, given its pyglet window."""
    if presentation.autopilot:
        return Responses(handle)
    if presentation.keyboard:
        return OwnKeyboard(handle, presentation.keyboard)
    return SharedKeyboard(handle)
