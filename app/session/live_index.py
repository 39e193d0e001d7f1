"""The index during a run. It has a thread of its own, so that the recording never waits for it."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from analysis.errors import AnalysisError
from app.session.acquisition import Interrupted
from app.session.messages import Index, Update
from drivers.lsl.index_outlet import IndexOutlet
from protocols.interaction.events import Notice
from recording.model import Chunk, Device, Marker, Row

if TYPE_CHECKING:
    from analysis.index import IndexModel
    from analysis.index.tracker import Reading, Tracker

_MOST_WAITING = 2400  # A minute of chunks.
_FINISH_PATIENCE_S = 5.0
_LINGER_S = 1.0


class LiveIndex:
    """Is fed what the file is fed, in the same order, so that `predict` gives the same values."""

    def __init__(self, model_json: str, device: Device, tell: Callable[[Update], None]) -> None:
        self._device, self._tell = device, tell
        self._waiting: queue.SimpleQueue[Chunk | Marker | Interrupted | None] = queue.SimpleQueue()
        self._rows: queue.SimpleQueue[Row] = queue.SimpleQueue()
        self._done = threading.Event()
        self._outlet: IndexOutlet | None = None
        threading.Thread(target=self._run, args=(model_json,), daemon=True).start()

    def feed(self, item: Chunk | Marker | Interrupted) -> None:
        """Returns at once."""
        if self._done.is_set():
            return
        self._waiting.put(item)
        if self._waiting.qsize() > _MOST_WAITING:
            self.turn_off("This computer cannot keep up with it. Use a model with fewer sites.")

    def rows(self) -> list[Row]:
        """What the file's table has gained since the last call."""
        return [self._rows.get() for _ in range(self._rows.qsize())]

    def finish(self) -> None:
        """Wait, within reason, for the readings of what has been fed."""
        self._waiting.put(None)
        self._done.wait(_FINISH_PATIENCE_S)
        self._done.set()

    def turn_off(self, cause: str) -> None:
        """Give no more readings in this run, and say why."""
        if not self._done.is_set():
            text = f"The stress index is off, and the recording goes on. {cause}"
            self._done.set()
            self._tell(Index(0.0, "off"))
            self._tell(Notice(text, "index"))

    def _run(self, model_json: str) -> None:
        try:
            # Deferred, so that a recorder without a model does not load them.
            from analysis.index import IndexModel
            from analysis.index.tracker import Tracker

            model = IndexModel.model_validate_json(model_json)
            tracker = Tracker(model, self._device)
            self._open_outlet(model)
            while (item := self._waiting.get()) is not None and not self._done.is_set():
                for reading in _readings(tracker, item):
                    self._publish(reading)
        except AnalysisError as error:
            self.turn_off(str(error))
        except Exception as error:
            logging.exception("The index failed")
            self.turn_off(f"It failed ({type(error).__name__}); the recorder's log has more.")
        self._done.set()
        time.sleep(_LINGER_S)  # An outlet drops what it has not sent when it closes.
        self._outlet = None

    def _open_outlet(self, model: "IndexModel") -> None:
        from analysis.index.tracker import HOP_S

        try:
            self._outlet = IndexOutlet(1 / HOP_S, model.facts())
        except RuntimeError:
            logging.exception("No LSL outlet could be opened for the index")
            self._tell(Notice("LSL does not work, so the index is shown and saved, but not sent."))

    def _publish(self, reading: "Reading") -> None:
        if self._done.is_set():
            return
        reading = replace(reading, time=reading.time - self._device.latency_s)
        if self._outlet:
            self._outlet.send(reading.value, reading.time)
        self._tell(Index(reading.time, reading.state, reading.value, reading.reason))
        self._rows.put(asdict(reading))


def _readings(tracker: "Tracker", item: Chunk | Marker | Interrupted) -> Iterator["Reading"]:
    match item:
        case Marker():
            tracker.follow(item)
        case Interrupted():
            tracker.interrupt()
        case Chunk():
            tracker.touch(item.contact)
            skips = {row for row, _ in item.skips}
            for start, stop in pairwise(sorted({0, *skips, len(item.stamps)})):
                if start in skips:
                    tracker.interrupt()
                yield from tracker.push(item.data[start:stop], item.stamps[start:stop])
