"""`stresslab timing-test`: measure the equipment's delay, and store it in the device profile."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.commands.attendant import attend_equipment
from app.commands.output import AsJson, result, terminal, warn
from app.commands.sessions import ScreenNumber, Windowed
from app.display import require_screen, some_screen
from app.session.plan import RunPlan, SessionError
from protocols import ProtocolFile
from protocols.blocks.timing import Corner
from protocols.reading.parsing import parse
from recording import read
from recording.model import TIMING_TEST, Device

if TYPE_CHECKING:
    from analysis.equipment.timing import Measurement, Sensor
    from drivers.profiles.files import Profile

_FOLDER = "timing"
_UNATTENDED_WARNING_S = 3
_SIMULATED_MS = {"photodiode": 30, "microphone": 45}

Channel = Annotated[str | None, typer.Option(metavar="CHANNEL", help="The sensor's channel.")]


def timing_test(
    device: Annotated[
        str | None, typer.Option(metavar="SPEC", help="The headset or its profile.")
    ] = None,
    photodiode: Channel = None,
    microphone: Channel = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study folder.")] = Path(),
    trials: Annotated[int, typer.Option(min=5, max=2000, help="Each takes a second.")] = 30,
    corner: Annotated[Corner, typer.Option(help="Where the patch flashes.")] = "top-left",
    size: Annotated[
        float, typer.Option(min=0.02, max=0.5, help="The patch, as a fraction of the height.")
    ] = 0.15,
    windowed: Windowed = False,
    screen: ScreenNumber = 0,
    file: Annotated[
        Path | None, typer.Option(help="Measure this recording again, and run nothing.")
    ] = None,
    save_as: Annotated[
        str | None, typer.Option(metavar="NAME", help="Store the offset in a new profile.")
    ] = None,
    no_save: Annotated[bool, typer.Option("--no-save", help="Change no profile.")] = False,
    as_json: AsJson = False,
) -> None:
    """Measure stimulus latency and jitter, and store the offset."""
    from app.study.offsets import is_bare, is_simulated, profile_for

    if not device and (save_as or not file):
        raise SessionError("Give --device SPEC, or --file FILE alone to measure a recording again.")
    if save_as and no_save:
        raise SessionError("Give --save-as or --no-save, not both.")
    named: dict[Sensor, str | None] = {"photodiode": photodiode, "microphone": microphone}
    if device and is_simulated(device):
        device = _with_sensors(device, named)
    profile = profile_for(device, out, save_as) if device else None
    simulated = bool(profile and is_simulated(profile.driver))
    if file is None:
        assert device
        block = {"trials": trials, "corner": corner, "size": size}
        plan = RunPlan(out / _FOLDER, TIMING_TEST, None, windowed=windowed, screen=screen)
        file = _record(device, out, plan, named, block, simulated)

    with terminal.status("Measuring"):
        from analysis.equipment.timing import TimingError, measure
        from analysis.report.timing import save_page

        recording = read(file)
        channels = _channels(recording.device, named)
        try:
            measured = [measure(recording, *each) for each in channels.items()]
        except TimingError as error:
            raise SessionError(f"{error} No offset was stored. The recording is {file}.") from None
    values: dict[str, Any] = {"file": file, "profile": None, "notices": recording.notices}
    remarks = ["No profile was changed."]
    if profile and device and not no_save:
        if recording.device.kind != "real" and not simulated:
            raise SessionError(
                f"{file} is {recording.device.kind}, so its latency is not that of "
                f"{profile.name}. Leave out --device to see the figures."
            )
        stored, remarks = _store(profile, measured, out)
        values |= stored
        if is_bare(device) or save_as:
            remarks.append(f"Record with --device {profile.name} for the offset to count.")
    values["report"] = save_page(recording, file, measured, remarks)
    values["warnings"] = [warning for each in measured for warning in each.warnings()]
    for warning in values["warnings"]:
        warn(warning)
    values |= {each.sensor: each.to_json() for each in measured}
    lines = [*map(_summary, measured), *remarks, f"File: {file}", f"Report: {values['report']}"]
    result(as_json, values, lines)


def _with_sensors(spec: str, named: "dict[Sensor, str | None]") -> str:
    """The simulator, given the sensors that were asked for if it has none."""
    options = spec.partition(":")[2].strip()
    if any(sensor in options for sensor in named):
        return spec
    sensors = [sensor for sensor, channel in named.items() if channel] or ["photodiode"]
    added = [f"{sensor}_ms={_SIMULATED_MS[sensor]}" for sensor in sensors]
    jitter = "" if "jitter_ms" in options else "jitter_ms=1"
    return "sim:" + ",".join(filter(None, [options, *added, jitter]))


def _channels(device: Device, named: "dict[Sensor, str | None]") -> "dict[Sensor, str]":
    """The channels that were named, or else those that are called after a sensor."""
    from analysis.equipment.timing import TimingError, column_of

    names = [channel.name for channel in device.channels]
    chosen = {sensor: channel for sensor, channel in named.items() if channel} or {
        sensor: sensor for sensor in named if sensor in map(str.casefold, names)
    }
    if not chosen:
        raise SessionError(
            "Say which channel has the sensor, with --photodiode CHANNEL or --microphone CHANNEL. "
            f"{device.name} has {', '.join(names)}."
        )
    try:
        return {sensor: names[column_of(device, name)] for sensor, name in chosen.items()}
    except TimingError as error:
        raise SessionError(str(error)) from None


def _record(
    spec: str,
    study: Path,
    plan: RunPlan,
    named: "dict[Sensor, str | None]",
    block: dict[str, Any],
    simulated: bool,
) -> Path:
    def plan_for(device: Device) -> RunPlan:
        sensors = _channels(device, named)
        keys = block | {"flash": "photodiode" in sensors, "click": "microphone" in sensors}
        if simulated or not (sys.stdin and sys.stdin.isatty()):
            keys["warning_s"] = _UNATTENDED_WARNING_S
        if keys["flash"]:
            warn("A patch will flash about once a second. Photosensitive people should look away.")
        if plan.windowed and not simulated:
            warn("A window can be a frame or more later than the full screen that studies use.")
        return replace(plan, protocol=_protocol(keys))

    if study.exists() and not study.is_dir():
        raise SessionError(f"{study} is a file. Choose the study folder.")
    if not simulated:
        require_screen()
    with some_screen():
        finished = attend_equipment(spec, study, plan_for)
    if finished.outcome != "completed":
        raise SessionError(
            f"{finished.reason} No offset was stored. To measure what was recorded, "
            f'add --file "{finished.path}".'
        )
    return finished.path


def _protocol(keys: dict[str, Any]) -> ProtocolFile:
    text = (
        f"name: {TIMING_TEST}\ntitle: Timing test\ntexts:\n  goodbye: The test is over.\n"
        "blocks:\n  - type: timing\n    name: timing\n"
    ) + "".join(f"    {key}: {str(value).lower()}\n" for key, value in keys.items())
    return ProtocolFile(text, Path.cwd(), parse(text, "The timing test"))


def _store(
    profile: "Profile", measured: "list[Measurement]", study: Path
) -> tuple[dict[str, Any], list[str]]:
    from app.study.offsets import with_delays
    from drivers.profiles.files import save_profile

    delays_s = {each.sensor: each.delay_s for each in measured}
    profile = with_delays(profile, delays_s.get("photodiode"), delays_s.get("microphone"))
    path = save_profile(profile, study)
    remarks = [f"The offset in {path} is {1000 * profile.latency_s:.1f} ms."]
    sound_off_ms = None
    if profile.sound_latency_s is not None:
        sound_off_ms = round(1000 * (profile.sound_latency_s - profile.latency_s), 1)
        side = "after" if sound_off_ms >= 0 else "before"
        remarks.append(f"With it, a sound comes {abs(sound_off_ms):.1f} ms {side} its marker.")
    values = profile.model_dump(include={"latency_s", "sound_latency_s"})
    return values | {"profile": path, "sound_off_ms": sound_off_ms}, remarks


def _summary(measured: "Measurement") -> str:
    return (
        "{sensor} on {channel}: latency {delay_ms:.1f} ms, of which {left_ms:.1f} ms was not yet "
        "corrected.\n  Jitter {jitter_sd_ms:.1f} ms (SD), range {min_ms:.1f} to {max_ms:.1f} ms, "
        "drift {drift_ms:+.1f} ms; {found} detected, {missed} missed, {lost} in dropouts."
    ).format(sensor=measured.sensor.capitalize(), **measured.to_json())
