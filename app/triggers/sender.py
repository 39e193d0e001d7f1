"""The thread that pulses the trigger box, so that no frame ever waits for the port."""

import queue
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

from pylsl import local_clock

from app.triggers.box import BOX_ALARM, Box
from app.triggers.table import CodeTable
from protocols.interaction.events import Ended, Event, Mark, TableRow
from recording.attaching.codes import SENT_TABLE, SYNC, SYNC_CODES

_OPENING_SYNCS, _CLOSING_SYNCS = 8, 4
_SYNC_EVERY_S = 3.0
# Nobody answers this soon after a screen appears, so a sync code then is in no marker's way.
_AFTER_SCREEN_S = 0.1
_RETRY_S = 1.0
_DRAIN_PATIENCE_S = 1.5
# Waiting on a queue is only as fine as the system's timer, which is 16 ms on Windows.
_COARSE_S, _FINE_S = 0.02, 0.0005


@dataclass(order=True)
class _Pulse:
    due: float
    number: int
    mark: Mark | None = field(compare=False)
    """None for a sync code."""


class Sender:
    """Stands between the engine and the recorder, and sends a code for each marker that passes.

    Markers of one flip go out one after the other, and each is stored with its own time.
    """

    def __init__(self, box: Box, table: CodeTable, forward: Callable[[Event], None]) -> None:
        """Raises `DeviceError` if the box cannot be opened."""
        box.open()
        self._box, self._table, self._forward = box, table, forward
        self._pulse_s = box.options.pulse_ms / 1000
        self._inbox: queue.SimpleQueue[_Pulse | None] = queue.SimpleQueue()
        self._waiting: list[_Pulse] = []
        self._numbers, self._sync_codes = count(), _shuffled_for_ever()
        self._synced_at = self._sync_due = 0.0
        self._ready, self._ending = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def wait_until_ready(self) -> None:
        """Return once the box has settled, and the opening sync codes are out."""
        self._ready.wait(self._box.options.settle_s + 4 * _OPENING_SYNCS * self._pulse_s + 1)

    def send(self, event: Event) -> None:
        """Pass on an event. Only the last of a run waits, for the codes that are still to go."""
        if isinstance(event, Mark):
            self._inbox.put(_Pulse(event.time, next(self._numbers), event))
        elif isinstance(event, Ended):
            self.close()
        self._forward(event)

    def close(self) -> None:
        """Send what is waiting, and let go of the box."""
        if not self._ending.is_set():
            self._ending.set()
            self._inbox.put(None)
            self._thread.join(_DRAIN_PATIENCE_S)

    def _run(self) -> None:
        failed = False
        while not (failed and self._ending.wait(_RETRY_S)):
            try:
                if failed:
                    self._box.open()
                self._begin()
                # Also at first, since the alarm may be that of a window that was lost.
                self._forward(Mark(local_clock(), f"alarm_end/{BOX_ALARM}"))
                failed = False
                self._serve()
                self._box.close()
                return
            except Exception:  # Whatever the port does, the run goes on.
                if not failed:
                    text = (
                        f"The trigger box on {self._box.port} takes no codes. Check its cable; "
                        "StressLab connects again by itself, and the run goes on."
                    )
                    self._forward(Mark(local_clock(), f"alarm/{BOX_ALARM}", {"text": text}))
                failed = True
                self._ready.set()
                self._box.close(discard=True)

    def _begin(self) -> None:
        self._ending.wait(self._box.options.settle_s)
        self._box.write(0)
        time.sleep(self._pulse_s)
        for _ in range(_OPENING_SYNCS):
            self._pulse(None)
        if self._ready.is_set():  # After an outage, old markers would only mislead.
            self._take(0)
            self._waiting.clear()
        self._ready.set()

    def _serve(self) -> None:
        while True:
            ending = self._ending.is_set()
            self._take(0)
            if ending and not self._waiting:
                break
            # A sync code gives way to a sound that is about to be heard.
            pulse = min(self._waiting, default=_Pulse(self._sync_due, 0, None))
            left_s = pulse.due - local_clock()
            if left_s > _COARSE_S:
                self._take(left_s - _COARSE_S)
            elif left_s > 0:
                time.sleep(min(left_s, _FINE_S))
            else:
                self._waiting = [other for other in self._waiting if other is not pulse]
                self._pulse(pulse.mark)
        for _ in range(_CLOSING_SYNCS):
            self._pulse(None)

    def _take(self, patience_s: float) -> None:
        with suppress(queue.Empty):
            while True:
                if pulse := self._inbox.get(timeout=patience_s):
                    self._waiting.append(pulse)
                patience_s = 0

    def _pulse(self, mark: Mark | None) -> None:
        code = self._table.code_of(mark.label) if mark else next(self._sync_codes)
        before = local_clock()
        self._box.write(code)
        after = local_clock()
        row = {"time": before, "write_s": after - before, "code": code}
        row_of_marker = {"label": mark.label, "marker_time": mark.time} if mark else {"label": SYNC}
        self._forward(TableRow(SENT_TABLE, row | row_of_marker))
        self._plan_sync(mark, after)
        time.sleep(self._pulse_s)
        if self._box.options.reset:
            self._box.write(0)
        self._box.listen()
        time.sleep(self._pulse_s)

    def _plan_sync(self, mark: Mark | None, now: float) -> None:
        if mark is None:
            self._synced_at = now
        on_screen = mark is not None and mark.label.startswith("screen/")
        if on_screen and now - self._synced_at > _SYNC_EVERY_S / 2:
            self._sync_due = now + _AFTER_SCREEN_S
        else:
            latest = max(self._synced_at + 2 * _SYNC_EVERY_S, now + _AFTER_SCREEN_S)
            # Irregular, so that it does not fall in with the protocol's own beat.
            self._sync_due = min(now + _SYNC_EVERY_S * random.uniform(0.8, 1.2), latest)


def _shuffled_for_ever() -> Iterator[int]:
    """Not from the run's seed, which two participants may share."""
    while True:
        yield from random.SystemRandom().sample(SYNC_CODES, len(SYNC_CODES))
