"""The recorder's hold on the stimulus process, of which there is a fresh one for every run."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from app.session.pipes import Child
from protocols.interaction.events import Command
from stimuli.link import Presentation

_EXIT_PATIENCE_S = 2.0


@dataclass(frozen=True)
class FromStimulus:
    """A message, and the number of the process it came from."""

    generation: int
    message: object


class Stage:
    """Starts the process early, since PsychoPy takes seconds to load."""

    def __init__(self, deliver: Callable[[FromStimulus], None]) -> None:
        self.generation = 0
        """Messages with an older number come from a process that was dismissed."""
        self._deliver = deliver
        self._child: Child | None = None

    @property
    def pid(self) -> int | None:
        """The process, if there is one."""
        return self._child.process.pid if self._child else None

    def prepare(self) -> Child:
        """Make sure that a process is ready or getting ready."""
        if self._child is None:
            generation = self.generation
            self._child = Child("stimulus", lambda m: self._deliver(FromStimulus(generation, m)))
        return self._child

    def show(self, presentation: Presentation) -> None:
        """Begin a run."""
        self.prepare().line.send(presentation)

    def send(self, command: Command) -> None:
        """Pass on a command."""
        if self._child:
            self._child.line.send(command)

    def dismiss(self) -> None:
        """End the process, by force if need be, without holding up the recorder."""
        if self._child:
            threading.Thread(target=self._child.end, args=(_EXIT_PATIENCE_S,)).start()
            self._child = None
            self.generation += 1
