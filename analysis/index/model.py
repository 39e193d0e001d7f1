"""A saved model. It is JSON of numbers and text, so loading one runs no code."""

import json
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from analysis.errors import AnalysisError, UnsupportedError
from analysis.features.cross_spectra import CrossSpectra
from recording.model import Device, Recording

DISCLAIMER = (
    "This is a research index. Without a control condition it cannot tell stress from effort, and "
    "it is not a diagnosis."
)
_LARGEST_BYTES = 20 * 2**20
_Share = Annotated[float, Field(ge=0, le=1)]
_Text = Annotated[str, Field(max_length=1000)]


class Validated(BaseModel):
    """The score of the live form, on participants that the model was not fitted to."""

    balanced_accuracy: _Share
    ci95: tuple[_Share, _Share]
    chance: _Share
    p_value: _Share
    validation: _Text
    participants: int


class IndexModel(BaseModel):
    """A linear model on features measured from the participant's opening rest."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    format: Literal["stresslab-model"]
    format_version: Literal[1, 2]
    study: _Text
    task: _Text
    classes: tuple[_Text, _Text]
    """An index of 0 is the first, and 1 the second."""
    channels: list[_Text] = Field(min_length=1, max_length=256)
    window_s: float = Field(ge=1, le=60)
    calibration_windows: int = Field(ge=2, le=1000)
    score: Validated
    cautions: list[_Text] = Field(max_length=20)
    credit: _Text
    versions: dict[str, str]
    features: CrossSpectra
    intercept: float
    weights: list[float]
    trained_on: dict[_Text, list[_Text]] = {}
    """Each participant's code, with the fingerprints of their recordings. Version 1 lacks it."""

    @model_validator(mode="after")
    def _a_weight_for_each_feature(self) -> Self:
        if len(self.weights) != len(self.features.names(self.channels)):
            raise ValueError("its weights do not fit its channels")
        return self

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Raises `AnalysisError`, with the cause and the remedy."""
        try:
            with Path(path).open("rb") as file:
                content = file.read(_LARGEST_BYTES + 1)
            if len(content) > _LARGEST_BYTES:
                raise ValueError("it is over 20 MB")
            return cls.model_validate_json(content.decode(json.detect_encoding(content)))
        except OSError as error:
            raise AnalysisError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        except ValidationError as error:
            first = error.errors()[0]
            if first["loc"] == ("format_version",) and first["type"] == "literal_error":
                raise AnalysisError(f"{path} is from a newer StressLab. Update this one.") from None
            cause = f"{'.'.join(map(str, first['loc']))[:60]}: {first['msg']}".removeprefix(": ")
        except ValueError as error:
            cause = "it is not text" if isinstance(error, UnicodeError) else str(error)
        raise AnalysisError(
            f"{path} is no StressLab model ({cause}). Choose a file that `stresslab train` wrote."
        )

    @classmethod
    def stored_in(cls, recording: Recording) -> Self | None:
        """The model that a session was run with. Raises `AnalysisError` if it is unreadable."""
        if not (rows := recording.tables.get("model")):
            return None
        try:
            return cls.model_validate_json(str(rows[0].get("json")))
        except ValidationError:
            raise AnalysisError(
                "The model in this session is damaged, or from a newer StressLab. Update this one, "
                "or name a model with --model."
            ) from None

    def columns(self, device: Device) -> list[int]:
        """Where a headset has the model's sites. Raises `AnalysisError` if it does not fit."""
        sites = {device.channels[index].name: index for index in device.eeg_indices}
        if lacking := [name for name in self.channels if name not in sites]:
            shared = ",".join(name for name in self.channels if name in sites)
            remedy = f"with --sites {shared}" if shared else "on a study with this headset's sites"
            raise AnalysisError(
                f"The montage does not match: the model needs {', '.join(lacking)}, which "
                f"{device.name} lacks. Train a model {remedy}."
            )
        try:
            self.features.require(device.rate_hz, self.window_s)
        except UnsupportedError as error:
            raise AnalysisError(f"The model does not fit {device.name}. {error}") from None
        return [sites[name] for name in self.channels]

    def describe(self) -> str:
        """What it was trained on, and how well it did."""
        score, (low, high) = self.score, self.score.ci95
        doubt = "" if self.reliable else " That is not reliably above chance."
        return (
            f"{self.classes[0]} (0) vs {self.classes[1]} (1), trained on {self.study} "
            f"({score.participants} participants, {len(self.channels)} sites). Cross-validated "
            "balanced accuracy on held-out participants of that study, with baseline calibration: "
            f"{score.balanced_accuracy:.2f} (95 % CI {low:.2f} to {high:.2f}; chance level "
            f"{score.chance:.2f}).{doubt} It may be lower with another headset or protocol."
        )

    def describe_briefly(self) -> str:
        """The same, for a narrow panel."""
        score, (low, high) = self.score, self.score.ci95
        return (
            f"{' vs '.join(self.classes)}. Balanced accuracy {score.balanced_accuracy:.2f} (95 % "
            f"CI {low:.2f} to {high:.2f}) on held-out participants of "
            f"{self.study}{'.' if self.reliable else ', which is not reliably above chance.'}"
        )

    def facts(self) -> dict[str, object]:
        """What someone who receives only the values should know."""
        return {
            "disclaimer": DISCLAIMER,
            "model": self.describe(),
            "study": self.study,
            "task": self.task,
            "class_0": self.classes[0],
            "class_1": self.classes[1],
            "sites": ",".join(self.channels),
            "window_s": self.window_s,
            "balanced_accuracy": self.score.balanced_accuracy,
            "credit": self.credit,
        }

    @property
    def reliable(self) -> bool:
        """Whether its validated score is above chance."""
        return self.score.p_value <= 0.05 and self.score.ci95[0] > self.score.chance
