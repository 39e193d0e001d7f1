"""Markers over LSL: ours for other recorders, and other programs' for our file."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from uuid import uuid4

import pylsl

from recording.model import Marker

STREAM_NAME = "StressLab-Markers"
OUTSIDE = "lsl"
"""The kind of every outside marker, so that none can pass for one of the protocol's."""
_MARKER_STREAMS = (
    "(type='Markers' or type='markers' or type='Marker' or "
    f"(channel_format='string' and nominal_srate=0)) and name!='{STREAM_NAME}'"
)
_MOST_STREAMS = 32
_LONGEST_TEXT = 1000
_CONNECT_S = 5.0
_PLAUSIBLE_AGE_S = 10.0


class MarkerStreams:
    """Opens well before a run, since an inlet gets nothing that was sent before it connected."""

    def __init__(self, deliver: Callable[[Marker], None]) -> None:
        self._deliver = deliver
        self._closed = threading.Event()
        self._outlet: pylsl.StreamOutlet | None = None
        info = pylsl.StreamInfo(STREAM_NAME, "Markers", 1, 0, "string", uuid4().hex)
        try:
            self._outlet = pylsl.StreamOutlet(info)
        except RuntimeError:
            logging.exception("No LSL outlet could be opened; markers go to the file alone")
        self._finder = threading.Thread(target=self._find, daemon=True)
        self._finder.start()

    def send(self, marker: Marker) -> None:
        """Publish a marker with its own time. Notes are private, and outside ones not echoed."""
        if self._outlet and marker.kind not in ("note", OUTSIDE):
            label = marker.label.encode(errors="replace").decode()
            self._outlet.push_sample([label], marker.time)

    def close(self) -> None:
        """Stop listening and publishing."""
        self._closed.set()
        self._finder.join(2.0)
        self._outlet = None

    def _find(self) -> None:
        resolver = pylsl.ContinuousResolver(pred=_MARKER_STREAMS, forget_after=3.0)
        followers: dict[str, threading.Thread] = {}
        while not self._closed.wait(0.1):
            followers = {uid: thread for uid, thread in followers.items() if thread.is_alive()}
            for info in resolver.results():
                if info.uid() not in followers and len(followers) < _MOST_STREAMS:
                    thread = threading.Thread(target=self._follow, args=(info,), daemon=True)
                    followers[info.uid()] = thread
                    thread.start()
        for thread in followers.values():
            thread.join(0.5)

    def _follow(self, info: pylsl.StreamInfo) -> None:
        # pylsl's errors for a stream that is lost or silent derive from RuntimeError.
        with suppress(RuntimeError, TimeoutError):
            inlet = pylsl.StreamInlet(info, recover=False)
            inlet.open_stream(_CONNECT_S)
            offset_s = inlet.time_correction(_CONNECT_S)
            while not self._closed.is_set():
                with suppress(UnicodeDecodeError):
                    sample, stamp = inlet.pull_sample(0.2)
                    if sample:
                        self._deliver(_marker(info.name(), sample, stamp + offset_s))
                offset_s = inlet.time_correction(_CONNECT_S)


def _marker(stream: str, sample: list[str | float], time: float) -> Marker:
    text = ", ".join(v.strip() if isinstance(v, str) else f"{v:.10g}" for v in sample)
    detail = {"stream": stream}
    now = pylsl.local_clock()
    if not abs(now - time) < _PLAUSIBLE_AGE_S:  # Some senders stamp by a clock of their own.
        time, detail["stamped"] = now, "on arrival"
    return Marker(time, f"{OUTSIDE}/{text[:_LONGEST_TEXT]}", detail)
