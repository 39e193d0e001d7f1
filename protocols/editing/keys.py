"""Which keys are StressLab's, and which are an author's own words."""

from collections.abc import Iterator
from functools import cache

from protocols.settings import Settings
from protocols.structure.model import Protocol
from yamlfiles import spelling


def key_name(written: object) -> str:
    """A key as the manual spells it. Any other, such as a colour word of a plug-in, is kept."""
    return spelling(written) if spelling(written) in _known() else str(written)


@cache
def _known() -> frozenset[str]:
    # Without plug-ins, so that a text reads the same before and after they are loaded.
    own = [kind for kind in _kinds(Settings) if kind.__module__.startswith("protocols.")]
    return frozenset(Protocol.model_fields).union(*(kind.model_fields for kind in own))


def _kinds(base: type[Settings]) -> Iterator[type[Settings]]:
    for kind in base.__subclasses__():
        yield kind
        yield from _kinds(kind)
