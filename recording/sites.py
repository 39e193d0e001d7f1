"""Electrode sites: standard names, and where they are on the head."""

import math
import re
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from recording.parts.devices import MICROVOLT, Channel

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_ROWS = "N Fp AFp AF AFF F FFC FFT FC FT FCC FTT C T CCP TTP CP TP CPP TPP P PPO PO POO O OI I"
_ROW_BY_CASE = {row.upper(): row for row in _ROWS.split()}
_SITE = re.compile(r"([A-Z]{1,3}?)(Z|10|[1-9])(H?)")
_PREFIX = re.compile(r"^EEG[\s._:-]*", re.IGNORECASE)
_REFERENCE = re.compile(r"\s*[-:]\s*(REF|LE|RE|AVG?|AR|CAR|[AM][12]|A1A2)$", re.IGNORECASE)
_OTHER_TYPES = {"ECG": "ecg", "EKG": "ecg", "EOG": "eog", "EMG": "emg", "STATUS": "stim"}
_LANDMARKS = ("NAS", "LPA", "RPA")
_HEAD_RADIUS_CM = 9.0
_TO_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "μv": 1.0, "nv": 1e-3}
_UNIT_WORDS = {"micro": "u", "milli": "m", "nano": "n", "volts": "v", "volt": "v", " ": ""}


@lru_cache(maxsize=4096)
def site_name(label: str) -> str | None:
    """The 10-20 name in a label such as `EEG FP1-Ref`, or None if it names no scalp site."""
    bare = _REFERENCE.sub("", _PREFIX.sub("", label.strip())).strip(" .").upper()
    match = _SITE.fullmatch(_OLD_NAMES.get(bare, bare))
    if not match or match[1] not in _ROW_BY_CASE:
        return None
    return _ROW_BY_CASE[match[1]] + match[2].lower() + match[3].lower()


def microvolts_per(unit: str) -> float | None:
    """The factor from `unit` to µV, or None if it is no voltage."""
    symbol = unit.strip().casefold()
    for word, letter in _UNIT_WORDS.items():
        symbol = symbol.replace(word, letter)
    return _TO_MICROVOLTS.get(symbol)


def channel_from_label(label: str, unit: str) -> Channel:
    """Type a channel by its label. Only a scalp site is EEG; the caller scales it to µV."""
    if site := site_name(label):
        return Channel(name=site, unit=MICROVOLT, original="" if site == label else label)
    words = re.findall(r"[A-Z]+", label.upper())
    kind = next((_OTHER_TYPES[word] for word in words if word in _OTHER_TYPES), "misc")
    name = " ".join(dict.fromkeys(_PREFIX.sub("", label).split())) or label
    unit = MICROVOLT if microvolts_per(unit) == 1 else unit
    return Channel(name=name, type=kind, unit=unit, original="" if name == label else label)


def position(site: str) -> tuple[float, float] | None:
    """Where a site is seen from above: x to the right, y to the nose, ears and nasion at 1."""
    return _positions().get(site)


def distance_cm(first: str, second: str) -> float | None:
    """Over the scalp of a head 57 cm around, or None if either place is unknown."""
    a, b = _on_sphere().get(first), _on_sphere().get(second)
    if a is None or b is None:
        return None
    chord = math.dist(*([value / math.hypot(*point) for value in point] for point in (a, b)))
    return 2 * math.asin(min(chord / 2, 1)) * _HEAD_RADIUS_CM


@cache
def _positions() -> dict[str, tuple[float, float]]:
    flat = {}
    for name, (x, y, z) in _on_sphere().items():
        radius = math.atan2(math.hypot(x, y), z) / (math.pi / 2)
        angle = math.atan2(y, x)
        flat[name] = (radius * math.cos(angle), radius * math.sin(angle))
    return flat


@cache
def _on_sphere() -> dict[str, list[float]]:
    """MNE's idealised 10-05 sites. Importing MNE takes seconds, so its table is read if found."""
    spec = find_spec("mne")
    with suppress(OSError, ValueError):
        folder = Path((spec and spec.origin) or "").parent / "channels" / "data" / "montages"
        lines = (folder / "spherical_1005.tsv").read_text(encoding="utf-8").splitlines()[1:]
        rows = map(str.split, lines)
        return {n: [float(x), float(y), float(z)] for n, x, y, z in rows if n not in _LANDMARKS}
    from mne.channels import make_standard_montage

    return dict(make_standard_montage("spherical_1005").get_positions()["ch_pos"])
