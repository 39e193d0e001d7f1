"""What is known of a session apart from its samples and markers."""

from collections.abc import Iterable
from typing import Literal
from uuid import uuid4

from pydantic import BaseModel, Field

from recording.parts.devices import Device

TIMING_TEST = "timing-test"
"""Both the participant and the protocol of a recording that measures the equipment."""

Outcome = Literal["completed", "stopped", "failed", "recovered", "imported"]


class Attachment(BaseModel):
    """How the EEG of another program was aligned with a run."""

    file: str = ""
    at: str = ""
    """When, in UTC. Of several attached files of one run, the latest counts."""
    sent: int
    matched: int
    missed: int
    """The codes that did not arrive though the amplifier was recording."""
    other_markers: int
    residual_ms: float
    """The root mean square, over the matched codes, of when each was seen less when it was sent."""
    worst_residual_ms: float
    drift_ppm: float
    """By how much the amplifier's clock is the faster."""
    drift_error_ppm: float
    left_out_s: float
    """The EEG that belongs to another run, or that lies beyond a pause of unknown length."""
    cautions: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """The figures, for people."""
        text = (
            f"The EEG is from {self.file}, aligned by {self.matched} of {self.sent} codes. "
            f"Residual {self.residual_ms:.2f} ms RMS, at most {self.worst_residual_ms:.2f} ms; "
            f"clock drift {self.drift_ppm:+.0f} ± {self.drift_error_ppm:.0f} ppm."
        )
        outside = f" Left out as not of this run, or not to be placed: {self.left_out_s:.1f} s."
        return text + outside * bool(self.left_out_s)


class SessionInfo(BaseModel):
    """Who was recorded, under what protocol, and how it ended."""

    participant: str
    id: str = Field(default_factory=lambda: uuid4().hex)
    """Tells this session from every other, whatever its file is called."""
    started: str = ""
    """ISO 8601 wall-clock time, for people. Nothing is aligned by it."""
    outcome: Outcome = "completed"
    protocol_name: str = ""
    protocol_text: str = ""
    protocol_folder: str = ""
    """Where the protocol's media were, relative to the study folder if they were inside it."""
    planned: list[tuple[str, str]] = Field(default_factory=list)
    """The name and phase of each block of the whole run, in order."""
    seed: int | None = None
    order: int | None = None
    """The participant's number in the study, from 0, which counterbalancing goes by."""
    start_block: int = 0
    resumes: str = ""
    """The id of the interrupted session that this one goes on from."""
    resumes_file: str = ""
    autopilot: bool = False
    time_scale: float = 1.0
    overrides: list[str] = Field(default_factory=list)
    """The warnings that the technician chose to start in spite of."""
    versions: dict[str, str] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)
    """What was amiss in an imported file, or left out of it."""
    reason: str = ""
    """Why a run was stopped or failed."""
    left_out: dict[str, str] = Field(default_factory=dict)
    """Why an imported signal is not EEG, by its name. One that is no channel was not kept."""
    reference: str = ""
    """The electrode that an imported file's labels name as the reference of all its EEG."""
    further_kinds: list[str] = Field(default_factory=list)
    """`simulated` or `replayed`, where an export says that of body signals beside its EEG."""
    trigger_box: str = ""
    """The port, with any options, to which the markers were sent."""
    attached: Attachment | None = None
    protocol_files: dict[str, str] = Field(default_factory=dict)
    """A hash of each file that the protocol's blocks used, by its name."""

    @property
    def rehearsal(self) -> bool:
        """Whether no participant did the protocol as it is meant."""
        return self.autopilot or self.time_scale != 1

    @property
    def timing_test(self) -> bool:
        """Whether this measured the equipment, and so is nobody's visit."""
        return self.participant == self.protocol_name == TIMING_TEST


def notices_of(info: SessionInfo, device: Device, further: Iterable[Device] = ()) -> list[str]:
    """Say in a few words each what is simulated, replayed, automatic or shortened."""
    notices = [] if device.kind == "real" else [f"{device.kind} EEG"]
    kinds = {*info.further_kinds, *(one.kind for one in further)} - {"real", device.kind}
    notices += [f"{kind} body signals" for kind in sorted(kinds)]
    if info.autopilot:
        notices.append("autopilot answers")
    if info.time_scale != 1:
        notices.append(f"time scaled × {info.time_scale:g}")
    return notices
