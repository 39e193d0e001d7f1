"""One connection to an LSL stream, emptied by a thread of its own."""

import socket
import threading
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np
import pylsl
from numpy.typing import NDArray

from drivers.lsl.clock import SenderClock
from drivers.lsl.streams import Stream, claims_of
from drivers.lsl.timing import Timed, Timing
from drivers.parts.wall_clock import read_clocks

_CONNECT_S = 5.0
_PULL_EVERY_S = 0.02
_MOST_ROWS = 1024


class Subscription:
    """The thread notes when samples arrive, which `take` is called too seldom to tell."""

    def __init__(self, stream: Stream, rate_hz: float, timing: Timing) -> None:
        self.stream, self._timing = stream, timing
        self.clock = SenderClock(rate_hz, stream.host == socket.gethostname())
        self.lost = False
        self._pieces: deque[tuple[NDArray[Any], Timed]] = deque()
        self._closing = threading.Event()
        try:
            # liblsl's own recovery would hide a change of channels or of clock.
            inlet = pylsl.StreamInlet(stream.info, recover=False)
            self.claims = claims_of(inlet, _CONNECT_S)
            correction_s = inlet.time_correction(_CONNECT_S)
            inlet.open_stream(_CONNECT_S)
        except (RuntimeError, TimeoutError):
            raise stream.silence from None
        self._thread = threading.Thread(target=self._pull, args=(inlet, correction_s), daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        """How many samples `take` would return."""
        return sum(len(values) for values, _ in self._pieces.copy())

    @property
    def stamps_on_arrival(self) -> bool:
        """Whether arrival times take the place of the sender's stamps."""
        return self.clock.kind == "foreign" or self._timing.replaced

    def take(self) -> tuple[NDArray[Any], Timed] | None:
        """The values as sent and their times on our clock, since the last call."""
        pieces = [self._pieces.popleft() for _ in range(len(self._pieces))]
        if not pieces:
            return None
        values, times = zip(*pieces, strict=True)
        return np.concatenate(values), Timed(
            np.concatenate([timed.stamps for timed in times]),
            np.concatenate([timed.lost for timed in times]),
            tuple(alarm for timed in times for alarm in timed.alarms),
        )

    def close(self) -> None:
        """Disconnect."""
        self._closing.set()
        self._thread.join(1.0)

    def _pull(self, inlet: pylsl.StreamInlet, correction_s: float) -> None:
        buffer = np.empty((_MOST_ROWS, inlet.channel_count), inlet.np_dtype)
        try:
            while not self._closing.is_set():
                values, stamps = inlet.pull_chunk(0.2, _MOST_ROWS, buffer, 1, as_numpy=True)
                now = pylsl.local_clock()
                if not len(stamps):
                    continue
                with suppress(pylsl.util.TimeoutError, pylsl.util.LostError):
                    correction_s = inlet.time_correction(0.0)
                clocks = read_clocks()
                stamps = self.clock.convert(stamps, now, correction_s, clocks.lsl - clocks.wall)
                timed = self._timing.time(stamps, now, self.clock.delay_s)
                self._pieces.append((values.copy(), timed))
                if not self.stamps_on_arrival and len(stamps) < _MOST_ROWS:
                    self._closing.wait(_PULL_EVERY_S)
        except pylsl.util.LostError:
            pass
        finally:
            self.lost = True
