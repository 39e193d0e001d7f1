"""From a device spec, such as `replay:rest.edf` or a profile's name, to its driver."""

import re
from importlib import import_module
from pathlib import Path

from drivers.base import DeviceError, Driver, split_spec
from drivers.kinds import DRIVERS

_PROFILE_FILE = re.compile(r"(.+?\.ya?ml)(?::(.*))?", re.IGNORECASE)


def driver_for(spec: str, study: Path | None = None, further: bool = False) -> Driver:
    """The driver that a spec names, not yet opened. A `further` device need have no EEG."""
    kind, _, rest = (part.strip() for part in spec.partition(":"))
    if kind.lower() in DRIVERS:
        module = import_module(DRIVERS[kind.lower()][0])
        make = getattr(module, "further_from_spec", None) if further else None
        driver: Driver = (make or module.from_spec)(rest)
        return driver

    from drivers.profiles.files import load_profile, profiles
    from drivers.profiles.profiled import Profiled

    names = profiles(study)
    if kind.casefold() not in map(str.casefold, names):
        if not (file := _PROFILE_FILE.fullmatch(spec.strip())):
            forms = ", ".join(form for _, form in DRIVERS.values())
            raise DeviceError(
                f"'{spec}' names no headset. Use one of: {forms}; or a profile: {', '.join(names)}."
            )
        kind, rest = file[1], file[2] or ""
    profile = load_profile(kind, study)
    given = {"driver": completed(profile.driver, rest)}
    driver_kind, _, driver_rest = given["driver"].partition(":")
    if driver_kind.strip().lower() == "lsl":
        # The profile decides which columns are EEG, so it must know the unit wherever it was given.
        typed, stored = (split_spec(text.strip())[1].get("unit") for text in (rest, driver_rest))
        given["unit"] = typed or profile.unit or stored or ""
    profile = profile.model_copy(update=given)
    return Profiled(driver_for(profile.driver, further=further), profile)


def completed(spec: str, argument: str) -> str:
    """A profile's driver spec, with the stream, port or options that follow the profile's name."""
    if not argument:
        return spec
    kind, _, rest = (part.strip() for part in spec.partition(":"))
    (head, options), (new_head, new_options) = split_spec(rest), split_spec(argument)
    if kind.lower() == "brainflow" and head and re.match(r"/|COM\d", new_head, re.IGNORECASE):
        new_head, new_options = "", {"serial_port": new_head} | new_options
    parts = [new_head or head, *(f"{k}={v}" for k, v in (options | new_options).items())]
    return f"{kind}:{','.join(filter(None, parts))}"
