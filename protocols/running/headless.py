"""Runs a protocol with no window, on a virtual clock."""

import math
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from protocols.display.screens import Screen
from protocols.interaction.events import Command, Event, Mark
from protocols.interaction.stage import Key
from protocols.interaction.steps import Show, Sound, Speech, Trigger
from protocols.running.engine import Engine, Options
from protocols.structure.model import Protocol

Script = Iterable[tuple[float, Command | Trigger | Mark | Key | str]]
"""Commands, triggers, the stage's markers and keys (or just their names), at seconds from 0."""
VIDEO_S = 60.0
"""How long every video is taken to be, since none is opened."""
_UNREADABLE_SOUND_S = 10.0
_MOST_SCREENS = 200_000


class _EndlessWaitError(RuntimeError):
    pass


def _length_s(sound: Sound) -> float:
    if isinstance(sound, Speech):
        return 60 * max(len(sound.text.split()), 1) / sound.words_per_minute
    import soundfile

    try:
        return float(soundfile.info(sound).duration)
    except soundfile.SoundFileError:
        return _UNREADABLE_SOUND_S


class _VirtualStage:
    """A 60 Hz display whose clock jumps to the next thing that happens."""

    def __init__(self, script: Script) -> None:
        self.frame_s = 1 / 60
        self.frames = self.dropped_frames = 0
        self._now = 0.0
        self._script = deque(sorted(script, key=lambda entry: entry[0]))
        self._commands: list[Command] = []
        self._events: list[Event] = []
        self.shows: list[Show] = []
        self._triggers: list[tuple[float, Trigger]] = []
        self._sound_end = self._video_end = math.inf
        self._media_end: float | None = None
        self._video: Path | None = None
        self._video_left_s = VIDEO_S

    def now(self) -> float:
        return self._now

    def draw(self, screen: Screen) -> float:
        self.frames += 1
        self._now = (math.floor(self._now / self.frame_s + 1e-6) + 1) * self.frame_s
        return self._now

    def wait(self, until: float) -> list[Key]:
        scripted = self._script[0][0] if self._script else math.inf
        self._now = max(self._now, min(until, scripted, self._sound_end, self._video_end))
        if self._now == math.inf:
            raise _EndlessWaitError(
                "The run waits for a key or command that the script does not have."
            )
        if self._now >= self._sound_end:
            self._media_end = None if self._video else self._sound_end
            self._end_sound(self._sound_end, cut=False)
        if self._now >= self._video_end:
            self._media_end, self._video_end = self._video_end, math.inf
        keys = []
        while self._script and self._script[0][0] <= self._now:
            time, action = self._script.popleft()
            if isinstance(action, Command):
                self._commands.append(action)
            elif isinstance(action, Mark):
                self._events.append(replace(action, time=time))
            elif isinstance(action, Key):
                keys.append(replace(action, time=time))
            elif isinstance(action, Trigger):
                self._triggers.append((time, action))
            else:
                text = action if len(action) == 1 else " " * (action == "space")
                keys.append(Key(action, time, text))
        return keys

    def play_tone(self) -> None:
        self._events.append(Mark(self._now, "tone"))

    def prepare(self, show: Show) -> float:
        self.shows.append(show)
        if len(self.shows) > _MOST_SCREENS:
            raise _EndlessWaitError("The run shows screens without end.")
        self._video = show.video
        if show.video:
            return self._video_left_s
        return _length_s(show.sound) if show.sound else 0.0

    def play(self, show: Show) -> None:
        if show.video:
            self._video_end = self._now + self._video_left_s
        if show.sound:
            self._sound_end = self._now + _length_s(show.sound)
            self._events.append(Mark(self._now, "sound_start", {"backend": "virtual"}))

    def media_end(self) -> float | None:
        return self._media_end

    def stop_media(self, hold: bool = False) -> None:
        if self._sound_end < math.inf:
            self._end_sound(self._now, cut=True)
        self._video_left_s = min(self._video_end - self._now, VIDEO_S) if hold else VIDEO_S
        self._video_end, self._media_end = math.inf, None

    def _end_sound(self, time: float, cut: bool) -> None:
        self._events.append(Mark(time, "sound_end", {"backend": "virtual", "cut": cut}))
        self._sound_end = math.inf

    def triggered(self, trigger: Trigger, since: float) -> Mark | None:
        for time, came in self._triggers:
            if (
                time >= since
                and came.stream == trigger.stream
                and trigger.marker in ("", came.marker)
            ):
                return Mark(time, "trigger", {"stream": came.stream, "marker": came.marker})
        return None

    def events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def commands(self) -> list[Command]:
        commands, self._commands = self._commands, []
        return commands


def survey(protocol: Protocol, options: Options) -> list[Show]:
    """The screens that a simulated participant meets, so that a real run can get ready for them."""
    stage = _VirtualStage(())
    engine = Engine(protocol, replace(options, autopilot=True), stage, lambda _: None, list)
    # A block may wait for good, until the technician skips it. What came before still counts.
    with suppress(_EndlessWaitError):
        engine.run()
    return stage.shows


def simulate(protocol: Protocol, options: Options, script: Script = ()) -> list[Event]:
    """The events of a run."""
    stage = _VirtualStage(script)
    events: list[Event] = []
    Engine(protocol, options, stage, events.append, stage.commands).run()
    return events
