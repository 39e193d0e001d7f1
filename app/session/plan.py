"""What a run is to be, and what speaks against starting it."""

import math
import platform
import re
import secrets
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.quality.status import Contact, QualityReport
from app.session.messages import FurtherDevice, Start, still_connecting
from app.triggers.box import try_box
from drivers import DeviceError
from protocols import ProtocolFile
from protocols.reading.procedure import digests
from protocols.structure.prompts import expected_times
from recording.model import Device, SessionInfo
from recording.prompts import PromptState
from stimuli.link import Presentation
from stimuli.monitors import Monitor

if TYPE_CHECKING:
    from analysis.index import IndexModel

_CODE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}")
_SPARE_BYTES = 500 * 2**20
_OPEN_ENDED_S = 3600.0
_IRREGULAR_RATE_HZ = 4.0
_LEAST_TOLERANCE_S = 5.0
# What the journal adds to each chunk, which outweighs the samples of a slow sensor.
_CHUNKS_PER_S, _CHUNK_BYTES = 40, 128
_RECORDED_VERSIONS = ("stresslab", "psychopy", "pylsl", "numpy", "h5py")


class SessionError(Exception):
    """A session cannot be run as asked. The message names the cause and the remedy."""


@dataclass(frozen=True)
class RunPlan:
    """One recording, with a protocol or without."""

    folder: Path
    participant: str
    protocol: ProtocolFile | None
    seed: int | None = None
    """None draws a fresh one. Either way it is stored."""
    windowed: bool = False
    screen: int = 0
    """From 0: the primary monitor, then the others from left to right."""
    autopilot: bool = False
    time_scale: float = 1.0
    seconds: float | None = None
    """The length of a recording that has no protocol; None lasts until it is stopped."""
    overrides: tuple[str, ...] = ()
    order: int = 0
    seen_items: frozenset[str] = frozenset()
    start_block: int = 0
    resumes: tuple[str, str] = ("", "")
    """The id and file name of the interrupted session that this one goes on from."""
    attended: bool = True
    model: "IndexModel | None" = None
    """Gives a run of a protocol the stress index."""
    keyboard: str = ""
    """The id of the participant's own keyboard; empty if they share the technician's."""
    monitors: tuple[Monitor, ...] = ()
    """Those that `screen` was chosen among. With none, it counts those that are connected."""
    trigger_box: str = ""
    """The port, with any options, to which a protocol's markers are sent as codes."""
    prompts: tuple[PromptState, ...] = ()
    """The timed prompts as the interrupted session left them."""

    @property
    def rehearsal(self) -> bool:
        """Whether no participant does the protocol as it is meant."""
        return self.autopilot or self.time_scale != 1

    @property
    def duration_s(self) -> float | None:
        """How long the run is expected to take."""
        if self.protocol is None:
            return self.seconds
        blocks = self.protocol.protocol.schedule(self.seed or 0, self.order)[self.start_block :]
        due_s = (due_s for due_s, _ in expected_times(self.protocol.protocol.prompts, blocks))
        return self.time_scale * max([sum(block.estimate_s() for block in blocks), *due_s])

    @property
    def index_caution(self) -> str:
        """Why the index will have no opening rest to calibrate on, or nothing."""
        if self.model is None or self.protocol is None:
            return ""
        blocks = self.protocol.protocol.schedule(self.seed or 0, self.order)[self.start_block :]
        opening = takewhile(lambda block: block.phase != "task", blocks)
        rest_s = self.time_scale * sum(b.estimate_s() for b in opening if b.phase == "rest")
        if rest_s > (needed_s := 2 * self.model.window_s):
            return ""
        return (
            f"The index needs over {needed_s:g} s of rest before the first task to calibrate on, "
            f"and this run has {rest_s:.0f} s."
        )

    def box_warnings(self, device: Device) -> list[str]:
        """That the run would never have EEG."""
        if device.channels or (self.protocol and self.trigger_box):
            return []
        return [
            "With no headset and no codes sent to a trigger box, this recording has no EEG, and "
            "none can be attached later."
        ]

    def validate(self) -> None:
        """Raise `SessionError` if the plan cannot work."""
        if problem := participant_problem(self.participant):
            raise SessionError(problem)
        if not 0.001 <= self.time_scale <= 10:
            raise SessionError("The time scale must be from 0.001 to 10; 0.1 is ten times as fast.")
        if self.seconds is not None and not (self.seconds > 0 and math.isfinite(self.seconds)):
            raise SessionError("The length of a recording must be more than 0 seconds.")
        if self.seed is not None and not 0 <= self.seed < 2**63:
            raise SessionError("The seed must be a whole number from 0 to 2^63 − 1.")
        if self.folder.exists() and not self.folder.is_dir():
            raise SessionError(f"{self.folder} is a file. Choose a folder to record into.")
        if self.protocol and self.trigger_box:
            try:
                try_box(self.trigger_box)
            except DeviceError as error:
                raise SessionError(str(error)) from error

    def to_message(self) -> Start:
        """What the recorder needs to begin."""
        self.validate()
        info = SessionInfo(
            participant=self.participant, overrides=list(self.overrides), versions=_versions()
        )
        if self.protocol is None:
            return Start(self.folder.resolve(), info, seconds=self.seconds, attended=self.attended)
        info.protocol_name, info.protocol_text = self.protocol.protocol.name, self.protocol.text
        info.seed = secrets.randbelow(2**31) if self.seed is None else self.seed
        info.autopilot, info.time_scale = self.autopilot, self.time_scale
        info.order, info.start_block = self.order, self.start_block
        info.resumes, info.resumes_file = self.resumes
        info.trigger_box = self.trigger_box
        schedule = self.protocol.protocol.schedule(info.seed, self.order)
        info.planned = [(block.name, block.phase) for block in schedule]
        info.protocol_files = digests(self.protocol)
        prompts = self.prompts or tuple(
            PromptState(
                *(p.name, p.text, p.block, p.at_min),
                max(p.tolerance_s * self.time_scale, min(p.tolerance_s, _LEAST_TOLERANCE_S)),
                *(p.sample or "", p.asks or ""),
            )
            for _, p in expected_times(self.protocol.protocol.prompts, schedule)
        )
        media = self.protocol.folder
        if media.is_relative_to(self.folder.resolve()):
            media = media.relative_to(self.folder.resolve())
        info.protocol_folder = media.as_posix()
        presentation = Presentation(
            protocol_text=self.protocol.text,
            folder=self.protocol.folder,
            seed=info.seed,
            participant=self.participant,
            time_scale=self.time_scale,
            start_block=self.start_block,
            order=self.order,
            seen_items=self.seen_items,
            autopilot=self.autopilot,
            windowed=self.windowed,
            screen=self.screen,
            keyboard=self.keyboard,
            monitors=self.monitors,
            trigger_box=self.trigger_box,
            block_names=tuple(block.name for block in schedule),
        )
        attended = self.attended and not self.autopilot
        model = self.model.model_dump_json() if self.model else ""
        shown = None if prompts and self.start_block == len(schedule) else presentation
        return Start(self.folder.resolve(), info, shown, None, attended, model, prompts)


