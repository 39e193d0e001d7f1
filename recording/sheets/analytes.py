"""What a laboratory measures, as headings and file names spell it."""

import re
from pathlib import Path

ANALYTES = {
    **{name: name for name in ("cortisol", "cortisone", "amylase", "acth", "dhea", "dheas")},
    **{name: name for name in ("testosterone", "estradiol", "progesterone", "oxytocin")},
    **{name: name for name in ("prolactin", "melatonin", "adrenaline", "noradrenaline")},
    "cort": "cortisol",
    "saa": "amylase",
    "alpha_amylase": "amylase",
    "α_amylase": "amylase",
}
"""Those that are known by name alone, by each spelling."""


def words_of(path: Path) -> list[str]:
    """The words of a file's name."""
    return re.findall("[a-z]+", path.stem.lower())
