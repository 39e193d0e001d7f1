"""Headless runs whose markers drive the recorder's real prompt clock."""

from datetime import datetime

import numpy as np

import protocols
from app.session.messages import PromptAnswer
from app.session.plan import RunPlan
from app.session.prompting import PromptClock
from protocols.interaction.events import Ended, Mark
from protocols.running.engine import Options
from protocols.running.headless import simulate
from recording import Recording, hdf5
from recording.model import Marker
from tests.recording.examples import DEVICE

NOON = datetime(2026, 3, 2, 12).timestamp()


class Clocked:
    """A prompt clock whose time is set by hand. The LSL clock reads 0 at `began`."""

    def __init__(self, plan, began=NOON):
        self.plan, self.start, self.began, self.now = plan, plan.to_message(), began, 0.0
        self.tables, self.markers, self.told = {}, [], []
        self.clock = PromptClock(
            self.start,
            lambda table, row: self.tables.setdefault(table, []).append(row),
            self.markers.append,
            self.told.append,
            lambda: (began + self.now, self.now),
        )

    @property
    def states(self):
        return {state.name: state for state in self.told[-1].states}

    def at(self, second):
        self.now = second
        self.clock.tick()
        return self

    def say(self, name, action="done", value=""):
        self.clock.answer(PromptAnswer(name, action, self.began + self.now, value))

    def play(self, script=()):
        plan = self.plan
        options = Options(1, "", plan.time_scale, plan.start_block, True, plan.protocol.folder)
        for event in simulate(plan.protocol.protocol, options, script):
            if isinstance(event, Mark):
                self.markers.append(marker := Marker(event.time, event.label, event.detail))
                if marker.kind == "block_start":
                    self.clock.block_started(marker)
            elif isinstance(event, Ended):
                self.start.info.outcome = event.outcome
        return self

    def save(self, outcome=None):
        info = self.start.info
        info.started = datetime.fromtimestamp(self.began).astimezone().isoformat()
        info.outcome = outcome or info.outcome
        if outcome != "recovered":
            self.clock.finish()
        none = np.empty(0)
        empty = Recording(info, DEVICE, np.empty((0, 2), "f4"), none, none, self.markers)
        empty.tables = self.tables
        path = self.plan.folder / f"{info.participant}_{info.protocol_name}_{info.id[:6]}.h5"
        hdf5.write(empty, path)
        return path


def sampled(folder, code, name="tsst", day=0, late_s=None):
    """A whole visit. `late_s` is by prompt, with None for one that is missed."""
    run = Clocked(RunPlan(folder, code, protocols.load(name)), NOON + 86400 * day)
    if not run.start.prompts:
        return run.play().save()
    for prompt, state in run.play().states.items():
        late = (late_s or {}).get(prompt, 0)
        run.at(state.due_unix_s - run.began + (late or 0))
        run.say(prompt, "missed" if late is None else "done", "3,5" if state.asks else "")
    return run.save()
