"""`cross-participant` beside the baseline, from eegmat to SAM 40's arithmetic and back.

python -m benchmarks.transfer [HEADSET ...]

The study that is tested on is also cut down to the sites of three 8-channel headsets, or to the
nearest that it has.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.recipes import load_recipe
from analysis.recipes.tasks import builtin_tasks
from analysis.transfer.matching import pair_sites
from analysis.transfer.run import transfer
from analysis.workers import Workers
from benchmarks.recipes import DATA
from recording.model import Recording
from recording.studies import Dataset, open_study

HEADSETS = {
    "all": "",
    "unicorn": "Fz C3 Cz C4 Pz PO7 Oz PO8",
    "cyton": "Fp1 Fp2 C3 C4 P7 P8 O1 O2",
    "crown": "CP3 C3 F5 PO3 PO4 F6 C4 CP4",
}


def main(kept: Path) -> None:
    """Print the balanced accuracy of each direction and headset."""
    eegmat, sam40 = map(_arithmetic, ("eegmat", "sam40"))
    recipe, task = load_recipe("cross-participant"), builtin_tasks()["rest-vs-task"]
    for headset in sys.argv[1:] or HEADSETS:
        for study, whole in ((sam40, eegmat), (eegmat, sam40)):
            sites = HEADSETS[headset].split()
            entries = [replace(e, load=partial(_cut, e.load, sites)) for e in whole.entries]
            found = transfer(study, replace(whole, entries=entries), recipe, task, Workers(), kept)
            own, baseline = found.headline.outcome, found.baseline.outcome
            print(
                f"{study.name} to {whole.name}, {headset} ({len(found.pairs)} sites): "
                f"{own.balanced_accuracy:.3f} ({own.ci95[0]:.2f} to {own.ci95[1]:.2f}), "
                f"baseline {baseline.balanced_accuracy:.3f}; unaligned "
                f"{found.unaligned.outcome.balanced_accuracy:.3f}, baseline "
                f"{found.unaligned_baseline.outcome.balanced_accuracy:.3f}",
                flush=True,
            )


def _arithmetic(name: str) -> Dataset:
    """The whole of SAM 40 has two more tasks. Each file is read once."""
    study = open_study(DATA / name)
    entries = [e for e in study.entries if not e.path.name.lower().startswith(("stroop", "mirror"))]
    return replace(study, entries=[replace(entry, load=cache(entry.load)) for entry in entries])


def _cut(load: Callable[[], Recording], sites: list[str]) -> Recording:
    recording = load()
    if not sites:
        return recording
    columns = [recording.channels.index(p.other) for p in pair_sites(sites, recording.channels)]
    channels = tuple(recording.device.channels[column] for column in columns)
    device = recording.device.model_copy(update={"channels": channels})
    return replace(recording, data=recording.data[:, columns], device=device)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder))
