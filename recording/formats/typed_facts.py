"""Facts about a file as people type them: in flags, device specs, dialogs and study tables."""

import re
from collections.abc import Mapping
from dataclasses import replace

from recording.errors import RecordingError
from recording.formats.facts import HIGHEST_RATE_HZ, Facts

FACT_NAMES = {
    "rate_hz": "rate",
    "unit": "unit",
    "channels": "channels",
    "board": "board",
    "stream": "stream",
}
"""What users call each field of `Facts`."""

_UNITS = {"v": "V", "mv": "mV", "uv": "uV", "μv": "uV", "nv": "nV"}
_FLAG = re.compile(rf"(?<![\w-])--({'|'.join(FACT_NAMES.values())})\b(?: (?:HZ|NAME|U|A,B)\b)?")


def typed_facts(typed: Mapping[str, str], others: Facts | None = None) -> Facts:
    """Facts from their typed names and values. What is empty or absent is taken from `others`."""
    facts = others or Facts()
    rate, unit, channels, board, stream = (typed.get(n, "").strip() for n in FACT_NAMES.values())
    if unit and unit.casefold() not in _UNITS:
        raise RecordingError(f"'{unit[:40]}' is no unit of EEG. Use V, mV, uV or nV.")
    names = re.split(r"[,;\t\n]" if re.search(r"[,;\t\n]", channels) else " ", channels)
    return replace(
        facts,
        rate_hz=_rate_hz(rate) if rate else facts.rate_hz,
        unit=_UNITS[unit.casefold()] if unit else facts.unit,
        channels=tuple(filter(None, map(str.strip, names))) or facts.channels,
        board=board or facts.board,
        stream=stream or facts.stream,
    )


def facts_as_typed(facts: Facts) -> dict[str, str]:
    """The inverse of `typed_facts`."""
    rate = f"{facts.rate_hz:.12g}" if facts.rate_hz else ""
    values = (rate, facts.unit, ",".join(facts.channels), facts.board, facts.stream)
    return {name: value for name, value in zip(FACT_NAMES.values(), values, strict=True) if value}


def reworded(message: str, form: str) -> str:
    """A reader's message for a place with no flags: each `--name` is put as `form` has it."""
    return _FLAG.sub(lambda flag: form.format(flag[1]), message)


def _rate_hz(text: str) -> float:
    bare = text.casefold().removesuffix("hz").strip()
    # 1,000 may be a thousand or one.
    plain = re.fullmatch(r"\d+(\.\d*|,(?!\d{3}$)\d+)?(e\+?\d\d?)?", bare)
    if not plain or not 0 < (rate_hz := float(bare.replace(",", "."))) <= HIGHEST_RATE_HZ:
        raise RecordingError(f"'{text[:40]}' is no sampling rate. Give it in Hz, such as 256.")
    return rate_hz
