"""YAML text to a protocol, or to an error that gives the line, the cause and a suggestion."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from protocols.reading.media import file_mistakes, leaves, with_forward_slashes
from protocols.settings import MAX_DURATION_S, MIN_DURATION_S
from protocols.source import ProtocolError, read_yaml
from protocols.structure.groups import Place
from protocols.structure.model import Protocol
from yamlfiles import explain, plain, report, tidy

__all__ = ["ProtocolError", "parse"]

_DURATION = (
    f"This cannot be a duration. Give from {MIN_DURATION_S} to {MAX_DURATION_S:,} seconds, "
    "not milliseconds or minutes."
)
# Reading YAML is most of a parse. The document is only copied from, and never leaves this module.
_remembered_yaml = lru_cache(32)(read_yaml)
_LONGEST_REMEMBERED = 50_000


def parse(text: str, source: str = "protocol", folder: Path | None = None) -> Protocol:
    """Validate a protocol and, given the `folder` that its paths start at, the files it names.

    `source` is what error messages call the text.
    """
    read = _remembered_yaml if len(text) <= _LONGEST_REMEMBERED else read_yaml
    document = read(tidy(text), source)
    if not isinstance(document, dict):
        raise ProtocolError(
            f"{source}, line 1: this is not a protocol. "
            "It needs the keys name, title and blocks: start from a built-in one."
        )
    try:
        protocol = Protocol.model_validate(values := plain(document, as_typed=True))
        if any("\\" in name for _, block in leaves(protocol) for name in block.files().values()):
            protocol = Protocol.model_validate(with_forward_slashes(values, protocol))
    except ValidationError as error:
        raise _report(map(_explain, error.errors()), document, source) from None
    if folder is not None and (mistakes := list(file_mistakes(protocol, folder))):
        raise _report(mistakes, document, source)
    return protocol


def _explain(detail: ErrorDetails) -> tuple[Place, str]:
    place, cause = explain(detail)
    context = detail.get("ctx", {})
    if context.get("ge") == MIN_DURATION_S or context.get("le") == MAX_DURATION_S:
        cause = _DURATION
    return place, cause


def _report(mistakes: Iterable[tuple[Place, str]], document: Any, source: str) -> ProtocolError:
    return ProtocolError(str(report(mistakes, document, source, "protocol")))
