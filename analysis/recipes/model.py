"""What a recipe holds."""

from typing import Annotated, Self

from pydantic import Field, ValidationInfo, field_validator

from analysis.cleaning.base import Cleaning
from analysis.cleaning.blinks import with_blink_removal
from analysis.cleaning.catalogue import CLEANING_STEPS
from analysis.features.base import Features
from analysis.features.catalogue import FEATURE_STEPS
from analysis.findings.base import Finding
from analysis.findings.catalogue import FINDINGS
from analysis.learning.settings import Learning
from analysis.recipes.epoching import Epoching
from analysis.recipes.tasks import Task
from yamlfiles import Settings, tagged


class Recipe(Settings):
    """Cleaning, epochs, features, learning and findings, in that order."""

    name: str
    title: str = ""
    source: str = ""
    """The paper that it follows, by author and year."""
    claim: str = ""
    """What that paper reported, on its own data."""
    tasks: list[Task | str] = []
    """The first that a study can serve is the default."""
    cleaning: list[Annotated[Cleaning, tagged("step", CLEANING_STEPS)]] = []
    epochs: Epoching = Epoching()
    features: list[Annotated[Features, tagged("step", FEATURE_STEPS)]] = Field(min_length=1)
    learning: Learning
    findings: list[Annotated[Finding, tagged("step", FINDINGS)]] = []
    seed: int = Field(0, ge=0, lt=2**31)

    def removing_blinks(self) -> Self:
        """A copy with the cleaning step `blinks` in its proper place."""
        return self.model_copy(update={"cleaning": with_blink_removal(self.cleaning)})

    @field_validator("findings")
    @classmethod
    def _following(cls, findings: list[Finding], info: ValidationInfo) -> list[Finding]:
        return [finding.following(info.data.get("features", [])) for finding in findings]
