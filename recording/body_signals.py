"""Which signals are the heart's, the skin's or the breath's, and the units they are kept in."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from recording.parts.devices import Channel
from recording.sites import site_name

MICROSIEMENS = "µS"
TITLES = {"ecg": "ECG", "ppg": "PPG", "eda": "EDA", "resp": "Resp", "ibi": "IBI", "hr": "HR"}
"""The body's channel types, each with the name of a channel that has no label."""
IN_WORDS = {
    "ecg": "ECG",
    "ppg": "pulse",
    "eda": "skin conductance",
    "resp": "breathing",
    "ibi": "beat intervals",
    "hr": "heart rate",
}
WAVES = ("ecg", "ppg", "eda", "resp")
BY_THE_BEAT = ("ibi", "hr")
"""The types that come as things happen, whatever rate their sender states."""

_NAMES = {
    # What is worked out from a signal, or rides along with it, often bears its name.
    "misc": "SCR|HRV|RMSSD|SDNN|QUALITY|STATUS|CONFIDENCE|CONTACT|BATTERY|AMBIENT|PHASIC|PEAKS?"
    "|RESISTANCE|(RESP|RSP|BREATH)[A-Z]* ?RATE|TIME(STAMPS?)?|N?SEQ|COUNT(ER)?|INDEX"
    "|(ACC|ACCEL|ACCELEROMETER|GYRO|GYROSCOPE)[XYZ]?|SYNC|TTL|TRIG(GER)?|STIM",
    "ibi": "IBI|RRI?S?|R R|PPI?|(RR|PP|BEAT) ?INTERVALS?|INTER ?BEAT",
    "hr": "HR|BPM|(HEART|PULSE) ?RATE",
    "ecg": "E[CK]G(BIT[A-Z]*)?|ELECTROCARDIOGRA[A-Z]+",
    "ppg": "PPG|BVP|PLETH?|PULSE|PHOTOPLETH[A-Z]+",
    "eda": "EDA(BIT[A-Z]*)?|GSR|SCL|ELECTRODERMAL|SKIN ?CONDUCTANCE",
    "resp": "RESP(BIT[A-Z]*|IRATION|IRATORY)?|RSP|BREATH(ING)?|PZT|RIP",
}
_SIEMENS = {"us": 1.0, "usiemens": 1.0, "umho": 1.0, "umhos": 1.0, "ns": 1e-3, "ms": 1e3}
_SIEMENS |= {"s": 1e6, "siemens": 1e6}
_SECONDS = {"ms": 1.0, "msec": 1.0, "mseconds": 1.0, "s": 1e3, "sec": 1e3, "seconds": 1e3}
_SECONDS |= {"1/1024s": 1000 / 1024, "1/1024": 1000 / 1024}
_PREFIXES = {"micro": "u", "μ": "u", "milli": "m", "nano": "n", " ": ""}
_LONGEST_INTERVAL_S = 10


def kind_named(text: str) -> str:
    """The type that a label or a stream's name gives: a body type, misc, or "" for no telling."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    words = ", ".join(" ".join(re.findall(r"[A-Z]+", each.upper())) for each in (text, apart))
    return next((k for k, names in _NAMES.items() if re.search(rf"\b({names})\b", words)), "")


def kind_of_column(label: str, declared: str, unit: str) -> str:
    """The same from all that is said of one column."""
    conductance = bool(re.fullmatch(r"[uµμ]S|(?i:.*(siemens|mhos?))", unit.strip()))
    return kind_named(label) or kind_named(declared) or ("eda" if conductance else "")


def kinds_of_stream(name: str, kind: str, columns: Sequence[tuple[str, str, str]]) -> list[str]:
    """The type of each (label, declared type, unit) of a sensor's stream, or "" if it has none.

    The stream's name and type speak only where no column speaks for itself.
    """
    kinds = ["" if site_name(column[0]) else kind_of_column(*column) for column in columns]
    sited = any(site_name(label) for label, _, _ in columns)
    if not sited and not set(kinds) & set(TITLES):
        by_type, by_name = kind_named(kind), kind_named(name)
        # A strap's bridge may give one type, such as HR or EEG, to all of its streams.
        single = len(columns) == 1 and (by_name in BY_THE_BEAT or by_type not in WAVES)
        whole = (by_name or by_type) if single else by_type or (kind.upper() != "EEG") * by_name
        if whole not in BY_THE_BEAT or len(columns) == 1:
            kinds = [each or whole for each in kinds]
    if sited or set(kinds) & set(WAVES):
        # Beside a wave an interval is repeated in every sample, and RR may be the breathing rate.
        kinds = ["misc" if each == "ibi" else each for each in kinds]
    return kinds


def body_kinds(kinds: Iterable[str]) -> tuple[str, ...]:
    """The body's among these types, each once."""
    return tuple(kind for kind in dict.fromkeys(kinds) if kind in TITLES)


def is_sensor(kind: str, labels: Iterable[str], kinds: Sequence[str]) -> bool:
    """Whether a stream of this type, with these columns, has body signals and no EEG."""
    # A headset with a spare ECG lead may label that alone.
    unsure = kind.upper() in ("EEG", "EXG") and "" in kinds
    return bool(body_kinds(kinds)) and not unsure and not any(map(site_name, labels))


def comes_by_the_beat(kinds: Iterable[str]) -> bool:
    """Whether a stream with these types has no rate."""
    found = set(kinds) - {"", "misc"}
    return bool(found) and found <= set(BY_THE_BEAT)


def conversion(kind: str, unit: str) -> tuple[float, str]:
    """The factor to the unit that a type is kept in, and that unit. Other units stay."""
    symbol = unit.strip().casefold()
    for word, letter in _PREFIXES.items():
        symbol = symbol.replace(word, letter)
    if kind == "eda" and symbol in _SIEMENS:
        return _SIEMENS[symbol], MICROSIEMENS
    if kind == "ibi" and (symbol in _SECONDS or not symbol):
        return _SECONDS.get(symbol, 1.0), "ms"
    return 1.0, "bpm" if kind == "hr" else unit


def _in_ms(data: NDArray[np.float32], channels: Sequence[Channel]) -> NDArray[np.float32]:
    """Intervals in ms, also if they came as seconds. A sender's 0 or -1 for none becomes NaN."""
    data = data.copy()
    for at in (at for at, channel in enumerate(channels) if channel.type == "ibi"):
        values = np.where(np.isfinite(data[:, at]) & (data[:, at] > 0), data[:, at], np.nan)
        data[:, at] = np.where(values < _LONGEST_INTERVAL_S, 1000 * values, values)
    return data


def one_interval_a_row(
    data: NDArray[np.float32], stamps: NDArray[np.float64], channels: Sequence[Channel]
) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """Give the intervals in ms, and unfold a packet that has a column for each of them."""
    data = _in_ms(data, channels)
    slots = [at for at, channel in enumerate(channels) if channel.type == "ibi"]
    kept = [at for at in range(len(channels)) if at not in slots[1:]]
    if slots:
        filled = np.isfinite(data[:, slots])
        if len(kept) > 1:  # A packet without an interval still has its heart rate.
            filled[:, 0] |= ~filled.any(axis=1)
        rows, places = np.nonzero(filled)
        intervals = data[:, slots][rows, places]
        data, stamps = data[rows][:, kept], stamps[rows]
        data[:, slots[0]] = intervals
    return data, stamps


def unfolded(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """The channels that `one_interval_a_row` leaves."""
    slots = [at for at, channel in enumerate(channels) if channel.type == "ibi"]
    return tuple(channel for at, channel in enumerate(channels) if at not in slots[1:])
