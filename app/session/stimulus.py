"""The stimulus process: it loads PsychoPy, waits for one run, shows it, and ends."""

import gc
import logging
import os
import queue
import threading
from contextlib import closing

from app.session.messages import StimulusFailed
from app.session.pipes import Closed, line_to_parent
from app.triggers.box import Box
from app.triggers.sender import Sender
from app.triggers.table import CodeTable
from drivers import DeviceError
from protocols import ProtocolError
from protocols.interaction.events import Command, Event
from stimuli.link import Presentation, StimulusError

_ORPHAN_GRACE_S = 5.0


class _RecorderLink:
    def __init__(self) -> None:
        self._presentation: queue.SimpleQueue[Presentation | None] = queue.SimpleQueue()
        self._commands: queue.SimpleQueue[Command] = queue.SimpleQueue()
        self.line = line_to_parent(self._receive)
        self.sender: Sender | None = None

    def _receive(self, message: Presentation | Command | Closed) -> None:
        if isinstance(message, Presentation):
            self._presentation.put(message)
        elif isinstance(message, Closed):
            self._presentation.put(None)
            self._commands.put(Command.STOP)
            # With the recorder gone, nobody else could take a stuck full-screen window away.
            threading.Timer(_ORPHAN_GRACE_S, os._exit, [1]).start()
        else:
            self._commands.put(message)

    def presentation(self) -> Presentation | None:
        return self._presentation.get()

    def send(self, event: Event) -> None:
        (self.sender or self.line).send(event)

    def commands(self) -> list[Command]:
        return [self._commands.get() for _ in range(self._commands.qsize())]


def main() -> None:
    """Run the process."""
    link = _RecorderLink()
    try:
        # What the libraries make as they load stays for good. Once frozen, no collection in the
        # middle of a run walks through it.
        gc.disable()
        from stimuli.presenter import present

        gc.freeze()
        gc.enable()
        presentation = link.presentation()
        if presentation and presentation.trigger_box:
            box, table = Box(presentation.trigger_box), CodeTable(presentation.block_names)
            with closing(Sender(box, table, link.line.send)) as link.sender:
                present(presentation, link, link.sender.wait_until_ready)
        elif presentation:
            present(presentation, link)
    except (StimulusError, ProtocolError, DeviceError) as error:
        link.line.send(StimulusFailed(str(error)))
    except Exception as error:
        logging.exception("The stimulus process failed")
        link.line.send(StimulusFailed(f"The participant's window failed ({error!r})."))
    link.line.close()
    # Audio and window libraries can hang in their exit handlers.
    os._exit(0)


if __name__ == "__main__":
    main()
