"""`lsl:NAME`: any Lab Streaming Layer stream of numbers at a regular rate."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pylsl

from drivers.base import DeviceError, Found, checked_options, split_spec
from drivers.lsl import emotiv
from drivers.lsl.columns import sensor_kinds
from drivers.lsl.reader import MOST_CHANNELS, LslOptions, LslReader
from drivers.lsl.sensor import LslSensor, SensorOptions, Sibling
from drivers.lsl.streams import Claim, Stream, claims_of, spec_of, visible
from drivers.profiles.files import load_profile
from recording.body_signals import IN_WORDS, body_kinds, comes_by_the_beat, is_sensor
from recording.model import Chunk, Device
from recording.sites import microvolts_per, site_name

_MOST_ASKED = 16


class LslDriver(LslReader):
    """A headset's stream, with the pulse stream that it may send beside it."""

    _sibling: Sibling | None = None

    def further(self) -> dict[str, Device]:
        return {"ppg": self._sibling.device} if self._sibling else {}

    def read_further(self) -> dict[str, Chunk]:
        return {"ppg": chunk} if self._sibling and (chunk := self._sibling.read()) else {}

    def close(self) -> None:
        super().close()
        if self._sibling:
            self._sibling.close()
            self._sibling = None

    def _join(self, beside: list[Stream]) -> list[str]:
        """Returns the warning if it cannot be joined, which must not keep the EEG from opening."""
        pulses = [stream for stream in beside if stream.type.upper() == "PPG"]
        if len(pulses) == 1 and self._options.body == "on":
            try:
                self._sibling = Sibling(pulses[0])
            except DeviceError as error:
                return [f"The headset's pulse is not recorded. {error}"]
        return []


def from_spec(text: str) -> LslDriver:
    """A stream's name, and options such as `host=lab-2,unit=mV`."""
    name, given = split_spec(text)
    options = checked_options(LslOptions, given, "lsl")
    if options.unit and not microvolts_per(options.unit):
        raise DeviceError(
            f"lsl option 'unit': '{options.unit}' is no voltage. Give V, mV, uV or nV."
        )
    return LslDriver(_required(name, options), options)


def further_from_spec(text: str) -> LslSensor:
    """The same for a body sensor, with options such as `signals=ibi,unit=1/1024s`."""
    name, given = split_spec(text)
    options = checked_options(SensorOptions, given, "lsl")
    return LslSensor(_required(name, options), options)


def _required(name: str, options: LslOptions) -> str:
    if not name and not options.source_id:
        raise DeviceError(
            "Name the LSL stream, as in lsl:NAME or PROFILE:NAME. `stresslab devices` lists them."
        )
    return name


def find() -> list[Found]:
    """The streams that could be recorded, EEG first."""
    streams, found = visible(), []
    numeric = sorted((s for s in streams if not s.is_text), key=lambda s: s.type.upper() != "EEG")
    with ThreadPoolExecutor(_MOST_ASKED) as pool:
        described = list(pool.map(_claims, numeric))
    for stream, claims in zip(numeric, described, strict=True):
        info, is_emotiv = stream.info, stream.name.startswith(emotiv.PREFIX)
        spec = spec_of(stream, streams)
        if not is_emotiv and (sensor := _sensor(stream, claims, spec)):
            found.append(sensor)
            continue
        if not info.nominal_srate() or (is_emotiv and stream.name[-4:] != "-EEG"):
            continue
        detail = (
            f"LSL {stream.type or 'stream'}, {info.channel_count()} channels at "
            f"{info.nominal_srate():g} Hz, on {stream.host}"
        )
        suggested, whole = _emotiv_profile(claims) if is_emotiv else ("", False)
        if suggested:
            rest = spec.removeprefix("lsl:")
            if stream.name == f"{emotiv.PREFIX}EEG":
                rest = rest.removeprefix(stream.name).lstrip(",")
            found.append(Found(f"{suggested}:{rest}".rstrip(":"), stream.name, detail, spec))
        if not whole:
            found.append(Found(spec, stream.name, detail))
    return found


def _claims(stream: Stream) -> list[Claim]:
    with suppress(RuntimeError, TimeoutError):
        return claims_of(pylsl.StreamInlet(stream.info, recover=False), 0.5)
    return [Claim()] * min(stream.info.channel_count(), MOST_CHANNELS)


def _sensor(stream: Stream, claims: list[Claim], spec: str) -> Found | None:
    """The offer of a stream that holds body signals and no EEG."""
    kinds = sensor_kinds(stream, claims)
    if not is_sensor(stream.type, (claim.label for claim in claims), kinds):
        return None
    body = body_kinds(kinds)
    rate_hz = 0 if comes_by_the_beat(kinds) else stream.info.nominal_srate()
    what = ", ".join(IN_WORDS[kind] for kind in body) + (f" at {rate_hz:g} Hz" if rate_hz else "")
    return Found(spec, stream.name, f"LSL {what}, on {stream.host}", body=body)


def _emotiv_profile(claims: list[Claim]) -> tuple[str, bool]:
    """The shipped profile that fits, if any, and whether it takes all of the sensors."""
    sites = {site for claim in claims if (site := site_name(claim.label))}
    for name in ("emotiv-flex-16", "emotiv-epoc"):
        if (wanted := {channel.source for channel in load_profile(name).channels}) <= sites:
            return name, wanted == sites
    return "", False
