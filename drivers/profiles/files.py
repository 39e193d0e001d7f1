"""Device profiles as files: the shipped ones, and a study's own in `devices/`."""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap

from drivers.base import DeviceError
from drivers.profiles.model import Profile
from recording.files import replace_text
from yamlfiles import Place, YamlError, explain, plain, read_text, read_yaml, report, spelling, tidy

_SHIPPED = Path(__file__).with_name("headsets")
_SUFFIXES = (".yaml", ".yml")
_LARGEST_BYTES = 100_000
_KIND = "device profile"


def profiles(study: Path | None = None) -> dict[str, Path]:
    """The profile files by name. A study's own takes the place of a shipped namesake."""
    files: dict[str, Path] = {}
    for folder in (_SHIPPED, *([study / "devices"] if study else [])):
        with suppress(OSError):
            for file in sorted(folder.iterdir(), reverse=True):
                if file.suffix.lower() in _SUFFIXES and not file.name.startswith((".", "~")):
                    files[file.stem.casefold()] = file
    return {file.stem: file for _, file in sorted(files.items())}


def load_profile(name_or_path: str | Path, study: Path | None = None) -> Profile:
    """Read a profile, which is named after its file. Raises `DeviceError`."""
    file = _locate(name_or_path, study)
    document = _read(file)
    written = _without_blanks(plain(document, as_typed=True))
    values = {key: value for key, value in written.items() if spelling(key) != "name"}
    try:
        return Profile.model_validate(values | {"name": file.stem})
    except ValidationError as error:
        found = report(map(_explain, error.errors()), document, str(file), _KIND, _label)
        raise DeviceError(str(found)) from None


def save_profile(profile: Profile, study: Path) -> Path:
    """Write `<study>/devices/NAME.yaml` in one step, keeping the comments that it has."""
    try:  # `model_copy` checks nothing, and the name becomes a path.
        profile = Profile.model_validate(profile.model_dump(warnings=False))
    except ValidationError as error:
        place, cause = _explain(error.errors()[0])
        raise DeviceError(f"The profile was not saved. {_label(place)}: {cause}") from None
    file = study / "devices" / f"{profile.name}.yaml"
    before = _by_name(profile.name, study)
    if before and before.parent == file.parent:
        file = before
    yaml = YAML()
    yaml.indent(sequence=4, offset=2)
    yaml.width = 100
    document = _read(before) if before else CommentedMap()
    _update(document, profile.model_dump(exclude_defaults=True))
    yaml.dump(document, text := io.StringIO())
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        replace_text(file, text.getvalue())
    except OSError as error:
        raise DeviceError(
            f"Cannot write {file}: {error.strerror}. Check its permissions and the free space."
        ) from None
    return file


def _by_name(name: str, study: Path | None) -> Path | None:
    files = profiles(study).items()
    return next((file for stem, file in files if stem.casefold() == name.casefold()), None)


def _locate(name_or_path: str | Path, study: Path | None) -> Path:
    if Path(name_or_path).suffix.lower() in _SUFFIXES:
        return Path(os.path.expanduser(name_or_path))  # noqa: PTH111 - Path's raises on ~nobody
    if file := _by_name(str(name_or_path), study):
        return file
    raise DeviceError(
        f"There is no device profile '{name_or_path}'. Use one of: {', '.join(profiles(study))}."
    )


def _read(file: Path) -> dict[Any, Any]:
    try:
        text = read_text(file, _KIND, max_bytes=_LARGEST_BYTES)
        text = tidy(text.replace("\xa0", " "))
        # Saving edits values in place, which would also change those that are aliases of them.
        document = read_yaml(text, str(file), _KIND, aliases=False, keep_quotes=True)
    except YamlError as error:
        raise DeviceError(str(error)) from None
    if not isinstance(document, dict):
        raise DeviceError(
            f"{file} is no device profile. It needs a line such as 'driver: lsl:NAME'."
        )
    return document


def _without_blanks(value: Any) -> Any:
    """A key with nothing after it is as good as left out."""
    if isinstance(value, dict):
        return {str(key): _without_blanks(each) for key, each in value.items() if each is not None}
    return [_without_blanks(each) for each in value] if isinstance(value, list) else value


def _explain(detail: ErrorDetails) -> tuple[Place, str]:
    place, cause = explain(detail)
    if detail["type"] == "model_type":
        cause = "Write a channel as {source: 1, name: Fp1}."
    elif place == ("name",):
        cause += " A profile is named after its file."
    elif "than" in detail["type"] and str(place[-1]).endswith("latency_s"):
        cause += " Give seconds, not milliseconds."
    return place or ("channels",), cause


def _label(place: Place) -> str:
    return ", ".join(f"item {at + 1}" if isinstance(at, int) else at[:60] for at in place)


def _update(old: dict[Any, Any], new: dict[str, Any]) -> None:
    """Change only what differs, since comments hang on the nodes."""
    written = {spelling(key): key for key in old}
    for name, key in written.items():
        if name in new:
            continue
        # The comments that follow a key would go with it.
        if key in getattr(getattr(old, "ca", None), "items", ()) and name in Profile.model_fields:
            old[key] = Profile.model_fields[name].get_default(call_default_factory=True)
        else:
            del old[key]
    for name, value in new.items():
        key = written.get(name, name)
        if name != "channels":
            if old.get(key) != value:
                old[key] = value
            continue
        if not isinstance(old.get(key), list) or not old[key]:
            old[key] = []
        rows = old[key]
        del rows[len(value) :]
        for index, channel in enumerate(value):
            if index == len(rows) or not isinstance(rows[index], dict):
                rows[index : index + 1] = [CommentedMap()]
                rows[index].fa.set_flow_style()
            _update(rows[index], channel)
