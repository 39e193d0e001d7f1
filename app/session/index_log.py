"""The live index of a run, as its file keeps it: the model, the readings and the notices."""

import queue
from collections.abc import Callable
from contextlib import suppress

from app.session.acquisition import Interrupted
from app.session.alarms import notice_marker
from app.session.live_index import LiveIndex
from app.session.messages import Update
from protocols.interaction.events import Notice
from recording.model import Chunk, Device, Marker
from recording.writer import SessionWriter


class IndexLog:
    """Stores in the recorder's thread what the index finds in its own."""

    def __init__(
        self, model_json: str, device: Device, writer: SessionWriter, tell: Callable[[Update], None]
    ) -> None:
        self._writer, self._tell = writer, tell
        self._notices: queue.SimpleQueue[Marker] = queue.SimpleQueue()
        writer.add_row("model", {"json": model_json})
        self._index = LiveIndex(model_json, device, self._from_index)

    def feed(self, item: Chunk | Marker | Interrupted) -> None:
        """Pass on what the file was given, and store what is ready."""
        self._index.feed(item)
        self._store()

    def turn_off(self, cause: str) -> None:
        """Give no more readings in this run, and say why."""
        self._index.turn_off(cause)

    def finish(self) -> None:
        """Store the last readings."""
        self._index.finish()
        with suppress(OSError):
            self._store()

    def _from_index(self, update: Update) -> None:
        """Called in the index's thread, which must not write to the journal."""
        if isinstance(update, Notice):
            self._notices.put(notice_marker(update))
        self._tell(update)

    def _store(self) -> None:
        for row in self._index.rows():
            self._writer.add_row("index", row)
        while not self._notices.empty():
            self._writer.add_marker(self._notices.get())
