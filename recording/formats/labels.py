"""Which of a file's signals are EEG, and what each is called."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from recording import roles
from recording.body_signals import WAVES, conversion, kind_named
from recording.formats.contents import Column
from recording.formats.facts import MissingFactsError
from recording.model import CHANNEL_TYPES, MICROVOLT, Channel
from recording.sites import microvolts_per, site_name

UNKNOWN = "no known electrode"
"""The reason for leaving out a signal that may be EEG all the same."""

_SKIPPED = ("", "-")
_PAIR = re.compile(r"(.+?)\s*-\s*([^-]+?)\.*")
_REFERENCE = re.compile(r"(?i)\w*REF\w*|[AM][12]|A1\+?A2|M1\+?M2|[LR][EM]|C?AR|AVG?|CLE|CMS?|G[12]")
# As makers number a cap's electrodes: E12, A3, LL14, L4a, 1LA, 17, Ch 5, EEG 003.
_NUMBERED = re.compile(
    r"(?i)(EEG[\s._:-]*)?((CHAN(NEL)?|CH|ELECTRODE)[\s._:-]*|[A-Z]{1,3})?\d{1,3}[A-Z]{0,2}"
)
_SHORT = re.compile(r"(?i)[A-Z]{2}")
_BELOW_10_10 = re.compile(r"(?i)CB[12Z]|(AF|F|FT|T|TP|P|PO)1[12]H?")
_SPARE_INPUT = re.compile(r"(?i)X\d{1,2}(:.*)?")
_LIMB_LEAD = re.compile(r"(?i)(LEAD[\s_-]*|ML)?(III?|AV[RLF])")
_LEAD = re.compile(r"(?i)(LEAD[\s_-]*|ML)?(I{1,3}|AV[RLF]|V[1-9]?|MCL\d?)")
_FEWEST_OF_A_CAP, _MOST_SPARE_INPUTS = 8, 15


@dataclass(frozen=True)
class Signal:
    """A column with its name and type settled. Its unit is still the file's."""

    name: str
    type: str
    column: Column
    reason: str = ""
    """Why it is not EEG."""

    def channel(self) -> Channel:
        """As the recording has it, once EEG is scaled."""
        label, unit = self.column.label, self.column.unit
        unit = MICROVOLT if self.type == "eeg" or microvolts_per(unit) == 1 else unit
        if self.type == "eda" and (kept := conversion("eda", unit))[0] == 1:
            unit = kept[1]
        original = "" if label == self.name else label
        return Channel(name=self.name, type=self.type, unit=unit, original=original)


def presume_eeg(columns: list[Column]) -> list[Column]:
    """For formats made for EEG: where no label names a site, untyped signals are the EEG."""
    if any(_sites([column.label for column in columns])):
        return columns
    return [
        replace(c, type="eeg") if not c.type and (not c.unit or microvolts_per(c.unit)) else c
        for c in columns
    ]


def identify(
    path: Path, columns: list[Column], names: tuple[str, ...], counters: Collection[int] = ()
) -> list[Signal]:
    """Name and type each column. `names` are the user's, for all columns or for the EEG.

    `counters` are the columns whose values only count.
    """
    labels = [column.label for column in columns]
    sites, signals = _sites(labels), []
    for at, (column, reason) in enumerate(zip(columns, _reasons(columns, counters), strict=True)):
        kind = _type_of(column, reason)
        name = (kind == "eeg" and sites[at]) or _plain(column.label)
        if column.settled:
            name, kind, reason = column.label, column.type, "" if column.type == "eeg" else reason
        signals.append(Signal(name or f"Ch{at + 1}", kind, column, reason))
    return renamed(path, signals, names) if names else _unique(signals)


def nameable(signals: list[Signal]) -> list[int]:
    """The columns that a list of sites stands for: the EEG, or else whatever may be EEG."""
    return [at for at, signal in enumerate(signals) if signal.type == "eeg"] or [
        at for at, signal in enumerate(signals) if signal.reason == UNKNOWN
    ]


