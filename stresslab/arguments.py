"""What users pass, as the packages underneath take it."""

from collections.abc import Iterable, Mapping
from glob import glob
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from recording.errors import RecordingError
from recording.formats.facts import Facts
from recording.formats.typed_facts import FACT_NAMES, typed_facts

Place = str | PathLike[str]


class Told(TypedDict, total=False):
    """What a file may leave unsaid, as in the flags of the same names."""

    rate: float | str | None
    unit: str | None
    channels: str | Iterable[str] | None
    board: str | None
    stream: str | None


def facts_of(told: Mapping[str, Any]) -> Facts:
    """Raises `TypeError` for a keyword that is none of `Told`."""
    if unknown := told.keys() - FACT_NAMES.values():
        raise TypeError(f"There is no keyword '{min(unknown)}'. help() of the verb lists them.")
    typed = {
        # The last comma keeps a single name with a space in it whole.
        name: "".join(f"{one}," for one in value) if _is_many(value) else str(value)
        for name, value in told.items()
        if value is not None
    }
    return typed_facts(typed)


def refuse_facts(told: Mapping[str, Any]) -> None:
    """They cannot change what has been read."""
    if facts_of(told) != Facts():
        raise TypeError(
            f"This is open already, so {', '.join(f'{name}=' for name in told)} would change "
            "nothing. Give that to the call that opens the file or the study."
        )


def path_of(given: object, wanted: str) -> Path:
    """Absolute, since a notebook may change its folder. `wanted` says what else would do."""
    if not isinstance(given, str | PathLike):
        raise TypeError(f"Give {wanted}, and not a {type(given).__name__}.")
    return Path(given).expanduser().absolute()


def paths_of(given: object, wanted: str) -> list[Path]:
    """With `*` expanded, as a shell does for a command."""
    path = path_of(given, wanted)
    if "*" not in str(given) or path.exists():
        return [path]
    pattern = str(path).replace("[", "[[]")
    if not (found := sorted(map(Path, glob(pattern)))):  # noqa: PTH207  Path.glob needs a root.
        raise RecordingError(f"No file matches {path}. Check the pattern and the folder.")
    return found


def each(given: Any) -> list[Any]:
    """One thing or several, as a list. A data frame is one: its items are its columns' names."""
    return list(given) if _is_many(given) and not hasattr(given, "columns") else [given]


def require_jobs(jobs: int | None) -> None:
    """joblib's -1 is not taken: the default is one a core already."""
    if jobs is not None and not (jobs == int(jobs) and 1 <= jobs <= 256):
        raise ValueError(f"jobs={jobs} is no number of workers. Give 1 to 256, or leave it out.")


def call_text(verb: str, *given: object, **options: object) -> str:
    """The call, for a report to say how it was made."""

    def shown(value: object) -> str:
        if isinstance(value, list):
            return shown(value[0]) if len(value) == 1 else f"[{', '.join(map(shown, value))}]"
        return repr(str(value) if isinstance(value, Path) else value)

    words = [*map(shown, given), *(f"{name}={shown(on)}" for name, on in options.items() if on)]
    return f"stresslab.{verb}({', '.join(words)})"


def _is_many(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes)
