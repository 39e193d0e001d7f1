"""The stress index over LSL, for other programs."""

import math
from collections.abc import Mapping
from uuid import uuid4
from zlib import crc32

import pylsl

STREAM_NAME = "StressLab-Index"
_RECORDER = uuid4().hex


class IndexOutlet:
    """One float channel. The stream ends with this object. Raises `RuntimeError` without LSL."""

    def __init__(self, rate_hz: float, facts: Mapping[str, object]) -> None:
        # An inlet finds this recorder's next run by itself, unless the model is another.
        source = f"{_RECORDER}-{crc32(repr(facts).encode()):08x}"
        info = pylsl.StreamInfo(STREAM_NAME, "StressIndex", 1, rate_hz, "float32", source)
        channel = info.desc().append_child("channels").append_child("channel")
        for key, text in (("label", "index"), ("type", "misc"), ("unit", "normalized")):
            channel.append_child_value(key, text)
        about = info.desc().append_child("index")
        for key, value in facts.items():
            # XML has no place for control characters.
            about.append_child_value(key, "".join(filter(str.isprintable, str(value))))
        self._outlet = pylsl.StreamOutlet(info)

    def send(self, value: float | None, time: float) -> None:
        """Publish a value, or NaN for none."""
        self._outlet.push_sample([math.nan if value is None else value], time)
