"""Plays the sound and the video of the screen that is up."""

from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from pylsl import local_clock

from protocols.interaction.events import Event, Notice
from protocols.interaction.steps import Show, Sound, Speech
from stimuli.link import StimulusError
from stimuli.sound import REMEDY, Speaker, Voice, Wave
from stimuli.video import Reel, VideoFile
from stimuli.waves import Waves

_OPEN_AHEAD = 3
_SHORTFALL_S = 2.0


class Player:
    """Decodes everything as it is made, and refuses a run that could not be heard."""

    def __init__(self, sounds: Iterable[Sound], videos: Iterable[Path], tone: bool) -> None:
        self._probe = cache(VideoFile)
        self._files = [self._probe(path) for path in dict.fromkeys(videos)]
        sounds = list(sounds)
        needed = bool(sounds) or any(file.has_sound for file in self._files)
        self.speaker = Speaker()
        self._events: list[Event] = []
        if needed or tone:
            self.speaker.open()
        if problem := self.speaker.problem:
            if needed:
                raise StimulusError(f"{problem} This protocol plays sound. {REMEDY}")
            advice = "Tell the participant when to open their eyes, or stop and connect a speaker."
            self._events.append(Notice(f"{problem} No tone will play. {advice}"))
        self._waves = Waves(self.speaker.rate_hz)
        self.reel: Reel | None = None
        """The video on the screen."""
        self._held: Reel | None = None
        self._ready: dict[VideoFile, Reel] = {}
        self._largest_px = (1920, 1080)
        self._wave: Wave | None = None
        self._track_wave: Wave | None = None
        self._voice: Voice | None = None
        self._track: Voice | None = None
        self._played_at = self._from_s = 0.0
        self._video_end: float | None = None
        try:
            for sound in sounds:
                self._waves.load(sound)
            for file in self._files:
                self._load_track(file)
        except StimulusError:
            self.close()
            raise

    def open_videos(self, largest_px: tuple[int, int]) -> None:
        """Start decoding the first videos, for a window of this size."""
        self._largest_px = largest_px
        self._ready = {file: Reel(file, largest_px) for file in self._files[:_OPEN_AHEAD]}

    def prepare(self, show: Show) -> float:
        """Fetch what a screen plays. Returns the seconds of it that are left."""
        left_s = 0.0
        if show.sound:
            self._waves.load(show.sound)
            self._wave = self._waves.get(show.sound)
            left_s = len(self._wave) / self._waves.rate_hz
        if show.video:
            file = self._probe(show.video)
            self.reel = self._held or self._ready.pop(file, None) or Reel(file, self._largest_px)
            self._held, self._from_s = None, self.reel.index / file.rate_hz
            if file.has_sound:
                self._load_track(file)
                first = round(self._from_s * self._waves.rate_hz)
                self._track_wave = self._waves.get(file)[first:]
            left_s = max(file.duration_s - self._from_s, 0.0)
        return left_s

    def play(self, show: Show) -> None:
        """Start what was prepared."""
        self._played_at = local_clock()
        if show.sound and self._wave is not None:
            sound = show.sound
            source = {"voice": sound.voice} if isinstance(sound, Speech) else {"file": sound.name}
            self._voice = self.speaker.play(Voice("sound", self._wave, source))
        if show.video and self._track_wave is not None:
            detail = {"file": show.video.name, "position_s": self._from_s}
            self._track = self.speaker.play(Voice("video_sound", self._track_wave, detail))

    def advance(self) -> bool:
        """Move the video on. True if there is a new frame to draw."""
        if self.reel is None or self._video_end is not None:
            return False
        now, track = local_clock(), self._track
        # The picture follows the sound, and waits for it to leave the device.
        if track and track.origin is not None:
            self._played_at = track.origin
        elif track and track.end is None:
            return False
        position_s = self._from_s + now - self._played_at
        changed = self.reel.advance(position_s)
        if self.reel.finished:
            self._video_end, file = now, self.reel.file
            if position_s < file.duration_s - _SHORTFALL_S:
                text = f"The picture of {file.path.name} ended at {position_s:.0f} s, not at "
                self._events.append(Notice(f"{text}{file.duration_s:.0f} s. Check the file."))
        return changed

    def end(self) -> float | None:
        """When the video, or else the sound, came to its end."""
        if self.reel:
            return self._video_end
        end = self._voice.end if self._voice else None
        return end if end is not None and end <= local_clock() else None

    def stop(self, hold: bool = False) -> None:
        """Cut the sound, and hold or close the video."""
        for voice in (self._voice, self._track):
            if voice:
                voice.stopping = True
        reel = self.reel or self._held
        if reel and not hold:
            reel.close()
        self._held = reel if hold else None
        self.reel = self._voice = self._track = None
        self._wave = self._track_wave = self._video_end = None

    def events(self) -> list[Event]:
        """Markers and notices since the last call."""
        events, self._events = self._events, []
        return events + self.speaker.events()

    def close(self) -> None:
        """Release the device and the decoders."""
        self.stop()
        for reel in self._ready.values():
            reel.close()
        self.speaker.close()
        self._waves.close()

    def _load_track(self, file: VideoFile) -> None:
        if file.has_sound:
            self._waves.store(file, 2, partial(file.write_sound, self._waves.rate_hz))
