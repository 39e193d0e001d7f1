"""Markers from other programs, such as a VR scene, on LSL streams."""

import threading
from collections import deque
from collections.abc import Iterable
from contextlib import suppress

import pylsl

from protocols.interaction.events import Event, Mark, Notice
from protocols.interaction.steps import Trigger
from stimuli.link import StimulusError

_SEARCH_S = 1.0
_CONNECT_S = 5.0
_PLAUSIBLE_AGE_S = 5.0


class _Listener:
    """Follows one stream from a thread, and looks for it again whenever it is gone."""

    def __init__(self, name: str, events: deque[Event], closed: threading.Event) -> None:
        self.markers: deque[tuple[float, str]] = deque(maxlen=1000)
        self.searched = threading.Event()
        self.namesakes = ""
        self._name, self._events, self._closed = name, events, closed
        self._problem = ""
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.thread.start()

    def _run(self) -> None:
        while not self._closed.is_set():
            found = [
                info
                for info in pylsl.resolve_streams(_SEARCH_S)
                if info.name() == self._name
                and (info.nominal_srate() == 0 or info.channel_format() == pylsl.cf_string)
            ]
            if len(found) == 1:
                # pylsl's errors for a stream that is lost or silent derive from RuntimeError.
                with suppress(RuntimeError, TimeoutError):
                    self._follow(found[0])
            if len(found) > 1:
                hosts = ", ".join(sorted({info.hostname() for info in found}))
                self.namesakes = (
                    f"{len(found)} LSL marker streams are named '{self._name}' (on {hosts}). "
                    "Close or rename all but one."
                )
                self._tell(self.namesakes)
            elif not self._closed.is_set():
                self._tell(
                    f"The LSL marker stream '{self._name}' is not found. Start the program that "
                    "sends it, or confirm by hand when the run waits for it."
                )
            self.searched.set()

    def _tell(self, problem: str) -> None:
        if problem != self._problem:
            self._problem = problem
            self._events.append(Notice(problem, f"trigger/{self._name}"))

    def _follow(self, info: pylsl.StreamInfo) -> None:
        inlet = pylsl.StreamInlet(info, recover=False)
        inlet.open_stream(_CONNECT_S)
        inlet.time_correction(_CONNECT_S)
        self._tell("")
        self.searched.set()
        while not self._closed.is_set():
            offset_s = inlet.time_correction(_CONNECT_S)
            try:
                sample, stamp = inlet.pull_sample(0.1)
            except UnicodeDecodeError:
                continue
            if sample:
                now, time = pylsl.local_clock(), stamp + offset_s
                # Some senders stamp by a clock of their own.
                time = min(time, now) if abs(now - time) < _PLAUSIBLE_AGE_S else now
                value = sample[0]
                self.markers.append(
                    (time, value.strip() if isinstance(value, str) else f"{value:.10g}")
                )


class Triggers:
    """Connects as it is made, since an inlet gets nothing that was sent before it opened."""

    def __init__(self, streams: Iterable[str]) -> None:
        self._events: deque[Event] = deque()
        self._closed = threading.Event()
        self._listeners: dict[str, _Listener] = {}
        for name in streams:
            self.listen(name)

    def listen(self, name: str) -> None:
        """Follow a stream from now on."""
        if name not in self._listeners:
            self._listeners[name] = _Listener(name, self._events, self._closed)

    def settle(self) -> None:
        """Wait for the first search, and refuse a name that several streams bear."""
        for listener in self._listeners.values():
            listener.searched.wait(_SEARCH_S + 2 * _CONNECT_S)
            if listener.namesakes:
                raise StimulusError(listener.namesakes)

    def take(self, trigger: Trigger, since: float) -> Mark | None:
        """The first matching marker that was sent at `since` or later."""
        markers = self._listeners[trigger.stream].markers
        while markers:
            time, text = markers.popleft()
            if time >= since and trigger.marker in ("", text):
                return Mark(time, "trigger", {"stream": trigger.stream, "marker": text})
        return None

    def events(self) -> list[Event]:
        """Notices since the last call."""
        return [self._events.popleft() for _ in range(len(self._events))]

    def close(self) -> None:
        """Stop listening."""
        self._closed.set()
        for listener in self._listeners.values():
            listener.thread.join(2 * _SEARCH_S)
