"""Looking for LSL streams, and reading what they say of themselves."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import pylsl

from drivers.base import DeviceError
from drivers.lsl.index_outlet import STREAM_NAME as INDEX_STREAM
from recording.body_signals import TITLES, kind_named

LOOK_S = 1.0
"""The whole of it is waited, since a namesake may be the second to answer."""
_MOST_LISTED = 12


@dataclass(frozen=True)
class Claim:
    """What a stream says of one column. Any of it may be missing or wrong."""

    label: str = ""
    type: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Stream:
    """A stream that answered."""

    name: str
    type: str
    host: str
    source_id: str
    info: pylsl.StreamInfo

    @property
    def summary(self) -> str:
        """Enough to tell it from a namesake."""
        source = f", source_id={self.source_id}" if self.source_id else ""
        return f"{self.name} (host={self.host}{source})"

    @property
    def silence(self) -> DeviceError:
        """The error for when it cannot be connected to."""
        return DeviceError(
            f"The LSL stream {self.summary} was found but does not answer. Restart the "
            "program that sends it, and let it through the firewall."
        )

    def is_beside(self, other: "Stream") -> bool:
        """Whether one device sends both, as muse-lsl and BlueMuse do with EEG and pulse."""
        this, that = ((s.host, s.source_id, s.name.removesuffix(s.type)) for s in (self, other))
        return this == that and self.type != other.type

    @property
    def is_text(self) -> bool:
        """Whether its values are strings."""
        return bool(self.info.channel_format() == pylsl.cf_string)


def visible() -> list[Stream]:
    """All streams in reach, by name. Our own index is no source of signal."""
    streams = [
        Stream(
            _text(info.name), _text(info.type), _text(info.hostname), _text(info.source_id), info
        )
        for info in pylsl.resolve_streams(LOOK_S)
        if _text(info.name) != INDEX_STREAM
    ]
    return sorted(streams, key=lambda stream: stream.summary)


def choose(
    name: str, host: str, source_id: str, tries: int, kind: str = "", eeg: bool = True
) -> tuple[Stream, list[Stream]]:
    """The one stream that fits, and its device's others. Raises `DeviceError` unless there is one.

    Of one device's namesakes, a headset means the EEG, and a further device the body's signal.
    """
    for _ in range(tries):
        streams = visible()
        fitting = [
            stream
            for stream in streams
            if name in ("", stream.name)
            and host.casefold() in ("", stream.host.casefold())
            and source_id in ("", stream.source_id)
            and kind.casefold() in ("", stream.type.casefold())
        ]
        meant = [s for s in fitting if (s.type.upper() == "EEG" if eeg else _is_body(s))]
        if len(meant) == 1 and all(s is meant[0] or s.is_beside(meant[0]) for s in fitting):
            fitting = meant
        if len(fitting) == 1:
            return fitting[0], [stream for stream in streams if stream.is_beside(fitting[0])]
        if fitting:
            raise DeviceError(
                f"{len(fitting)} LSL streams fit: {_listed(fitting)}. Close all but one, or "
                f"choose with host=, source_id= or type=, as in {spec_of(fitting[0], streams)}."
            )
    wanted = [f"'{name}'" * bool(name), host and f"on {host}", source_id and f"from {source_id}"]
    wanted.append(kind and f"of type {kind}")
    others = [stream for stream in streams if not stream.is_text]
    raise DeviceError(
        f"No LSL stream {' '.join(filter(None, wanted))} was found. Start the program that sends "
        "it, and let both through the firewall."
        + (f" In reach: {_listed(others)}." if others else "")
    )


def spec_of(stream: Stream, among: list[Stream]) -> str:
    """The shortest spec that tells a stream from the others."""
    spec = f"lsl:{stream.name}"
    namesakes = [other for other in among if other.name == stream.name and other is not stream]
    if any(other.host != stream.host for other in namesakes):
        spec += f",host={stream.host}"
    if stream.source_id and any(
        o.host == stream.host and not o.is_beside(stream) for o in namesakes
    ):
        spec += f",source_id={stream.source_id}"
    if stream.type.upper() not in ("", "EEG") and any(map(stream.is_beside, namesakes)):
        spec += f",type={stream.type}"
    return spec


def claims_of(inlet: pylsl.StreamInlet, timeout_s: float) -> list[Claim]:
    """One for each column, however many the stream describes."""
    info = inlet.info(timeout_s)
    claims = []
    node = info.desc().child("channels").child("channel")
    for _ in range(info.channel_count()):
        label, name, kind, sensor, unit = (
            _text(node.child(key).child_value)
            for key in ("label", "name", "type", "sensor", "unit")
        )
        # OpenSignals gives the type as the sensor.
        claims.append(Claim(label or name, kind or sensor * bool(kind_named(sensor)), unit))
        node = node.next_sibling("channel")
    return claims


def _is_body(stream: Stream) -> bool:
    return kind_named(stream.type) in TITLES


def _text(get: Callable[[], str]) -> str:
    try:
        text = get()
    except UnicodeDecodeError as error:  # Windows programs send µ in their own code page.
        text = error.object.decode("cp1252", errors="replace")
    return re.sub(r"[\x00-\x1f]", " ", text).strip()


def _listed(streams: list[Stream]) -> str:
    more = [f"{len(streams) - _MOST_LISTED} more"] * (len(streams) > _MOST_LISTED)
    return "; ".join([stream.summary for stream in streams[:_MOST_LISTED]] + more)
