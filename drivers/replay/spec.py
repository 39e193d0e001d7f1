"""What follows `replay:`: the files, and the facts that they leave unsaid."""

import os
import re
from pathlib import Path

from drivers.base import DeviceError, parse_options
from recording import RecordingError
from recording.formats.facts import Facts
from recording.formats.typed_facts import FACT_NAMES, facts_as_typed, typed_facts

_OPTION = re.compile(rf",\s*(?=(?:{'|'.join(FACT_NAMES.values())})=)", re.IGNORECASE)


def split_facts(text: str) -> tuple[str, str]:
    """The part that names files, and the options from the first fact on."""
    head, *options = [text] if os.path.isfile(text) else _OPTION.split(text, maxsplit=1)  # noqa: PTH113
    return head.strip(), "".join(options)


def options_of(facts: Facts) -> str:
    """Facts as the options of a spec."""
    return ",".join(f"{name}={value}" for name, value in facts_as_typed(facts).items())


def parse_replay(text: str) -> tuple[dict[str, Path], Facts]:
    """The file of each phase, from `FILE` or `rest=FILE,task=FILE`, and the facts after them."""
    head, tail = split_facts(text)
    if not head:
        raise DeviceError("Name the file to play: replay:FILE, or replay:rest=FILE,task=FILE.")
    # Unlike Path.is_file, this is false rather than an error for text too long to be a name.
    single = not re.match(r"[^\W\d]\w*=", head) or os.path.isfile(head)  # noqa: PTH113
    options = parse_options(tail) if single else parse_options(text)
    known = FACT_NAMES.values()
    typed = {name.lower(): options.pop(name) for name in list(options) if name.lower() in known}
    if single and options:
        raise DeviceError(
            f"A replay has no option '{next(iter(options))}'. It takes {', '.join(known)}."
        )
    files = {"rest": head} if single else options
    if "rest" not in files:
        raise DeviceError(
            "A replay that follows the phase needs rest=FILE, which plays by default."
        )
    try:
        return {phase: Path(name) for phase, name in files.items()}, typed_facts(typed)
    except RecordingError as error:
        raise DeviceError(str(error)) from error
