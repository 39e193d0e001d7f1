"""A table from anywhere: a column for each channel, and perhaps for time and markers."""

import numpy as np

from recording.errors import RecordingError
from recording.formats.clock import UNKNOWN_GAP_S
from recording.formats.contents import Contents
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.steps import ENOUGH_STAMPS, usual_step
from recording.formats.text import timing
from recording.formats.text.counters import set_skips, skips_of
from recording.formats.text.headers import stated_rate_hz
from recording.formats.text.marker_columns import column_markers, dated_markers
from recording.formats.text.roles import Roles, is_counter, roles_of
from recording.formats.text.sheet import Sheet
from recording.model import Marker, Row

_MOST_JITTER_S = 0.4
_LIKELY_HZ = (50, 5000)
_FASTEST_HZ = 50_000
_UNIT_NAMES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}


def matches(sheet: Sheet, facts: Facts) -> bool:
    """Any table."""
    return True


def read(sheet: Sheet, facts: Facts, roles: Roles | None = None) -> Contents:
    """Every column of numbers that is not time, a count or markers."""
    roles = roles or roles_of(sheet)
    index = roles.counter if roles.counter is not None or roles.time is not None else roles.index
    texts = roles.events + roles.states + [at for at in roles.dated or () if at is not None]
    loaded = sheet.load(list(roles.signals), [roles.time, index], texts)
    time_name = sheet.header[roles.time] if sheet.header and roles.time is not None else ""
    contents = Contents(
        "table",
        list(roles.signals.values()),
        loaded.data,
        stated_rate_hz(f"{sheet.title}\n{time_name}") or roles.rate_hz,
        row_markers=column_markers(sheet, loaded, roles.events)
        + column_markers(sheet, loaded, roles.states, states=True),
        started=loaded.started,
        left_out=roles.left_out,
    )
    dated = []
    if roles.time is not None:
        stamps = loaded.numbers[roles.time]
        dated = dated_markers(sheet, loaded, roles.dated, stamps) if roles.dated else []
        unit_s = 1.0 if sheet.holds_clock(roles.time) else timing.named_unit_s(roles.time_unit)
        _add_time(contents, stamps, unit_s, sheet, facts)
    if index is not None:
        name = sheet.header[index] if sheet.header else ""
        _add_counter(contents, loaded.numbers[index], is_counter(name), facts)
    _add_dated(contents, dated, facts)
    return contents


def _add_counter(contents: Contents, numbers: timing.Floats, named: bool, facts: Facts) -> None:
    stamps, rate_hz = contents.stamps, facts.rate_hz or contents.rate_hz
    if stamps is None or contents.stamped != "exact":
        set_skips(contents, numbers, rate_hz)
    elif named and rate_hz and (skips := skips_of(numbers)):
        # A time column that was worked out from the row number knows of no loss.
        lost_s = np.zeros(len(stamps))
        unseen = {
            row: n for row, n in skips.items() if stamps[row] - stamps[row - 1] < 1.5 / rate_hz
        }
        lost_s[list(unseen)] = np.array(list(unseen.values())) / rate_hz
        contents.stamps, contents.skips = stamps + np.cumsum(lost_s), unseen


def _add_dated(contents: Contents, dated: list[tuple[int, float, str, Row]], facts: Facts) -> None:
    for row, delay_s, label, detail in dated:
        rate_hz = contents.rate_hz or facts.rate_hz or 1
        row_s = row / rate_hz if contents.stamps is None else float(contents.stamps[row])
        contents.markers.append(Marker(row_s + delay_s, label, detail))


