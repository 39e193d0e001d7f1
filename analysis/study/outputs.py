"""The three files that an analysis leaves."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from analysis.features.table import FeatureTable
from analysis.json_values import for_json
from analysis.report.study import study_page
from analysis.study.run import Analysis
from spreadsheets.writing import write_columns

REPORT, FEATURES, RESULTS = "report.html", "features.csv", "results.json"
_LABELS = ("participant", "recording", "block", "phase", "condition", "level")
_VALUES_AT_ONCE = 2**22


def save(analysis: Analysis, out: Path, command: str = "") -> None:
    """Replace an earlier run's files only once all three are whole."""
    out.mkdir(parents=True, exist_ok=True)
    results = for_json(analysis.to_json() | {"command": command})
    texts = {REPORT: study_page(analysis, command), RESULTS: json.dumps(results, indent=1)}
    with TemporaryDirectory(prefix=".drafts-", dir=out) as drafts:
        _write_features(analysis.gathered.table, Path(drafts, FEATURES))
        for name, text in texts.items():
            Path(drafts, name).write_text(text, encoding="utf-8", errors="replace")
        # The table comes first: it is the one that a spreadsheet may be holding open.
        for name in (FEATURES, *texts):
            Path(drafts, name).replace(out / name)


def label_columns(table: FeatureTable) -> dict[str, Any]:
    """What each epoch is: the columns that come before the features."""
    return {name: table.rows[name].to_numpy(str) for name in _LABELS} | {
        "class": np.array(table.classes)[table.labels],
        "time_s": table.rows["time_s"].to_numpy().round(3),
    }


def _write_features(table: FeatureTable, path: Path) -> None:
    labels = label_columns(table)
    size = max(_VALUES_AT_ONCE // len(table.features), 1)

    def batches() -> Iterator[list[Any]]:
        for start in range(0, len(table.rows), size):
            rows = slice(start, start + size)
            yield [*(column[rows] for column in labels.values()), *table.values[rows].T]

    write_columns(path, [*labels, *map(str, table.features)], batches())
