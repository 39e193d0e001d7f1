"""Names that fit a format and still tell things apart."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count


def in_ascii(text: str) -> str:
    """Printable ASCII: accents are dropped, µ is u, and other scripts are left out."""
    plain = unicodedata.normalize("NFKD", text).replace("μ", "u")
    return re.sub(r"[^ -~]", "", plain).strip()


def distinct(names: Iterable[str], width: int = 200) -> list[str]:
    """The names cut to `width`. A repeated one is numbered, and an empty one is called Ch."""
    found: list[str] = []
    for name in names:
        tails = ("" if number == 1 else f"-{number}" for number in count(1))
        choices = ((name or "Ch")[: width - len(tail)].strip() + tail for tail in tails)
        found.append(next(choice for choice in choices if choice not in found))
    return found
