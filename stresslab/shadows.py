"""Telling a user that a file of their own has the name of one of our packages."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

PACKAGES = (
    "analysis",
    "recording",
    "spreadsheets",
    "yamlfiles",
    "lettering",
    "renamed",
    "userfolders",
)
"""Those that the verbs import. A user's own app.py or protocols.py is in nobody's way."""
_HOME = Path(__file__).resolve().parents[1]


def refuse_shadows() -> None:
    """Raise `ImportError` if an import, here or in a worker, would not give our package.

    The user's file is only looked for, and never run.
    """
    found = {name: said for name in PACKAGES if (said := _shadow(name))}
    if found:
        raise ImportError("\n".join(found.values()), name=next(iter(found)))


def _shadow(name: str) -> str:
    ours = _HOME / name / "__init__.py"
    # A folder with no __init__.py has no origin, and yields to a package wherever that is.
    origin = getattr(PathFinder.find_spec(name), "origin", None)
    if module := sys.modules.get(name):
        # Not getattr: the module's own __getattr__ is the user's code.
        loaded = vars(module).get("__file__") or next(iter(vars(module).get("__path__", [])), name)
        if Path(loaded).resolve() != ours:
            return _remedy(name, Path(loaded), ", and start Python or the notebook's kernel again")
    return _remedy(name, Path(origin), "") if origin and Path(origin).resolve() != ours else ""


def _remedy(name: str, path: Path, then: str) -> str:
    path = (path.parent if path.stem == "__init__" else path).absolute()
    remedy = f"Rename it, for example to my_{path.name}"
    if path.parent.name in ("site-packages", "dist-packages"):
        remedy = "Install StressLab into an environment without it"
    return (
        f"{path} has the same name as StressLab's own package '{name}', and Python takes it in "
        f"that package's place. {remedy}{then}."
    )