def siteless(signals: list[Signal]) -> list[str]:
    """The names of the EEG signals whose place on the head is unknown."""
    names = [signal.name for signal in signals if signal.type == "eeg"]
    return [name for name, site in zip(names, _sites(names), strict=True) if not site]


def reference(labels: list[str]) -> str:
    """The electrode that most sites are given against, as Pz in `P3-Pz` and `C3-Pz`, or ""."""
    pairs = [p for p in (_PAIR.fullmatch(_plain(label)) for label in labels) if p]
    ends = Counter(pair[2] for pair in pairs if site_name(pair[1]))
    if not ends:
        return ""
    ((end, count),) = ends.most_common(1)
    others = ends.total() - count + sum(bool(site_name(x)) and "-" not in _plain(x) for x in labels)
    # In a bipolar chain, two or three pairs end at one site, and the others do not.
    shared = count > max(2 * others, 1)
    return end if shared and (site_name(end) or _REFERENCE.fullmatch(end)) else ""


def _electrodes(labels: list[str]) -> list[str]:
    """The labels without their prefix and their common reference."""
    end = reference(labels)
    bare = [_plain(label) for label in labels]
    pairs = [_PAIR.fullmatch(label) for label in bare]
    return [
        pair[1] if pair and (pair[2] == end or pair[2].upper() == "REF") else label
        for label, pair in zip(bare, pairs, strict=True)
    ]


def _sites(labels: list[str]) -> list[str | None]:
    electrodes = [name.upper() for name in _electrodes(labels)]
    # BioSemi numbers its electrodes A1 to H32, and there C3 is not the site of that name.
    lettered = {"A3", "B1"} <= set(electrodes) or {"C13", "C14"} <= set(electrodes)
    return [
        None if lettered and re.fullmatch(r"[A-H]\d+", name) else site_name(name)
        for name in electrodes
    ]


@lru_cache(maxsize=4096)
def _plain(label: str) -> str:
    """The label without its `EEG` prefix, unless only a number would be left."""
    name = " ".join(dict.fromkeys(re.sub(r"(?i)^EEG[\s._:-]+", "", label.strip()).split()))
    return name if name[:1].isalpha() else label.strip()


def _reasons(columns: list[Column], counters: Collection[int] = ()) -> list[str]:
    """Why each column is not EEG, or "" if it is."""
    labels = [column.label for column in columns]
    electrodes, sites = _electrodes(labels), _sites(labels)
    # Chest leads alone are an ECG too, unless they count from V1, as R names any columns.
    chest = [name.upper() for name in electrodes if roles.role_of(name) != roles.INDEX]
    heart = any(map(_LIMB_LEAD.fullmatch, electrodes)) or (
        set(chest) < {f"V{n}" for n in range(1, 7)}
        and chest != [f"V{n + 1}" for n in range(len(chest))]
    )
    reasons, undecided = [""] * len(columns), []
    for at, (column, name) in enumerate(zip(columns, electrodes, strict=True)):
        role = "" if sites[at] else roles.role_of(name)
        if column.type not in ("", "eeg"):
            reasons[at] = roles.BY_TYPE.get(column.type) or role or roles.TYPED
        elif role or sites[at]:
            reasons[at] = role
        elif at in counters:
            reasons[at] = roles.INDEX
        elif heart and _LEAD.fullmatch(name):
            reasons[at] = "ECG"
        else:
            undecided.append(at)
    sited = sum(bool(site) and not why for site, why in zip(sites, reasons, strict=True))
    # A1 and A2 are the ears, unless they begin a row.
    in_rows = {name[0].upper() for name in electrodes if name.upper() in ("A3", "M3")}
    aside = {at: roles.role_beside_eeg(electrodes[at]) for at in undecided}
    aside |= {at: "" for at in undecided if electrodes[at].upper().rstrip("12") in in_rows}
    stated = any(microvolts_per(column.unit) for column in columns)
    voltages = {
        at
        for at in undecided
        if microvolts_per(columns[at].unit) or not (stated or columns[at].unit)
    }
    numbered = sum(not aside[at] and bool(_NUMBERED.fullmatch(electrodes[at])) for at in voltages)
    # A few numbers beside many sites are the amplifier's spare inputs.
    cap = numbered > min(sited, _MOST_SPARE_INPUTS) and numbered + sited >= _FEWEST_OF_A_CAP
    for at in undecided:
        column, name = columns[at], electrodes[at]
        ends = name.split("-")
        bipolar = len(ends) > 1 and all(map(site_name, ends[:2]))
        if (sited or cap) and (aside[at] or bipolar):
            reasons[at] = aside[at] or "bipolar pair"
        elif column.type or (
            at in voltages
            and (
                (cap and (_NUMBERED.fullmatch(name) or _SHORT.fullmatch(name)))
                or (sited and _BELOW_10_10.fullmatch(name))
            )
        ):
            continue
        elif sited and _SPARE_INPUT.fullmatch(name):
            reasons[at] = roles.AUXILIARY
        elif sited and column.unit and not microvolts_per(column.unit):
            reasons[at] = "no voltage"
        elif sited or not (bipolar or column.label.upper().startswith("EEG")):
            reasons[at] = UNKNOWN
    return reasons