def _add_time(
    contents: Contents, stamps: timing.Floats, unit_s: float | None, sheet: Sheet, facts: Facts
) -> None:
    rate_hz = facts.rate_hz or contents.rate_hz
    unit_s = _checked_unit_s(stamps, unit_s, rate_hz, contents) or _unit_s(
        stamps, rate_hz, contents
    )
    if unit_s:
        stamps *= unit_s
        shown_hz = timing.nominal_rate_hz(stamps, rate_hz)
        if shown_hz and shown_hz < timing.SLOWEST_EEG_HZ and not rate_hz:
            raise RecordingError(
                f"{sheet.path} has one row every {1 / shown_hz:.3g} s, too few to hold EEG. Export "
                "the raw samples or, if the time column is wrong, give the rate with --rate."
            )
        if shown_hz and rate_hz and abs(shown_hz / rate_hz - 1) > 0.02 and _are_even(stamps):
            contents.warnings.append(
                f"The time column shows {shown_hz:g} Hz, not {rate_hz:g} Hz, and was left out."
            )
            return
        odd = shown_hz and not rate_hz and shown_hz not in timing.USUAL_RATES_HZ
        if odd and not _are_even(stamps):
            contents.warnings.append(
                f"The rate of {shown_hz:g} Hz is estimated from uneven stamps, and is no usual "
                "one: lost samples may have bent it. Give the device's rate with --rate."
            )
        contents.rate_hz = contents.rate_hz or shown_hz
        rate_hz = rate_hz or shown_hz
    if not rate_hz:
        raise MissingFactsError(
            f"The time column of {sheet.path} does not show the rate: its stamps are rounded, or "
            "their unit is unclear. Give the rate with --rate, or name the unit, as in time (ms).",
            ("rate_hz",),
        )
    if not unit_s:
        contents.skips = skips_of(stamps)
        return
    timing.set_stamps(contents, stamps, rate_hz)
    if contents.stamps is not None:
        _join_restarts(contents, contents.stamps)
        contents.stamped = "exact" if _are_even(contents.stamps) else "device"


def _join_restarts(contents: Contents, stamps_s: timing.Floats) -> None:
    """Where time starts again, as in a table of epochs, what follows comes after a gap."""
    steps = np.diff(stamps_s)
    if (back := steps < -_MOST_JITTER_S).any():
        stamps_s[1:] += np.cumsum(np.where(back, UNKNOWN_GAP_S - steps, 0))
        contents.breaks = dict.fromkeys((np.flatnonzero(back) + 1).tolist(), "time starts again")


def _are_even(stamps_s: timing.Floats) -> bool:
    """Whether these are the samples' own times, with neither jitter nor much rounding."""
    steps = np.diff(stamps_s)
    if not len(steps):
        return True
    step_s = np.median(steps[:ENOUGH_STAMPS])
    odd = steps[np.abs(steps - step_s) > 0.01 * step_s]
    return bool(step_s > 0 and len(odd) < 0.1 * len(steps) and np.all(odd > 0.9 * step_s))


def _checked_unit_s(
    stamps: timing.Floats, named_s: float | None, rate_hz: float | None, contents: Contents
) -> float | None:
    """The unit that the header names or a Unix date implies, unless the steps refute it."""
    unix_s = timing.unix_unit_s(stamps[0])
    if not (told_s := named_s or unix_s) or not (step := usual_step(stamps)):
        return told_s
    low, high = (0.9 * rate_hz, 1.1 * rate_hz) if rate_hz else _LIKELY_HZ
    others = [unix_s] if unix_s else []
    # With no rate to go by, a slow table may be just that: band powers, say.
    if rate_hz or step * told_s < 1 / _FASTEST_HZ:
        others += _UNIT_NAMES
    unit_s = next((u for u in (told_s, *others) if low <= 1 / (step * u) <= high), told_s)
    if named_s and unit_s != named_s:
        contents.warnings.append(
            f"The time column is not in the unit that its name says. It was read as "
            f"{_UNIT_NAMES[unit_s]}, which gives {1 / (step * unit_s):.0f} Hz."
        )
    return unit_s


def _unit_s(stamps: timing.Floats, rate_hz: float | None, contents: Contents) -> float | None:
    """The only unit in which these stamps have the stated rate, or else a rate that EEG has."""
    if not (step := usual_step(stamps)):
        return 1.0 if rate_hz else None
    if rate_hz:
        fitting = (unit_s for unit_s in _UNIT_NAMES if 0.9 < step * unit_s * rate_hz < 1.1)
        return next(fitting, None if step == 1 else 1.0)
    if step == 1:  # As likely a count of samples as milliseconds.
        return None
    for unit_s in (1.0, 1e-3):
        if _LIKELY_HZ[0] * 0.99 < 1 / (step * unit_s) < _LIKELY_HZ[1] * 1.01:
            if unit_s != 1:
                contents.warnings.append(
                    f"The time column names no unit, and was read as {_UNIT_NAMES[unit_s]}: "
                    f"{1 / (step * unit_s):.0f} Hz. If that is wrong, give the rate with --rate."
                )
            return unit_s
    return None
