"""Speech by the bundled eSpeak NG, offline, and kept on disk by its content."""

import ctypes
import hashlib
import os
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import espeakng_loader
import numpy as np
import platformdirs
import soundfile
from numpy.typing import NDArray

from protocols.interaction.steps import Speech
from stimuli.link import StimulusError
from yamlfiles import suggestion

_SYNCHRONOUS, _DO_NOT_EXIT, _RATE, _BY_CHARACTER, _UTF8 = 2, 0x8000, 1, 1, 1
_WORDS_PER_MINUTE = range(80, 451)
_SILENT = 30
"""Of 32767. Silence is trimmed from both ends, so that the markers enclose the words."""
_Callback = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p
)
_lock = threading.Lock()
"""The library has one global voice."""


class _Voice(ctypes.Structure):
    _fields_ = [(name, ctypes.c_char_p) for name in ("name", "languages", "identifier")]


class _Espeak:
    def __init__(self) -> None:
        self._library = library = ctypes.CDLL(espeakng_loader.get_library_path())
        self._data = Path(espeakng_loader.get_data_path())
        self.rate_hz = library.espeak_Initialize(
            _SYNCHRONOUS, 0, os.fsencode(self._data), _DO_NOT_EXIT
        )
        library.espeak_Info.restype = ctypes.c_char_p
        self.version = library.espeak_Info(None).decode()
        self._parts: list[bytes] = []
        self._callback = _Callback(self._collect)
        library.espeak_SetSynthCallback(self._callback)
        library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_Voice))
        self._voices: dict[str, bytes] = {}
        for pointer in library.espeak_ListVoices(None):
            if not pointer:
                break
            voice = pointer.contents
            # The first byte of `languages` is a priority.
            self._voices.setdefault(voice.languages[1:].decode().lower(), voice.identifier)
            self._voices[Path(voice.identifier.decode()).name.lower()] = voice.identifier
        if not self._voices:
            raise StimulusError(
                f"The speech engine cannot read its voices in {self._data}. "
                "Install StressLab in a folder with a short path of plain letters."
            )

    def _collect(self, samples: Any, count: int, _events: Any) -> int:
        if count > 0:
            self._parts.append(ctypes.string_at(samples, 2 * count))
        return 0

    def identifier(self, voice: str) -> bytes:
        language, plus, variant = voice.partition("+")
        if language.lower() not in self._voices:
            raise StimulusError(
                f"There is no voice '{voice}'. Give a language code such as en, en-us, bn, hi "
                f"or ar. {suggestion(language, sorted(self._voices))}"
            )
        if plus and variant not in {path.name for path in (self._data / "voices/!v").iterdir()}:
            raise StimulusError(f"There is no voice '{voice}'. After '+', try m1-m7 or f1-f5.")
        return self._voices[language.lower()] + (plus + variant).encode()

    def speak(self, speech: Speech) -> NDArray[np.int16]:
        library, text = self._library, speech.text.replace("\0", " ").encode() + b"\0"
        self._parts = []
        failed = (
            library.espeak_SetVoiceByName(self.identifier(speech.voice))
            or library.espeak_SetParameter(_RATE, speech.words_per_minute, 0)
            or library.espeak_Synth(
                text, ctypes.c_size_t(len(text)), 0, _BY_CHARACTER, 0, _UTF8, None, None
            )
        )
        wave = np.frombuffer(b"".join(self._parts), np.int16)
        loud = np.flatnonzero(np.abs(wave) > _SILENT)
        if failed or not len(loud):
            raise StimulusError(
                f"The voice '{speech.voice}' makes no sound of '{speech.text[:60]}'. "
                "Write the text in words, or choose the voice of its language."
            )
        return wave[loud[0] : loud[-1] + 1]


_espeak = cache(_Espeak)


def spoken(speech: Speech) -> tuple[NDArray[np.int16], int]:
    """Mono samples and their rate in Hz."""
    if speech.words_per_minute not in _WORDS_PER_MINUTE:
        raise StimulusError("Speech runs at 80 to 450 words a minute. Choose a rate in that range.")
    with _lock:
        espeak = _espeak()
        content = f"{espeak.version}\n{speech.voice}\n{speech.words_per_minute}\n{speech.text}"
        home = os.environ.get("STRESSLAB_HOME") or platformdirs.user_cache_path("StressLab", False)
        path = Path(home) / "speech" / f"{hashlib.sha256(content.encode()).hexdigest()}.wav"
        with suppress(soundfile.SoundFileError):
            wave, rate_hz = soundfile.read(path, dtype="int16")
            if len(wave):
                return wave, rate_hz
        wave = espeak.speak(speech)
    # A full disk costs only the time to speak it again.
    with suppress(OSError, soundfile.SoundFileError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{uuid4().hex}.partial")
        try:
            soundfile.write(partial, wave, espeak.rate_hz, format="WAV")
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    return wave, espeak.rate_hz


def duration_s(speech: Speech) -> float:
    """How long it takes to say. An unknown voice raises `StimulusError`."""
    wave, rate_hz = spoken(speech)
    return len(wave) / rate_hz
