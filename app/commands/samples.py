"""A study's samples, as `stresslab study` lists them."""

from collections.abc import Iterator

from analysis.samples import Curve, SampleRow, StudySamples


def sample_lines(found: StudySamples) -> Iterator[str]:
    """Each visit's samples with their real minutes and results, then its curves."""
    series: dict[tuple[str, str], dict[str, list[SampleRow]]] = {}
    for row in (row for row in found.rows if row.visit):
        series.setdefault((row.participant, row.visit), {}).setdefault(row.analyte, []).append(row)
    curves = {(curve.visit, curve.analyte): curve for curve in found.curves}
    for (participant, visit), analytes in series.items():
        yield f"Samples of {participant}, {visit}"
        for analyte, rows in analytes.items():
            units = ", ".join(dict.fromkeys(row.unit for row in rows if row.unit))
            yield f"  {analyte or 'No result yet'}" + f" ({units})" * bool(units)
            width = max(len(row.sample) for row in rows)
            yield from (f"    {row.sample:{width}}  {_line(row)}".rstrip() for row in rows)
            if curve := curves.get((visit, analyte)):
                yield f"    {_summary(curve)}"
    if unmatched := sum(not row.visit for row in found.rows):
        yield f"Results that are joined to no sample: {unmatched}. The warnings name their lines."


def _line(row: SampleRow) -> str:
    planned, real = ("–" if m is None else f"{m:+.1f}" for m in (row.planned_min, row.real_min))
    value = row.reading or ("" if row.value is None else f"{row.value:.5g}")
    if row.censored:
        value = f"{row.censored} {'the limit' if row.limit is None else f'{row.limit:g}'}"
    return f"planned {planned:>6} min, real {real:>6}  {row.status:11}  {value}"


def _summary(curve: Curve) -> str:
    if curve.auc_ground is None:
        return f"No area under the curve (AUC). {curve.remark}"
    return (
        f"Area under the curve to ground (AUCg) {curve.auc_ground:.5g}, to increase (AUCi) "
        f"{curve.auc_increase:.5g}, over {curve.span_min:.1f} min. Peak rise "
        f"{curve.peak_rise:.4g}. {curve.remark}"
    ).strip()
