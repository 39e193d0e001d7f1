"""The one output that the tone, sounds and videos share. No PsychoPy is imported here.

The stream plays silence from before the first screen, so nothing is opened at an onset. A sound's
markers are the times at which the driver says its first and last samples leave the device.
"""

from collections import deque
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pylsl import local_clock

from protocols.interaction.events import Event, Mark, Notice

PITCH_HZ = 660
FULL_SCALE = 32767
_TONE_S = 0.3
_TONE_AMPLITUDE = 0.3
_RAMP_S = 0.005
_LATENCY_S = 0.04
_OVERDUE_S = {"tone": 0.6, "sound": 2.0, "video_sound": 2.0}

Wave = NDArray[np.int16]
"""(samples, 1 or 2) at the speaker's rate."""


@dataclass
class Voice:
    """A wave being played. The audio thread fills in its times."""

    kind: Literal["tone", "sound", "video_sound"]
    wave: Wave
    detail: dict[str, Any]
    asked: float = field(default_factory=local_clock)
    position: int = 0
    stopping: bool = False
    start: float | None = None
    origin: float | None = None
    """When the first sample played, by the latest buffer: it follows the sound card's clock."""
    end: float | None = None
    announced: bool = False
    dropouts: int = 0
    """How often the device ran dry while this played."""


class Speaker:
    """The default output. If it cannot be opened, `problem` says why."""

    def __init__(self) -> None:
        self.problem = ""
        self.rate_hz = 48000
        self._stream: Any = None
        self._detail: dict[str, Any] = {}
        self._tone: Wave = np.zeros((0, 1), np.int16)
        self._watched: list[Voice] = []
        self._events: list[Event] = []
        self._filled_at = 0.0
        # The audio thread must not wait for a lock: it takes from the deque, and owns the list.
        self._requests: deque[Voice] = deque()
        self._playing: list[Voice] = []

    def open(self) -> None:
        """Start the stream."""
        try:
            import sounddevice

            # Windows' default interface, MME, has long buffers and poor output times.
            for api in sounddevice.query_hostapis():
                if "WASAPI" in api["name"] and api["default_output_device"] >= 0:
                    with suppress(sounddevice.PortAudioError):
                        self._start(sounddevice, api["default_output_device"])
            if self._stream is None:
                self._start(sounddevice, None)
        except Exception as error:  # OSError without PortAudio, PortAudioError without a device
            cause = "no device was found" if "device -1" in str(error) else error
            self.problem = f"There is no sound output ({cause})."
            return
        time_s = np.arange(round(_TONE_S * self.rate_hz)) / self.rate_hz
        ramp = np.minimum(1, np.minimum(time_s, _TONE_S - time_s) / _RAMP_S)
        wave = _TONE_AMPLITUDE * ramp * np.sin(2 * np.pi * PITCH_HZ * time_s)
        self._tone = (FULL_SCALE * wave).astype(np.int16)[:, None]

    def _start(self, sounddevice: Any, index: int | None) -> None:
        device = sounddevice.query_devices(index, kind="output")
        self.rate_hz = round(device["default_samplerate"])
        api = sounddevice.query_hostapis(device["hostapi"])["name"]
        self._detail = {"backend": "sounddevice", "host_api": api, "device": device["name"]}
        stream = sounddevice.OutputStream(
            self.rate_hz,
            device=index,
            channels=min(2, device["max_output_channels"]),
            latency=_LATENCY_S,
            callback=self._fill,
        )
        self._latency_s = stream.latency
        stream.start()
        self._stream = stream

    def play_tone(self) -> None:
        """Start the tone that tells a participant to open their eyes."""
        self.play(Voice("tone", self._tone, {}))

    def play(self, voice: Voice) -> Voice:
        """Start a voice, without waiting for it."""
        if self._stream is not None and self._stream.active:
            self._watched.append(voice)
            self._requests.append(voice)
        else:
            self._missing(voice)
        return voice

    def events(self) -> list[Event]:
        """Markers and notices since the last call."""
        for voice in tuple(self._watched):
            end, detail = voice.end, self._detail | voice.detail
            if voice.start is not None and not voice.announced:
                voice.announced = True
                label = "sound_start" if voice.kind == "sound" else voice.kind
                self._events.append(Mark(voice.start, label, detail))
            if end is not None:
                self._watched.remove(voice)
                if voice.kind == "sound":
                    outcome = {"cut": voice.position < len(voice.wave), "dropouts": voice.dropouts}
                    self._events.append(Mark(end, "sound_end", detail | outcome))
            # An unplugged device stops asking for sound without reporting an error.
            elif local_clock() - max(voice.asked, self._filled_at) > _OVERDUE_S[voice.kind]:
                self._watched.remove(voice)
                self._missing(voice)
        events, self._events = self._events, []
        return events

    def close(self) -> None:
        """Release the device."""
        if self._stream is not None:
            self._stream.close()
            self._stream = None

    def _missing(self, voice: Voice) -> None:
        voice.stopping, voice.end, voice.origin = True, local_clock(), None
        time = max(voice.asked, self._filled_at)
        if voice.kind == "tone":
            label, text = (
                "tone_missing",
                "No tone played: tell the participant to open their eyes now.",
            )
        else:
            label, text = "sound_missing", "The sound output stopped. Stop the run and check it."
        self._events += [Mark(time, label, voice.detail), Notice(text)]

    def _fill(self, output: Any, frames: int, times: Any, status: Any) -> None:
        self._filled_at = local_clock()
        ahead_s = times.outputBufferDacTime - times.currentTime
        if not 0 < ahead_s < 2:  # Some host APIs leave these times at zero.
            ahead_s = self._latency_s
        heard = self._filled_at + ahead_s
        while self._requests:
            self._playing.append(self._requests.popleft())
        self._playing = [voice for voice in self._playing if voice.end is None]
        output.fill(0)
        for voice in self._playing:
            part = voice.wave[voice.position : voice.position + frames] / FULL_SCALE
            stopping = voice.stopping
            if stopping:  # Faded, since a click would startle.
                part = part[: round(_RAMP_S * self.rate_hz)]
                part *= np.linspace(1, 0, len(part))[:, None]
            output[: len(part)] += part if output.shape[1] > 1 else part.mean(1, keepdims=True)
            voice.origin = heard - voice.position / self.rate_hz
            voice.position += len(part)
            if voice.start is None:
                voice.start = heard
            else:
                voice.dropouts += status.output_underflow
            if stopping or voice.position >= len(voice.wave):
                voice.end = max(heard + len(part) / self.rate_hz, voice.start)
        np.clip(output, -1, 1, out=output)


REMEDY = "Connect headphones or a speaker, make it the system's default output, and start again."


def device_problem() -> str:
    """Why no sound can be played and what to do about it, or "" if it can.

    PortAudio lists devices once for each process, so the list is made afresh: do not call this in
    a process that is playing sound.
    """
    with suppress(Exception):
        import sounddevice

        sounddevice._terminate()
        sounddevice._initialize()
    with closing(Speaker()) as speaker:
        speaker.open()
        return speaker.problem and f"{speaker.problem} {REMEDY}"
