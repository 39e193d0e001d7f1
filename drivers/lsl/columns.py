"""What the columns of an LSL stream hold, from descriptions that are often missing or wrong."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivers.lsl.streams import Claim, Stream
from drivers.parts.units import unit_warnings, unused_unit
from recording.body_signals import (
    MICROSIEMENS,
    TITLES,
    WAVES,
    conversion,
    kind_named,
    kind_of_column,
    kinds_of_stream,
)
from recording.formats.contents import Column
from recording.formats.labels import identify
from recording.model import MICROVOLT, Channel
from recording.sites import channel_from_label, microvolts_per, site_name

_COUNTER = re.compile(
    r"(sample|packet|package)?count(er)?|(sample|packet|package)(index|num(ber)?)"
)
_FLAG = re.compile(r"interpolated?")
_MARKER = re.compile(r"(hardware)?markers?|markerhardware")
_STIM = re.compile(r"marker|trig|^sti(m|\d|$)|^events?$|^status$")
_NOT_EEG = re.compile(
    r"time|count|index|interpol|batter|aux|^acc|gyro|^mag|cq|quality|valid|photo|light|"
    r"^mic|audio|^(gsr|eda|ppg|resp|temp)"
)
_TYPES = {"ekg": "ecg", "markers": "stim", "marker": "stim", "trigger": "stim", "trg": "stim"}
_TYPES |= {kind: kind for kind in ("eeg", "ecg", "eog", "emg", "stim")} | {"exg": "eeg"}
_POWERS_OF_TEN = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}  # As MNE-LSL writes units.
# Types that say nothing. OpenViBE calls its stream and every channel "signal".
_VAGUE = ("", "signal", "signals", "unknown", "undefined", "none", "n/a", "data", "raw", "generic")


class Columns:
    """`unit` overrules the claimed unit of EEG. `named` says that a profile names the channels.

    `kinds` are a body sensor's types, where known, and `unit` then overrules where it suits.
    """

    def __init__(
        self,
        claims: list[Claim],
        stream_type: str,
        unit: str,
        named: bool,
        kinds: Sequence[str] = (),
    ) -> None:
        self._bare = [re.sub(r"[\W_]", "", claim.label).casefold() for claim in claims]
        self.counter = next(iter(self._where(_COUNTER)), None)
        self.flag = next(iter(self._where(_FLAG)), None)
        """The column that says which samples the sender made up."""
        self.markers = self._where(_MARKER)
        self.channels: list[Channel] = []
        self.gains: list[float] = []
        """The factor from each column to its channel's unit."""
        self.unknown_units: dict[int, str] = {}
        """What is claimed of the columns whose unit is not known to be a voltage."""
        self._unit = unit
        self._strange_types: dict[str, str] = {}
        # Emotiv documents µV, whether or not its stream says so.
        usual_unit = MICROVOLT if self._bare[:3] == ["timestamp", "counter", "interpolate"] else ""
        # To give the unit of the EEG is to say that there is some.
        is_eeg = named or (unit and stream_type.casefold() in _VAGUE)
        usual_type = _TYPES.get(stream_type.casefold(), "eeg" if is_eeg else "misc")
        if usual_type == "misc" and kind_named(stream_type) in WAVES:
            usual_type = kind_named(stream_type)
        usual = [usual_type] * len(claims)
        if any(site_name(claim.label) for claim in claims) or set(kinds) & set(TITLES):
            usual = _beside_labelled(claims)
        for at, claim in enumerate(claims):
            known = kinds[at] if kinds else ""
            kind = known or _type(claim, self._bare[at], usual[at])
            if kind == "misc" and site_name(claim.label):
                self._strange_types[claim.label] = claim.type
            claimed = _POWERS_OF_TEN.get(claim.unit, claim.unit)
            if known and unit and suits(kind, unit):
                claimed = unit
            self._add(claim, kind, (unit or claimed or usual_unit) if kind == "eeg" else claimed)

    def warnings(self, sent: NDArray[np.float64], rate_hz: float) -> list[str]:
        """What looks wrong if every column is stored, given some samples as they came."""
        eeg = [at for at, channel in enumerate(self.channels) if channel.type == "eeg"]
        warnings = []
        if not eeg:
            warnings.append("No channel of the stream is EEG. If some are, name them in a profile.")
            warnings += [unused_unit(self._unit)] if self._unit else []
        if strange := self._strange_types:
            warnings.append(
                f"The stream gives {_some([*strange])} the type '{next(iter(strange.values()))}', "
                "which is not taken for EEG. If it is EEG, name the channels in a profile."
            )
        if siteless := [name for at in eeg if not site_name(name := self.channels[at].name)]:
            warnings.append(
                f"The stream names no scalp site for {_some(siteless)}. Name the electrodes in a "
                "device profile."
            )
        unknown = [self.unknown_units[at] for at in eeg if at in self.unknown_units]
        return warnings + unit_warnings(sent[:, eeg], np.array(self.gains)[eeg], unknown, rate_hz)

    def _where(self, pattern: re.Pattern[str]) -> list[int]:
        return [at for at, label in enumerate(self._bare) if pattern.fullmatch(label)]

    def _add(self, claim: Claim, kind: str, unit: str) -> None:
        number, gain = len(self.channels) + 1, microvolts_per(unit)
        name = channel_from_label(claim.label, unit).name or TITLES.get(kind, f"Ch{number}")
        if kind == "eeg" and not site_name(name):
            name = claim.label or name
        while any(channel.name == name for channel in self.channels):
            name = f"{name}-{number}"
        if not gain:
            self.unknown_units[number - 1] = unit
        factor, unit = conversion(kind, unit)
        self.gains.append(gain if gain and kind == "eeg" else factor)
        self.channels.append(
            Channel(
                name=name,
                type=kind,
                unit=MICROVOLT if kind == "eeg" or gain == 1 else unit,
                original="" if name == claim.label else claim.label,
            )
        )


