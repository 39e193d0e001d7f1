"""Which device profile a timing test's delays go to, and how."""

import re
from itertools import chain, count
from pathlib import Path

from pydantic import ValidationError

from drivers import DeviceError
from drivers.kinds import DRIVERS
from drivers.profiles.files import Profile, load_profile, profiles
from recording.files import safe_name


def profile_for(spec: str, study: Path, save_as: str | None) -> Profile:
    """The profile that a spec names, or a new one for a bare spec. None is saved yet."""
    taken = {name.casefold() for name in profiles(study)}

    def is_free(name: str) -> bool:
        return name.casefold() not in taken or load_profile(name, study).driver == driver

    if is_bare(spec):
        driver, stem = spec.strip(), safe_name(f"my-{spec.partition('=')[0]}")[:50]
        stem = "my-sim" if is_simulated(spec) else stem
        names = chain([stem], (f"{stem}-{number}" for number in count(2)))
        name = save_as or next(filter(is_free, names))
        again = name.casefold() in taken and is_free(name)
        values = load_profile(name, study).model_dump() if again else {"driver": driver}
    else:
        file = re.match(r"(?i).+?\.ya?ml(?=:|$)", spec.strip())
        head = spec.partition(":")[0].strip()
        source = load_profile(file[0] if file and head.casefold() not in taken else head, study)
        name, values = save_as or source.name, source.model_dump()
        # A file from elsewhere must not replace the study's own namesake.
        again = name.casefold() in taken and load_profile(name, study) == source
    if name.casefold() in taken and not again:
        raise DeviceError(
            f"There is a profile '{name}' already. Test it with --device {name}, or save under "
            "another name."
        )
    try:
        return Profile.model_validate(values | {"name": name})
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise DeviceError(f"'{name}' cannot name a profile. {cause}.") from None


def is_bare(spec: str) -> bool:
    """Whether a spec names a driver rather than a profile."""
    return spec.partition(":")[0].strip().lower() in DRIVERS


def is_simulated(spec: str) -> bool:
    """Whether a bare spec names the simulator."""
    return spec.partition(":")[0].strip().lower() == "sim"


def with_delays(profile: Profile, light_s: float | None, sound_s: float | None) -> Profile:
    """The profile with what was measured. The screen's delay outranks the sound's."""
    latency_s = light_s
    if latency_s is None:
        # An offset that is not the last sound's came from an earlier photodiode, or from the user.
        from_sound = profile.latency_s in (0, profile.sound_latency_s)
        latency_s = sound_s if from_sound and sound_s is not None else profile.latency_s
    measured = {"latency_s": latency_s, "sound_latency_s": sound_s}
    return profile.model_copy(
        update={key: round(value, 4) for key, value in measured.items() if value is not None}
    )
