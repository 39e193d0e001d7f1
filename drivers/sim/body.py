"""The simulator's body sensors, in real time."""

from collections.abc import Callable, Sequence

from pylsl import local_clock

from drivers.base import Driver
from drivers.parts.paced import DELAY_S
from drivers.sim.synthetic_body import SENSORS, SyntheticBody
from recording.model import Chunk, Device


class BodySimulator(Driver):
    """The first of `kinds` is the device, and the others are its further streams."""

    def __init__(
        self, kinds: Sequence[str], seed: int | None, clock: Callable[[], float] = local_clock
    ) -> None:
        self.body = SyntheticBody(seed)
        self.origin: float | None = None
        """The body's time 0, on the clock."""
        self._kinds, self._clock = kinds, clock
        self._sent_s = dict.fromkeys(kinds, 0.0)
        self._phase = ""

    def open(self) -> Device:
        return SENSORS[self._kinds[0]]

    def read(self) -> Chunk | None:
        return self.read_kinds(self._kinds[:1]).get(self._kinds[0])

    def further(self) -> dict[str, Device]:
        return {kind: SENSORS[kind] for kind in self._kinds[1:]}

    def read_further(self) -> dict[str, Chunk]:
        return self.read_kinds(self._kinds[1:])

    def read_kinds(self, kinds: Sequence[str]) -> dict[str, Chunk]:
        """What is due from these sensors."""
        origin, chunks = self._origin(), {}
        due_s = max(self._clock() - DELAY_S - origin, 0.0)
        for kind in kinds:
            data, time = self.body.take(kind, self._sent_s[kind], due_s)
            self._sent_s[kind] = due_s
            if len(time):
                chunks[kind] = Chunk(data, origin + time)
        return chunks

    def begin(self) -> None:
        self.follow(self._clock(), "", "open")

    def follow(self, time: float, phase: str, eyes: str) -> None:
        self._phase = phase
        self.follow_condition(time, "")

    def follow_condition(self, time: float, condition: str) -> None:
        self.body.follow(time - self._origin(), self._phase, condition)

    def _origin(self) -> float:
        if self.origin is None:
            self.origin = self._clock() - DELAY_S
        return self.origin
