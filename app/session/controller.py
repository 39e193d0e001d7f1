"""The handle through which the console and the command line drive a session."""

import queue
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Self

from pylsl import local_clock

from app.session import messages as say
from app.session.pipes import Child, Closed
from app.session.plan import RunPlan
from protocols.interaction.events import Command


class Session:
    """A recorder process with one headset open. Any number of runs can follow each other on it."""

    def __init__(
        self, device_spec: str, study: Path | None = None, also: Iterable[str] = ()
    ) -> None:
        self._inbox: queue.SimpleQueue[say.Update | say.StimulusProcess | Closed]
        self._inbox = queue.SimpleQueue()
        self._recorder = Child("recorder", self._inbox.put)
        self._recorder.line.send(say.Connect(device_spec, study))
        self.set_further(also)
        self.pids = {"recorder": self._recorder.process.pid}
        self._recording = False
        self._end_expected = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def poll(self, timeout_s: float = 0.0) -> list[say.Update]:
        """All that the recorder has said since the last call, waiting so long for the first."""
        messages = []
        with suppress(queue.Empty):
            messages.append(self._inbox.get(timeout=timeout_s))
        messages += [self._inbox.get() for _ in range(self._inbox.qsize())]
        return [update for message in messages if (update := self._note(message)) is not None]

    def send(self, message: Command | say.SetMains | say.Loosen | say.PromptAnswer) -> None:
        """Pass on something that the technician did."""
        self._recorder.line.send(message)

    def set_further(self, specs: Iterable[str]) -> None:
        """Record these devices beside the headset, from the next run on."""
        self._recorder.line.send(say.SetFurther(tuple(specs)))

    def note(self, text: str) -> None:
        """Store a note, stamped now."""
        self._recorder.line.send(say.Note(local_clock(), text))

    def prepare_stimulus(self) -> None:
        """Load PsychoPy now, so that the run starts at once."""
        self._recorder.line.send(say.Prepare())

    def start(self, plan: RunPlan) -> None:
        """Begin a recording. Raises `SessionError` if the plan cannot work."""
        self._recorder.line.send(plan.to_message())

    def continue_run(self) -> None:
        """Go on at the block where the participant's window was lost."""
        self._recorder.line.send(say.Continue())

    def close(self) -> None:
        """Stop any run and wait until its file is closed. `poll` then has the last updates."""
        self._end_expected = True
        self._recorder.line.send(say.Quit())
        # Closing a long file is never cut short.
        self._recorder.end(patience_s=None)

    def _note(self, message: say.Update | say.StimulusProcess | Closed) -> say.Update | None:
        match message:
            case say.StimulusProcess(pid):
                self.pids = {"recorder": self.pids["recorder"]} | ({"stimulus": pid} if pid else {})
                return None
            case Closed():
                return None if self._end_expected else say.Failed(self._obituary(), fatal=True)
            case say.Started() | say.Finished():
                self._recording = isinstance(message, say.Started)
            case say.Failed(fatal=True):
                self._end_expected = True
        return message

    def _obituary(self) -> str:
        remedy = (
            "What it recorded is safe: recover it in the console or with `stresslab recover`."
            if self._recording
            else "Connect the headset again."
        )
        return f"The recorder stopped unexpectedly. {remedy} Its log is {self._recorder.log}."
