"""Made-up feature tables whose right answers are known."""

import numpy as np
import pandas as pd

from analysis.features.base import Feature
from analysis.features.table import FeatureTable


def made_up(classes_of, effect=0.0, epochs=12, features=20, seed=0, personal=1.0, block=0.5):
    """`classes_of` lists each participant's classes. People and blocks have looks of their own.

    The class adds `effect` to feature 0.
    """
    random, rows, values = np.random.default_rng(seed), [], []
    for number, classes in enumerate(classes_of):
        person, start = random.normal(0, personal, features), 0
        for label in classes:
            count = epochs[label] if isinstance(epochs, tuple) else epochs
            own = (
                person + random.normal(0, block, features) + random.normal(0, 1, (count, features))
            )
            own[:, 0] += effect * label
            values.append(own)
            for _ in range(count):
                name = f"P{number:02d}"
                rows.append((name, name, label, len(values), start, 100, "MF"[number % 2]))
                start += 100
    columns = ["participant", "recording", "label", "stretch", "start", "size", "sex"]
    names = [Feature("made-up", "ab"[k % 2], f"E{k}") for k in range(features)]
    classes = [f"class-{k}" for k in range(max(map(max, classes_of)) + 1)]
    table = np.vstack(values).astype(np.float32)
    return FeatureTable(table, names, pd.DataFrame(rows, columns=columns), classes)
