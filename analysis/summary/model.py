"""A study as tables. The codebook says what every column means."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from analysis.spectrum import Floats

Family = Literal["eeg", "artefact", "heart", "skin", "breathing", "performance", "rating"]


@dataclass(frozen=True)
class Measure:
    """A numeric column of `blocks` that can be an outcome."""

    title: str
    unit: str
    family: Family
    meaning: str
    log: bool = False
    """Whether it is analysed as a logarithm. The table holds the value itself."""
    source: str = ""
    """The study's own name for a rating or a score, such as `stress` or `stai-6.total`."""


@dataclass(frozen=True)
class Evoked:
    """The mean response to one class of events in one visit. All have the same `times_s`."""

    participant: str
    visit: int
    event: str
    channels: list[str]
    times_s: Floats
    mean_uv: Floats
    """(channels, times), filtered and less the baseline."""
    trials: int
    """The epochs in the mean, at least one."""
    rejected: int = 0


@dataclass
class StudyTables:
    """Only `visits` and `exclusions` hold what was left out.

    A missing number is NaN, and missing text is "". `visit` counts a participant's visits from 1,
    in the order in which they took place.
    """

    name: str
    kind: str
    visits: pd.DataFrame
    """participant, visit, protocol, condition, day, order, files, verdict, analysed (bool), reason,
    notices, duration_s, usable_s. `visit` is NaN for a refused rehearsal or false start."""
    blocks: pd.DataFrame
    """participant, visit, protocol, day, order (the participant's protocols, in the order done),
    block, block_order, phase, condition, level, eyes, outcome, notices, duration_s, usable_s,
    trials, the `traits` and the `measures`. Instructions, practice, ratings and breaks have no row.

    The measures are BAND_REGION_uv2 (frontal, central, temporal, posterior, scalp),
    alpha_asymmetry, blinks_per_min, muscle_db, heart_rate_bpm, rmssd_ms, scl_us and the body's
    others, accuracy_percent, response_time_s, rating_NAME and score_NAME. One that nobody has is
    no column, but for heart_rate_bpm, which is then not among `measures`.
    """
    trials: pd.DataFrame
    """participant, visit, protocol, block, phase, condition, level, trial, onset_s, outcome,
    scored, correct, response_time_s, and what else the sessions stored. Practice is included."""
    questionnaires: pd.DataFrame
    """participant, visit, protocol, block, condition, level, onset_s, name, kind (rating, state or
    trait), value, low, high."""
    samples: pd.DataFrame
    """participant, visit, protocol, condition, and the other fields of `SampleRow`."""
    sample_summaries: pd.DataFrame
    """participant, visit, protocol, condition, and the other fields of `Curve`."""
    exclusions: pd.DataFrame
    """participant, visit, file, block, kind (file, recording, block, channel, stretch, measure,
    trials or sample), what, reason, lost_s."""
    evoked: list[Evoked] = field(default_factory=list)
    measures: dict[str, Measure] = field(default_factory=dict)
    """By column of `blocks`."""
    traits: dict[str, str] = field(default_factory=dict)
    """The study's own name for each trait, by its column of `blocks`."""
    stored: dict[str, str] = field(default_factory=dict)
    """The same for the columns of `trials` that are a protocol's own."""
    notices: list[str] = field(default_factory=list)
    """What is simulated, replayed, automatic or shortened in the visits that are analysed."""
    notes: list[str] = field(default_factory=list)
    """Sentences on what a reader must know, such as that unusable recordings are in on request."""
    methods: list[str] = field(default_factory=list)
    """Sentences on how the measures were taken."""
    credit: str = ""

    @property
    def counts(self) -> dict[str, int]:
        """How many `participants` and `visits` are analysed."""
        analysed = self.visits[self.visits["analysed"]]
        return {"participants": int(analysed["participant"].nunique()), "visits": len(analysed)}

    @property
    def left_out(self) -> list[str]:
        """The files, recordings and samples among the `exclusions`, each with its reason."""
        whole = self.exclusions[self.exclusions["kind"].isin(["file", "recording", "sample"])]
        return [
            f"{row.what}: {row.reason}" if row.what else str(row.reason)
            for row in whole.itertuples()
        ]
