"""Speech, sound files, pictures, videos and marker streams, without a window."""

import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from uuid import uuid4

import numpy as np
import pylsl
import pytest
import soundfile
from PIL import Image

from protocols.interaction.steps import Speech, Trigger
from stimuli import pictures, speech, waves
from stimuli.link import StimulusError
from stimuli.triggers import Triggers
from stimuli.video import VideoFile


@pytest.mark.parametrize(
    ("voice", "text"),
    [("en-US+f3", "Twelve apples"), ("bn", "বারোটি আপেল"), ("hi", "बारह सेब"), ("ar", "تفاحة كبيرة")],
)
def test_speech_follows_its_rate(voice, text):
    slow, fast = (speech.duration_s(Speech(text, voice, rate)) for rate in (100, 200))
    assert 0.3 < fast < 0.7 * slow < 3


def test_speech_is_cached_and_a_damaged_copy_is_made_again(monkeypatch, tmp_path):
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path))
    words = Speech("Seven times eight")
    length_s = speech.duration_s(words)
    (cached,) = (Path(os.environ["STRESSLAB_HOME"]) / "speech").iterdir()
    soundfile.write(cached, np.ones(800) / 2, 8000)
    assert speech.duration_s(words) == 0.1
    cached.write_bytes(b"RIFF")
    assert speech.duration_s(words) == pytest.approx(length_s, abs=0.05)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (Speech("Hello", "klingon-x"), "no voice 'klingon-x'"),
        (Speech("Hello", "en+nobody"), "no voice"),
        (Speech("..."), "makes no sound"),
        (Speech("Hello", "en", 10), "80 to 450"),
    ],
)
def test_what_cannot_be_spoken_is_refused(words, expected):
    with pytest.raises(StimulusError, match=expected):
        speech.duration_s(words)


@pytest.mark.parametrize(
    ("name", "rate_hz", "channels"),
    [("a.wav", 8000, 1), ("ধ্বনি.flac", 96000, 2), ("c.mp3", 44100, 2)],
)
def test_sound_files_keep_their_pitch_length_and_sides(tmp_path, name, rate_hz, channels):
    tones = 0.5 * np.sin(2 * np.pi * np.arange(rate_hz)[:, None] / rate_hz * [440, 1000][:channels])
    soundfile.write(tmp_path / name, tones, rate_hz)
    with closing(waves.Waves(48000)) as store:
        store.load(Speech("First"))
        store.load(tmp_path / name)
        wave = store.get(tmp_path / name)
    assert wave.shape == (48000, channels)
    assert list(np.abs(np.fft.rfft(wave, axis=0)).argmax(0)) == [440, 1000][:channels]


@pytest.mark.parametrize("content", [None, b"", b"not media" * 99])
@pytest.mark.parametrize(
    "read",
    [VideoFile, lambda path: waves.decode(path, 48000), lambda path: pictures.fitted(path, (9, 9))],
)
def test_a_missing_or_damaged_file_is_named(tmp_path, read, content):
    if content is not None:
        (tmp_path / "broken.mp4").write_bytes(content)
    with pytest.raises(StimulusError, match=r"broken\.mp4 cannot be read"):
        read(tmp_path / "broken.mp4")


def test_photographs_are_upright_and_deep_greys_stay_grey(tmp_path):
    turned = Image.Exif()
    turned[274] = 6
    Image.new("CMYK", (80, 40)).save(tmp_path / "photo.jpg", exif=turned)
    assert pictures.fitted(tmp_path / "photo.jpg", (100, 100)).size == (50, 100)
    Image.fromarray(np.full((4, 4), 2**15, np.uint16)).save(tmp_path / "scan.png")
    assert pictures.fitted(tmp_path / "scan.png", (4, 4)).getpixel((1, 1)) == (128, 128, 128, 255)


@pytest.mark.skipif(sys.platform != "linux", reason="drives PulseAudio")
@pytest.mark.parametrize("output", ["no_sound", "null_sink"])
def test_the_device_is_checked_without_psychopy(request, output):
    request.getfixturevalue(output)
    code = (
        "import sys, stimuli.speech, stimuli.sound\n"
        "print(stimuli.sound.device_problem(), end='')\n"
        "assert 'psychopy' not in sys.modules"
    )
    problem = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "Connect headphones" in problem if output == "no_sound" else problem == ""


def outlet(name, kind="string"):
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, "Markers", 1, 0, kind, uuid4().hex))


def test_two_streams_of_one_name_are_refused():
    name = uuid4().hex
    outlets = [outlet(name), outlet(name)]
    with closing(Triggers([name])) as triggers, pytest.raises(StimulusError, match="2 LSL marker"):
        triggers.settle()
    assert not any(each.have_consumers() for each in outlets)


def test_a_late_stream_is_reported_and_then_followed():
    name = f"Lab's VR {uuid4().hex}"
    with closing(Triggers([name])) as triggers:
        triggers.settle()
        assert "is not found" in triggers.events()[0].text
        for code in (7, 8):  # The second is the program started again.
            sender = outlet(name, "int32")
            assert sender.wait_for_consumers(30)
            since = pylsl.local_clock()
            sender.push_sample([code])
            while not (mark := triggers.take(Trigger(name, str(code)), since - 0.01)):
                time.sleep(0.01)
            assert mark.time == pytest.approx(since, abs=0.5)
            del sender
        ending = triggers.events()[0]
        assert (ending.text, ending.key) == ("", f"trigger/{name}")
