"""Where StressLab keeps its own files. `STRESSLAB_HOME` moves them all."""

import os
from pathlib import Path

import platformdirs


def own_folder(name: str) -> Path:
    """The per-user folder for `settings`, `logs` and the like, made if it is missing."""
    home = os.environ.get("STRESSLAB_HOME") or platformdirs.user_data_path("StressLab", False)
    folder = Path(home) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def optional_folder(name: str) -> Path | None:
    """The same for a folder that work can go on without; None if it cannot be made."""
    try:
        return own_folder(name)
    except OSError:
        return None
