"""How `cross-participant` fares with classes of unequal length, fewer sites and another headset.

python -m benchmarks.alignment
"""

from dataclasses import replace

import numpy as np

from analysis.features.table import FeatureTable
from analysis.index.prediction import predict
from analysis.index.training import train
from analysis.learning.chain import Chain
from analysis.learning.evaluation import Validator
from analysis.recipes import load_recipe
from analysis.study.gathering import gather
from analysis.workers import workers
from benchmarks.recipes import DATA
from recording import read
from recording.studies import open_study

MONTAGES = {
    "the 10 sites shared with an EPOC": "F3 F4 F7 F8 T7 T8 P7 P8 O1 O2",
    "4 forehead sites": "Fp1 Fp2 F7 F8",
}
RECIPE = load_recipe("cross-participant").model_copy(update={"findings": []})


def main() -> None:
    """Print the balanced accuracy on unseen participants of each case."""
    study = open_study(DATA / "eegmat")
    with workers(None, None, None) as pool:

        def show(case: str, table: FeatureTable, alignments: str) -> None:
            for alignment in alignments.split():
                chain = Chain([], RECIPE.learning.models, 2, 0)
                found = Validator(table, alignment, chain, pool).honest(None, "")[0].chosen
                print(f"{case}, {alignment}: {found.balanced_accuracy:.3f}", flush=True)

        table = gather(study, RECIPE, None, pool).table
        early = table.rows.groupby("stretch").cumcount().to_numpy() < 4
        either = np.unique_inverse(table.participants).inverse_indices // 2 % 2
        for case, short in (("16 s of rest", 0), ("16 s of task", 1), ("16 s of either", either)):
            show(case, table.take(early | (table.labels != short)), "balanced centred")
        for case, sites in MONTAGES.items():
            step = RECIPE.features[0].model_copy(update={"sites": sites.split()})
            fewer = RECIPE.model_copy(update={"features": [step]})
            show(case, gather(study, fewer, None, pool).table, "balanced none")

    model, _ = train(study, RECIPE)
    for number in (1, 2):
        rest, task = (
            read(DATA / "sam40" / f"{name}_sub_{number}_trial1.mat")
            for name in ("Relax", "Arithmetic")
        )
        half = {name: getattr(rest, name)[:1600] for name in ("data", "time", "raw_time")}
        opening = replace(rest, **half)
        later = [one.value for one in predict(model, rest, opening).shown if one.time > 16.5]
        print(
            f"SAM 40 participant {number}: index {np.mean(later):.2f} in the rest after the "
            f"calibration, {predict(model, task, opening).mean:.2f} in arithmetic"
        )


if __name__ == "__main__":
    main()
