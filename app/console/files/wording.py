"""Readers' messages name flags such as `--rate`. In the console they must name a control."""

import re

from recording.formats.typed_facts import FACT_NAMES, reworded

IN_DIALOG = "under “Rate, unit and sites”"
IN_IMPORT = f"{IN_DIALOG} in the File menu's Import"
IN_ANALYSIS = "under “Rate, unit…”"
TICKS = {
    "--include-unusable": "Include unusable",
    "--include-rehearsals": "Include rehearsals",
    "--remove-blinks": "Remove blinks",
}
"""The Analysis tab's name for each."""
_FLAG = rf"--(?:{'|'.join(FACT_NAMES.values())})\b"
_NOT_PROSE = re.compile(r"(<pre\b.*?</pre>|<code\b.*?</code>|<[^>]*>)", re.DOTALL)


def without_flags(message: str, where: str) -> str:
    """`where` is the place at which the user can give the facts, such as "below"."""
    for flag, name in TICKS.items():
        message = message.replace(flag, f"“{name}”")
    message = re.sub(rf",? with {_FLAG}", f" {where}", message)
    message = re.sub(rf"{_FLAG}(?= overrules)", f"what you give {where}", message)
    return reworded(message.replace("--channels has", "The list of channels has"), "the {}")


def page_without_flags(html: str, where: str) -> str:
    """The same for a page's prose. A command that it quotes stays as it must be typed."""
    parts = _NOT_PROSE.split(html)
    parts[::2] = [without_flags(part, where) if "--" in part else part for part in parts[::2]]
    return "".join(parts)
