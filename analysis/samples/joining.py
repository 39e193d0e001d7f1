"""Assay results meet the samples that the sessions recorded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.samples.curves import Curve, curve_of
from analysis.samples.rows import SampleRow
from analysis.samples.visits import Visit, visit_meant, visits_by_person
from recording.sheets.assay_table import Result, read_assays, sample_key
from recording.sheets.assays import assay_tables
from recording.sheets.people import person
from spreadsheets import TableError

_Joined = dict[tuple[Visit, str], dict[str, Result]]
"""By visit and analyte, then by the prompt's name."""
_Refused = list[tuple[Result, str]]


@dataclass(frozen=True)
class StudySamples:
    """Every sample and result of a study. A result that matched nothing is in `problems` too."""

    rows: list[SampleRow]
    curves: list[Curve]
    problems: list[str]


def study_samples(folder: str | Path, rehearsals: bool = False) -> StudySamples:
    """Join the assay tables in a study folder with its sessions' samples."""
    people = visits_by_person(Path(folder), rehearsals)
    visits = [visit for own in people.values() for visit in own]
    labels = {sample_key(n) for v in visits for tube in v.tubes for n in (tube.sample, tube.name)}
    results, problems = [], []
    for path in assay_tables(Path(folder)):
        try:
            read, notes = read_assays(path, labels)
        except TableError as error:
            read, notes = [], [f"{error} None of its results is joined."]
        results += read
        problems += notes
    problems += [f"{r.source}, sample {r.sample}: {r.problem}" for r in results if r.problem]
    joined, refused = _join(results, people)
    measured: dict[tuple[str, str], set[str]] = {}
    for (visit, analyte), own in joined.items():
        measured.setdefault((visit.info.protocol_name, analyte), set()).update(own)

    rows, curves = [], []
    for visit in visits:
        covered: set[str] = set()
        for analyte in (analyte for own, analyte in joined if own is visit):
            # Others' samples count too, or a missing last row would pass for a shorter curve.
            names, own = measured[visit.info.protocol_name, analyte], joined[visit, analyte]
            series = [
                _with(replace(visit.row(tube), analyte=analyte), own.get(tube.name))
                for tube in visit.tubes
                if tube.name in names
            ]
            problems += [
                f"{row.source}: {row.participant}'s sample {row.sample} has a result, but the "
                f"session has it as {row.status}. It has no time, and is in no curve."
                for row in series
                if row.status in ("missed", "not done", "not reached")
                and (row.value is not None or row.censored)
            ]
            rows += series
            curve = curve_of(series)
            if others := [tube.sample for tube in visit.tubes if tube.name not in names]:
                remark = f"No table has {analyte} for the samples {', '.join(others)}."
                curve = replace(curve, remark=f"{curve.remark} {remark}".strip())
            curves.append(curve)
            covered |= names
        rows += [visit.row(tube) for tube in visit.tubes if tube.name not in covered]
        rows += _readings(visit)
    rows += [_with(SampleRow(r.participant, "", "", r.sample), r) for r, _ in refused]
    return StudySamples(rows, curves, problems + list(_worded(refused)))


def _join(results: list[Result], people: dict[str, list[Visit]]) -> tuple[_Joined, _Refused]:
    series: dict[tuple[Visit, str], list[Result]] = {}
    refused: _Refused = []
    for result in results:
        visits = people.get(person(result.participant), [])
        if isinstance(visit := visit_meant(visits, result.visit, result.condition), str):
            refused.append((result, visit))
        else:
            series.setdefault((visit, result.analyte), []).append(result)
    joined: _Joined = {}
    for (visit, analyte), own in series.items():
        by_tube: dict[str, list[Result]] = {}
        for result in own:
            by_tube.setdefault(t.name if (t := visit.tube(result.sample)) else "", []).append(
                result
            )
        strange, known = by_tube.pop("", []), ", ".join(tube.sample for tube in visit.tubes)
        # With 1 to 7 against 0 to 6, six of them would fit, each to the wrong tube.
        if strange and any(tube.name not in by_tube for tube in visit.tubes):
            why = f"the table labels the samples otherwise than the session, which has {known}"
            refused += [(result, why) for result in own]
            continue
        refused += [(result, f"the session has only the samples {known}") for result in strange]
        for name, alike in by_tube.items():
            given = [result for result in alike if _said(result)] or alike
            if len({(r.value, r.unit, r.censored, r.limit) for r in given}) > 1:
                why = "another row has another result for that sample. Keep one, or their mean"
                refused += [(result, why) for result in given]
                given = [replace(given[0], value=None, censored="", limit=None, source="")]
            joined.setdefault((visit, analyte), {})[name] = given[0]
    return joined, [(result, why) for result, why in refused if _said(result)]


def _said(result: Result) -> bool:
    return result.value is not None or bool(result.censored or result.problem)


def _with(row: SampleRow, result: Result | None) -> SampleRow:
    keys = ("analyte", "value", "unit", "censored", "limit", "source")
    return replace(row, **{key: getattr(result, key) for key in keys}) if result else row


def _readings(visit: Visit) -> Iterator[SampleRow]:
    for state in (state for state in visit.prompts if state.asks):
        asked = re.fullmatch(r"(.+?)\s*\((.+)\)", state.asks)
        analyte, unit = asked.groups() if asked else (state.asks, "")
        typed = state.value or ""
        plain = re.fullmatch(r"-?\d+(\.\d+|,\d\d?)?", typed)
        value = float(typed.replace(",", ".")) if plain else None
        yield replace(visit.row(state), analyte=analyte, unit=unit, value=value, reading=typed)


def _worded(refused: _Refused) -> Iterator[str]:
    """One sentence for each participant and cause, with every line."""
    lines: dict[tuple[str, str, str], dict[str, None]] = {}
    for result, why in refused:
        file, _, line = result.source.rpartition(", line ")
        lines.setdefault((file, result.participant, why), {})[line] = None
    for (file, participant, why), own in lines.items():
        place = f"{file}, line{'s' * (len(own) > 1)} {', '.join(own)}"
        yield f"{place}: not joined for {participant or 'a row with no participant'}, since {why}."
