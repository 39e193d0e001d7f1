"""What a spec may say of a body sensor, whichever driver reads it."""

from drivers.base import DeviceError
from recording.body_signals import MICROSIEMENS, TITLES
from recording.model import Channel

_SIGNALS = (*TITLES, "emg", "eog", "misc")


def parse_signals(text: str) -> list[str]:
    """The types in `signals=ecg+eda`."""
    kinds = [kind.strip().lower() for kind in text.split("+")] if text else []
    if unknown := [kind for kind in kinds if kind not in _SIGNALS]:
        raise DeviceError(
            f"signals= has no '{unknown[0]}'. Give one of {', '.join(_SIGNALS)} for each channel, "
            "joined by +."
        )
    return kinds


def signals_of(kinds: list[str], device: str, columns: int) -> list[str]:
    """The type of each column. Those after the last that is named are misc."""
    if len(kinds) > columns:
        raise DeviceError(
            f"signals= names {len(kinds)} channels, and {device} has {columns}. Give no more."
        )
    return kinds + ["misc"] * (columns - len(kinds))


def sensor_warnings(channels: tuple[Channel, ...], unit_remedy: str) -> list[str]:
    """What keeps a further device from giving measures of the body."""
    if not any(channel.type in TITLES for channel in channels):
        return [
            "It is recorded, but no channel is known to be of the heart, the skin or breathing. "
            "If one is, add each channel's type to the spec, as in ,signals=ecg+eda."
        ]
    return [
        f"{c.name} is not known to be in µS, so skin level and responses cannot be given in that "
        f"unit. {unit_remedy}"
        for c in channels
        if c.type == "eda" and c.unit != MICROSIEMENS
    ]
