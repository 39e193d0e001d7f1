"""The application's folders among StressLab's own."""

from pathlib import Path

from userfolders import optional_folder as optional_folder
from userfolders import own_folder as own_folder


def spare_folder() -> Path | None:
    """Where the spare copy of each running recording is kept; None if it cannot be made."""
    return optional_folder("spare")
