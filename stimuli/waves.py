"""Every sound of a run, decoded ahead of it at the speaker's rate."""

import os
import tempfile
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import IO

import numpy as np
import soundfile

from protocols.interaction.steps import Sound, Speech
from stimuli.link import StimulusError
from stimuli.sound import FULL_SCALE, Wave
from stimuli.speech import spoken

LONGEST_SOUND_S = 3600
_COPIED_BYTES = 32 * 2**20


def decode(sound: Sound, rate_hz: int) -> Wave:
    """Speech or a file, in mono or stereo as it came. More channels are mixed to one."""
    # A third of the stimulus process's start, which a run without sound need not wait for.
    from scipy.signal import resample_poly

    if isinstance(sound, Speech):
        speech, source_hz = spoken(sound)
        samples = speech[:, None] / np.float32(FULL_SCALE)
    else:
        samples, source_hz = _read(sound)
    if samples.shape[1] > 2:
        samples = samples.mean(axis=1, keepdims=True)
    if source_hz != rate_hz:
        samples = resample_poly(samples, rate_hz, source_hz, axis=0)
    return (np.clip(samples, -1, 1) * FULL_SCALE).astype(np.int16)


def _read(path: Path) -> tuple[np.ndarray, int]:
    try:
        with soundfile.SoundFile(path) as file:
            if not 0 < file.frames <= LONGEST_SOUND_S * file.samplerate:
                raise StimulusError(f"{path} is empty, or longer than an hour. Use another file.")
            return np.nan_to_num(file.read(dtype="float32", always_2d=True)), file.samplerate
    except soundfile.SoundFileError as error:
        raise StimulusError(
            f"{path} cannot be read as a sound. Check that it is there, "
            "and save it as WAV, FLAC, OGG or MP3."
        ) from error


class Waves:
    """Kept in a temporary file, since a bank of spoken problems is hundreds of megabytes."""

    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._places: dict[Hashable, tuple[int, int, int]] = {}

    def load(self, sound: Sound) -> None:
        """Decode a sound, unless that is done."""
        if sound not in self._places:
            wave = decode(sound, self.rate_hz)
            self.store(sound, wave.shape[1], wave.tofile)

    def store(self, key: Hashable, channels: int, write: Callable[[IO[bytes]], object]) -> None:
        """Keep the 16-bit samples that `write` appends."""
        if key not in self._places:
            start = self._file.seek(0, os.SEEK_END)
            try:
                write(self._file)
            except OSError as error:
                raise StimulusError(
                    f"The sounds cannot be kept in {tempfile.gettempdir()} ({error}). "
                    "Free some disk space."
                ) from error
            size = self._file.seek(0, os.SEEK_END) - start
            self._places[key] = (start, size // (2 * channels), channels)

    def get(self, key: Hashable) -> Wave:
        """The samples: in memory, unless they run to minutes."""
        start, length, channels = self._places[key]
        if not length:
            return np.zeros((0, channels), np.int16)
        wave = np.memmap(self._file, np.int16, "r", start, (length, channels))
        return np.array(wave) if wave.nbytes <= _COPIED_BYTES else wave

    def close(self) -> None:
        """Delete the file."""
        self._file.close()
