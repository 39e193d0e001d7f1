"""The participant's PsychoPy window, as a stage for the engine."""

import time
from dataclasses import replace

from pylsl import local_clock

from protocols.display.screens import Circle, Image, Rect, Screen, Text
from protocols.interaction.events import Event, Mark, Notice
from protocols.interaction.stage import Key
from protocols.interaction.steps import Show, Trigger
from stimuli import fonts
from stimuli.graphics import refresh_hz
from stimuli.link import Presentation, StimulusError
from stimuli.opening import open_window
from stimuli.painter import CACHED_IMAGES, Painter
from stimuli.player import Player
from stimuli.responses import responses_for
from stimuli.triggers import Triggers

_UNSYNCED_FRAME_S = 1 / 60
_POLL_S = 0.001


class WindowStage:
    """Flips only when the picture changes, and reads keys every millisecond in between."""

    def __init__(self, presentation: Presentation, player: Player, triggers: Triggers) -> None:
        self._player, self._triggers = player, triggers
        self._told: set[str] = set()
        self._window = open_window(presentation)
        self._painter = Painter(self._window, presentation.notices)
        try:
            self._responses = responses_for(presentation, self._window.winHandle)
        except StimulusError:
            self._close_window()
            raise
        self._events: list[Event] = []
        self._screen = Screen("blank")
        self._exposed = False
        self._windowed = self._pointer = presentation.windowed
        self.frames = self.dropped_frames = 0

        # The first drawing of each kind loads fonts and compiles shaders: do it out of sight.
        self._painter.paint(
            Screen("warm-up", (Text("0"), Text("e\u0301"), Rect(0.1, 0.1), Circle(0.1)))
        )
        self._window.clearBuffer()
        refresh_s = self._measure_refresh()
        self.frame_s = refresh_s or _UNSYNCED_FRAME_S
        # With vertical sync a frame is drawn ahead of its refresh; without, it shows at once.
        self._lead_s = refresh_s / 2 if refresh_s else 0.0
        self._next_frame = local_clock()

        self._window.winHandle.push_handlers(on_expose=self._expose)

    def load(self, images: list[Image], pages: list[Text]) -> None:
        """Open the videos, decode the pictures and lay out the pages. The earliest are kept."""
        width, height = self._window.size
        self._player.open_videos((int(width), int(height)))
        self._painter.prepare(images[CACHED_IMAGES:] + images[:CACHED_IMAGES][::-1])
        self._painter.keep(pages)
        self._responses.begin()

    def take_focus(self) -> None:
        """Bring the window to the front, with the keyboard focus."""
        self._responses.take_focus()

    def now(self) -> float:
        return local_clock()

    def draw(self, screen: Screen) -> float:
        asked = local_clock()
        self._screen, self._exposed = screen, False
        self._painter.paint(screen, self._player.reel)
        flipped = self._flip()
        self.frames += 1
        self.dropped_frames += max(0, round((flipped - asked) / self.frame_s) - 1)
        if self._lead_s:
            self._next_frame = flipped + self.frame_s - self._lead_s
        else:
            self._next_frame = max(asked + self.frame_s, flipped + _POLL_S)
        return flipped

    def wait(self, until: float) -> list[Key]:
        if self._player.advance() or self._exposed:
            self.draw(self._screen)
        if self._next_frame < local_clock() - self.frame_s:
            self._next_frame = local_clock()
        while not (keys := self._responses.poll()):
            left_s = min(until, self._next_frame) - local_clock()
            if left_s <= 0:
                break
            time.sleep(min(left_s, _POLL_S))
        if local_clock() >= self._next_frame:
            self._next_frame += self.frame_s
        return [
            replace(key, position=self._painter.place_of(*key.position)) if key.position else key
            for key in keys
        ]

    def play_tone(self) -> None:
        self._player.speaker.play_tone()

    def prepare(self, show: Show) -> float:
        elements = [*show.screen.elements, *(part for cue in show.cues for part in cue.elements)]
        try:
            fonts.check("".join(element.text for element in elements if isinstance(element, Text)))
        except StimulusError as error:  # Under way, one character is no reason to end the run.
            if str(error) not in self._told:
                self._told.add(str(error))
                self._events.append(Notice(str(error)))
        self._painter.prepare(elements)
        self._responses.expect(show)
        if self._pointer != (wanted := self._windowed or bool(show.buttons)):
            self._window.mouseVisible = self._pointer = wanted
        if show.trigger:
            self._triggers.listen(show.trigger.stream)
        return self._player.prepare(show)

    def play(self, show: Show) -> None:
        self._player.play(show)
        self._painter.prepare(show.upcoming)

    def media_end(self) -> float | None:
        return self._player.end()

    def stop_media(self, hold: bool = False) -> None:
        self._player.stop(hold)

    def triggered(self, trigger: Trigger, since: float) -> Mark | None:
        return self._triggers.take(trigger, since)

    def events(self) -> list[Event]:
        events, self._events = self._events, []
        return events + self._responses.events() + self._player.events() + self._triggers.events()

    def close(self) -> None:
        """Close the window."""
        self._responses.close()
        self._close_window()

    def _close_window(self) -> None:
        # Hiding is carried out at once, while on X11 a close waits in a buffer until exit.
        self._window.winHandle.set_visible(False)
        self._window.close()

    def _flip(self) -> float:
        stamps: list[float] = []
        self._window.callOnFlip(lambda: stamps.append(local_clock()))
        self._window.flip()
        return stamps[0]

    def _measure_refresh(self) -> float | None:
        """The refresh period, or None if flips are not tied to one."""
        rate_hz = refresh_hz([self._flip() for _ in range(24)][4:])
        return 1 / rate_hz if rate_hz else None

    def _expose(self) -> None:
        self._exposed = True