def _type_of(column: Column, reason: str) -> str:
    if column.type not in ("", "eeg"):
        return column.type if column.type in CHANNEL_TYPES else "misc"
    # A monitor's `Pulse` is its rate, and no wave.
    if reason == roles.BODY and column.label.strip().upper() != "PULSE":
        return kind if (kind := kind_named(column.label)) in WAVES else "misc"
    return roles.TYPES.get(reason, "misc") if reason else "eeg"


def renamed(path: Path, signals: list[Signal], names: tuple[str, ...]) -> list[Signal]:
    """The signals under the user's names, which are for all of them or for the EEG."""
    eeg = nameable(signals)
    if len(names) not in (len(signals), len(eeg)):
        either = f"{len(eeg)} for the EEG, or " if 0 < len(eeg) < len(signals) else ""
        raise MissingFactsError(
            f"--channels has {len(names)} names, and {path} needs {either}{len(signals)} for all "
            "its signals. Give them in the file's order, with - for a signal that is not EEG.",
            ("channels",),
            len(eeg) or len(signals),
        )
    names = tuple(name.strip() for name in names)
    sites = _sites(list(names))
    signals = list(signals)
    places = eeg if len(names) == len(eeg) else range(len(signals))
    given = [
        Column(
            name, type="eeg" if at in eeg and (signals[at].type == "eeg" or not any(sites)) else ""
        )
        for at, name in zip(places, names, strict=True)
    ]
    for at, column, site, reason in zip(places, given, sites, _reasons(given), strict=True):
        old = signals[at]
        other = "misc" if old.type == "eeg" else old.type
        if column.label in _SKIPPED or reason == UNKNOWN:
            reason = "named as not EEG" if old.reason in ("", UNKNOWN) else old.reason
        kind = _type_of(column, reason)
        name = old.name if column.label in _SKIPPED else site or column.label
        signals[at] = Signal(name, other if kind == "misc" else kind, old.column, reason)
    return _unique(signals)


def _unique(signals: list[Signal]) -> list[Signal]:
    """Number the repeats of a name. An EEG signal has the first claim to it."""
    taken: set[str] = set()
    signals = list(signals)
    for at in sorted(range(len(signals)), key=lambda at: signals[at].type != "eeg"):
        name, number = signals[at].name, 1
        while name.casefold() in taken:
            number += 1
            name = f"{signals[at].name} ({number})"
        taken.add(name.casefold())
        signals[at] = replace(signals[at], name=name)
    return signals
