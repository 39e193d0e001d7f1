"""Headless runs, and what they recorded."""

import json

from protocols import load
from protocols.interaction.events import Mark, TableRow
from protocols.reading.parsing import parse
from protocols.running.engine import Options
from protocols.running.headless import simulate


def made_of(*blocks, folder=None):
    text = json.dumps({"name": "test", "title": "Test", "blocks": blocks}, ensure_ascii=False)
    return parse(text, "test.yaml", folder)


def only(name, *block_names):
    """A built-in protocol, cut down to these blocks."""
    protocol = load(name).protocol
    blocks = [block for block in protocol.schedule() if block.name in block_names]
    assert len(blocks) == len(block_names)
    return protocol.model_copy(update={"blocks": blocks})


def run(protocol, script=(), seed=1, **options):
    """On autopilot, unless there is a script."""
    return simulate(protocol, Options(seed, **{"autopilot": not script} | options), script)


def typed(time, text):
    return [(time, key) for key in (*text, "enter")]


def marks(events, prefix):
    return [e for e in events if isinstance(e, Mark) and e.label.startswith(prefix)]


def rows(events, table="trials"):
    return [e.values for e in events if isinstance(e, TableRow) and e.table == table]


def span_s(events, name):
    times = {mark.label: mark.time for mark in marks(events, "block_")}
    return times[f"block_end/{name}"] - times[f"block_start/{name}"]
