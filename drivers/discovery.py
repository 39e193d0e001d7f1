"""Which headsets seem to be connected."""

import logging
import threading
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from drivers.base import DeviceError, Found, split_spec
from drivers.kinds import DRIVERS
from drivers.profiles.files import load_profile, profiles

_PATIENCE_S = 2.0


def find_devices(study: Path | None = None) -> list[Found]:
    """Ask every driver at once. One that fails or hangs is left out, and logged."""
    modules = [module for module, _ in DRIVERS.values()]
    results: dict[str, list[Found]] = {}
    asked: dict[str, float] = {}

    def ask(module: str) -> None:
        try:
            find = getattr(import_module(module), "find", list)
            asked[module] = time.monotonic()
            results[module] = find()
        except Exception as error:
            logging.warning("%s could not look for headsets: %s", module, error)

    threads = {name: threading.Thread(target=ask, args=(name,), daemon=True) for name in modules}
    began = time.monotonic()
    for thread in threads.values():
        thread.start()
    specs = _driver_specs(study)
    for module, thread in threads.items():
        # On a busy computer, loading a vendor's library must not use up the time to look.
        while thread.is_alive():
            if time.monotonic() > asked.get(module, began + 4 * _PATIENCE_S) + _PATIENCE_S:
                logging.warning("%s took too long to look for headsets", module)
                break
            thread.join(0.05)
    found = [each for module in modules for each in results.get(module, [])]
    return [offer for each in found for offer in _offers(each, specs)]


def _driver_specs(study: Path | None) -> dict[str, str]:
    """The driver spec of each profile that may be suggested, the study's own first."""
    shipped, specs = profiles(None), {}
    for name, file in sorted(profiles(study).items(), key=lambda each: each in shipped.items()):
        try:
            driver = load_profile(file).driver
        except DeviceError:  # Whoever lists or opens the profile says what is wrong.
            continue
        # A stream's name does not tell the model, so the LSL driver suggests by its labels.
        if file != shipped.get(name) or not driver.startswith("lsl"):
            specs[name] = driver
    return specs


def _offers(found: Found, drivers: dict[str, str]) -> list[Found]:
    """The profiles that fit a source, and then what its driver suggests."""
    source = found.source or found.spec
    specs = [
        f"{name}:{argument}" if argument else name
        for name, driver in drivers.items()
        if (argument := _argument(driver, source)) is not None
    ]
    return [
        replace(found, spec=spec, source="" if spec == source else source)
        for spec in dict.fromkeys([*specs, found.spec])
    ]


def _argument(driver: str, source: str) -> str | None:
    """What must follow a profile's name to reach this source; None if it is for another."""
    (kind, _, rest), (its_kind, _, its_rest) = source.partition(":"), driver.partition(":")
    try:
        (head, options), (its_head, its_options) = split_spec(rest), split_spec(its_rest.strip())
    except DeviceError:
        return None
    agrees = all(options.get(key, value) == value for key, value in its_options.items())
    if its_kind.lower() != kind or not agrees or (its_head != head and (its_head or kind == "lsl")):
        return None
    more = [f"{key}={value}" for key, value in options.items() if key not in its_options]
    return ",".join(more if its_head else [head, *more])
