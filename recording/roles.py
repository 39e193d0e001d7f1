"""What a signal measures, as far as its label says, and the account of those that are not EEG."""

import re
from collections.abc import Sequence
from functools import lru_cache

from recording.model import Recording

INDEX = "index or time"
EAR = "ear or reference"
AUXILIARY = "auxiliary input"
TRIGGER = "trigger"
BODY = "body signal"
TYPED = "typed as not EEG"
TYPES = {"ECG": "ecg", "EOG": "eog", "EMG": "emg", TRIGGER: "stim"}
"""The roles that have a channel type of their own. The rest are `misc`."""
BY_TYPE = {kind: role for role, kind in TYPES.items()}
BY_TYPE |= dict.fromkeys(("ppg", "eda", "resp", "ibi", "hr"), BODY)

_WORDS = {
    "ECG": "ECG|EKG",
    "EOG": "[HVLR]?EOG[HVLR]?|LOC|ROC",
    "EMG": "EMG",
    "signal quality": "CQ|EQ|QUALITY|CONTACT|INTERPOLATED?|IMPEDANCES?",
    INDEX: "COUNT(ER)?|INDEX|IDX|EPOCH|SEQ(UENCE)?|FRAME|TIME(STAMPS?)?|PACKET|PACKAGE",
    "motion": "(GYRO?(SCOPE)?|ACC|ACCEL(EROMETER)?|MAG)[XYZ]?",
    BODY: "EDA|GSR|PPG|BVP|RESP(IRATION)?|RSP|TEMP(ERATURE)?|PULSE|PLETH?|S[AP]O|HR|IBI",
    "other sensor": "BATTERY|PHOTIC|PHOTO(SENSOR|DIODE|CELL)?|ERGO?",
    AUXILIARY: "AUX",
    EAR: "CMS|DRL",
    TRIGGER: "STATUS|TRIG(GERS?)?|STIM?|MARKERS?(HARDWARE)?|EVENTS?|TTL",
}
_PREFIX = re.compile(r"(?i)^(EEG|POL)[\s._:-]+")
_EAR = re.compile(
    r"(?i)(\$?[AM][12](\s*-\s*\w+)?|CM|V?REF|REREF|GND|VERTEX REFERENCE"
    r"|(LEFT|RIGHT|[LR])?[\s_-]*(EAR|MAST(OID)?)[\s_-]*(LEFT|RIGHT|[LR12])?)\.*"
)
_AUXILIARY = re.compile(r"(?i)(EXG?|BIP|DC)\s*\d+")


@lru_cache(maxsize=4096)
def role_of(label: str) -> str:
    """What the words of a label show a signal to be, or "" if it may be EEG."""
    words = re.findall(r"[A-Z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).upper())
    words += re.findall(r"[A-Z]+", label.upper())
    for role, pattern in _WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return role
    return ""


def role_beside_eeg(label: str) -> str:
    """The same for labels that would be the EEG if the file had no other."""
    bare = _PREFIX.sub("", label.strip())
    return EAR if _EAR.fullmatch(bare) else AUXILIARY if _AUXILIARY.fullmatch(bare) else ""


def account(recording: Recording) -> list[str]:
    """Sentences on how many signals are left out of the EEG and why, and on its reference."""
    channels, stated = recording.device.channels, recording.info.left_out
    names = set(recording.channels)
    reasons = {
        c.name: BY_TYPE.get(c.type) or stated.get(c.name) or role_of(c.name) or TYPED
        for c in channels
        if c.type != "eeg"
    }
    dropped = {name: f"{why}, not kept" for name, why in stated.items() if name not in names}
    groups: dict[str, list[str]] = {}
    for name, reason in (reasons | dropped).items():
        groups.setdefault(reason, []).append(name)
    said = []
    if groups:
        parts = "; ".join(f"{why}: {some(group, 4)}" for why, group in groups.items())
        count, total = len(reasons) + len(dropped), len(channels) + len(dropped)
        said.append(f"Left out of the EEG, {count} of {total} signals ({parts}).")
    if recording.info.reference:
        said.append(f"The EEG was recorded against {recording.info.reference}.")
    return said


def some(names: Sequence[str], most: int = 8) -> str:
    """A list in words, which counts the rest if it is long."""
    return listed(
        names if len(names) <= most else [*names[: most - 2], f"{len(names) - most + 2} more"]
    )


def listed(words: Sequence[str], joint: str = "and") -> str:
    """As in "a, b and c"."""
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else words[0]