def participant_problem(code: str) -> str:
    """Why `code` cannot be a participant code, or nothing."""
    if _CODE.fullmatch(code):
        return ""
    return (
        "A participant is a code such as P01, never a name: up to 32 letters A-Z, digits, - and _, "
        "beginning with a letter or digit."
    )


def start_warnings(
    folder: Path,
    device: Device,
    report: QualityReport | None,
    duration_s: float | None,
    further: Sequence[FurtherDevice] = (),
) -> list[str]:
    """What the technician should mend before starting, or knowingly override."""
    warnings = list(device.warnings)
    if report is None or any(e.contact == Contact.WAITING for e in report.electrodes):
        warnings.append(
            "The electrodes have not been judged yet. Wait for a few seconds of signal."
        )
    elif report.bad:
        listed = ", ".join(f"{electrode.name} ({electrode.contact})" for electrode in report.bad)
        warnings.append(f"Bad electrodes: {listed}. Seat them again until they read EEG.")
    for one in further:
        if one.device is None:
            warnings.append(one.problem or still_connecting(one.spec))
        else:
            warnings += [f"{one.device.name}: {warning}" for warning in one.device.warnings]
            warnings += filter(None, [one.problem])
    devices = [device, *(one.device for one in further if one.device)]
    # The journal, its spare and the finished file may share a disk for a moment.
    bytes_per_s = 3 * sum(map(_bytes_per_s, devices))
    needed = bytes_per_s * (duration_s or _OPEN_ENDED_S) + _SPARE_BYTES
    with suppress(OSError):
        folder = folder.resolve()
        free = shutil.disk_usage(next(p for p in (folder, *folder.parents) if p.exists())).free
        if free < needed:
            warnings.append(
                f"Low disk space: {free / 2**20:,.0f} MB is free, and {needed / 2**20:,.0f} MB "
                "would be safe. Free some space or choose another study folder."
            )
    return warnings


def _bytes_per_s(device: Device) -> float:
    rate_hz = device.rate_hz or _IRREGULAR_RATE_HZ
    return rate_hz * (4 * len(device.channels) + 16) + min(rate_hz, _CHUNKS_PER_S) * _CHUNK_BYTES


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "system": platform.platform()}
    return versions | {name: metadata.version(name) for name in _RECORDED_VERSIONS}
