"""Asking for the facts that the file of a replay lacks."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from app.console.context import Context
from app.console.files.facts_dialog import run_asking
from drivers import DeviceError
from drivers.replay.spec import options_of, parse_replay, split_facts
from recording import read
from recording.formats.facts import Facts


def complete_replay(context: Context, parent: QWidget, connect: Callable[[str], object]) -> None:
    """After a replay failed to open: if facts can help, ask for them and `connect` with them.

    The recorder's process gives only a text, so the files are read here to learn what they need.
    """
    spec = context.flow.spec
    kind, _, text = spec.partition(":")
    if kind.strip().lower() != "replay":
        return
    try:
        files, stated = parse_replay(text.strip())
    except DeviceError:
        return

    def try_reading(facts: Facts) -> Facts:
        for path in files.values():
            if context.flow.spec == spec:
                read(path.expanduser(), facts)
        return facts

    def done(facts: Facts) -> None:
        if facts != stated and context.flow.spec == spec:
            connect(f"replay:{split_facts(text.strip())[0]},{options_of(facts)}")

    # The recorder's own message is up already, and stays if the user cancels.
    run_asking(context.worker, parent, files["rest"], try_reading, done, lambda _: None, stated)