def sensor_kinds(stream: Stream, claims: list[Claim]) -> list[str]:
    """Each column's type where it is a body sensor's, and otherwise empty."""
    return kinds_of_stream(stream.name, stream.type, [(c.label, c.type, c.unit) for c in claims])


def suits(kind: str, unit: str) -> bool:
    """Whether a channel of this type can be in this unit."""
    if kind in ("eda", "ibi"):
        return conversion(kind, unit)[1] in (MICROSIEMENS, "ms")
    return kind in ("eeg", "ecg", "emg", "eog") and bool(microvolts_per(unit))


def _beside_labelled(claims: list[Claim]) -> list[str]:
    """Beside known columns, the rest is EEG only by the rule for files, as a cap's E1 is."""
    units = (_POWERS_OF_TEN.get(claim.unit, claim.unit) for claim in claims)
    columns = [
        Column(claim.label, "" if unit.casefold() in _VAGUE else unit)
        for claim, unit in zip(claims, units, strict=True)
    ]
    return ["eeg" if signal.type == "eeg" else "misc" for signal in identify(Path(), columns, ())]


def _type(claim: Claim, bare: str, usual: str) -> str:
    """The label counts most, since many senders call every column EEG."""
    by_label = channel_from_label(claim.label, "").type
    declared = "" if claim.type.casefold() in _VAGUE else _TYPES.get(claim.type.casefold(), "misc")
    if by_label != "misc":
        return (declared or "eeg") if by_label == "eeg" else by_label
    if (wave := kind_of_column(claim.label, claim.type, claim.unit)) in WAVES:
        return wave
    if _STIM.search(bare):
        return "stim"
    if _NOT_EEG.search(bare) or _COUNTER.fullmatch(bare):
        return "misc" if declared in ("", "eeg") else declared
    return declared or usual


def _some(names: list[str]) -> str:
    return ", ".join(names[:4]) + " and more" * (len(names) > 4)
