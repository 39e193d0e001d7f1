"""The application's folders among StressLab's own."""

from pathlib import Path

from userfolders import optional_folder, own_folder

__all__ = ["optional_folder", "own_folder", "spare_folder"]


def spare_folder() -> Path | None:
    """Where the spare copy of each running recording is kept; None if it cannot be made."""
    return optional_folder("spare")
