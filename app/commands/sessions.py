"""Commands that record a session."""

import time
from collections.abc import Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import protocols
from app.commands.attendant import attend
from app.commands.files import Model, load_model
from app.commands.output import AsJson, result, tell, terminal
from app.display import require_screen, some_screen
from app.session.plan import RunPlan, SessionError
from stimuli.keyboards import KeyboardError, name_of, open_keyboards

Spec = Annotated[
    str,
    typer.Option(
        metavar="SPEC",
        help="The headset: a profile, lsl:NAME, brainflow:BOARD, thinkgear:PORT, sim, replay:FILE "
        "or replay:rest=FILE,task=FILE; none, if another program records the EEG. "
        "`stresslab devices` lists what is connected.",
    ),
]
Also = Annotated[
    list[str] | None,
    typer.Option(
        "--also",
        metavar="SPEC",
        help="A further device, such as a chest strap or a skin sensor. Repeat it for more.",
    ),
]
TriggerBox = Annotated[
    str,
    typer.Option(
        metavar="PORT",
        help="Send each marker as a code to this serial port, as in COM3 or COM3,baud=9600.",
        show_default=False,
    ),
]
Participant = Annotated[str, typer.Option(metavar="ID", help="A code such as P01, never a name.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The study folder. It is made if missing.")]
Windowed = Annotated[bool, typer.Option("--windowed", help="Not full screen.")]
ScreenNumber = Annotated[
    int, typer.Option(min=0, help="The participant's screen: 0 is the primary, then left to right.")
]
OwnKeyboard = Annotated[
    bool, typer.Option("--own-keyboard", help="Ask for a key on the participant's own keyboard.")
]


def run(
    protocol: Annotated[str, typer.Argument(metavar="PROTOCOL", help="A built-in name or a file.")],
    device: Spec,
    participant: Participant,
    out: Out,
    seed: Annotated[
        int | None, typer.Option(help="Random seed: the same seed gives the same problems.")
    ] = None,
    windowed: Windowed = False,
    screen: ScreenNumber = 0,
    autopilot: Annotated[
        bool, typer.Option("--autopilot", help="A simulated participant answers.")
    ] = False,
    time_scale: Annotated[float, typer.Option(help="Shortens blocks, for rehearsal.")] = 1.0,
    model: Model = None,
    as_json: AsJson = False,
    own_keyboard: OwnKeyboard = False,
    also: Also = None,
    trigger_box: TriggerBox = "",
) -> None:
    """Run a protocol, record it, and check the result."""
    plan = RunPlan(
        out, participant, protocols.load(protocol), seed, windowed, screen, autopilot, time_scale
    )
    plan = replace(plan, model=load_model(model), trigger_box=trigger_box)
    carry_out(plan, device, as_json, own_keyboard, also or ())


def record(
    device: Spec,
    participant: Participant,
    out: Out,
    seconds: Annotated[
        float | None, typer.Option(help="How long to record; by default until Ctrl-C.")
    ] = None,
    as_json: AsJson = False,
    also: Also = None,
) -> None:
    """Record EEG with no protocol."""
    carry_out(RunPlan(out, participant, None, seconds=seconds), device, as_json, also=also or ())


def demo(out: Out = Path("stresslab-demo"), as_json: AsJson = False) -> None:
    """Run a short simulated session, and check it."""
    plan = RunPlan(out, "DEMO", protocols.load("demo"), windowed=True, autopilot=True)
    carry_out(plan, "sim:body=on", as_json)


def carry_out(
    plan: RunPlan, device: str, as_json: bool, own_keyboard: bool = False, also: Sequence[str] = ()
) -> None:
    """Record, check, and print the result."""
    plan.validate()
    if plan.protocol and not plan.autopilot:
        require_screen()
        if own_keyboard:
            plan = replace(plan, keyboard=_pressed_keyboard())
    with some_screen() if plan.protocol else nullcontext():
        finished = attend(plan, device, also)
    if finished.outcome == "failed":
        raise SessionError(f"{finished.reason} What was recorded is in {finished.path}.")
    values = {"file": finished.path, "outcome": finished.outcome, "reason": finished.reason}
    lines = [f"Recording {finished.outcome}. {finished.reason}".strip(), f"File: {finished.path}"]
    if plan.protocol:
        with terminal.status("Checking"):
            from analysis.check import check_file

            checked = check_file(finished.path)
        values = checked.to_json() | values
        lines += checked.summary()
    result(as_json, values, lines)


def _pressed_keyboard() -> str:
    try:
        keyboards = open_keyboards()
    except KeyboardError as error:
        raise SessionError(str(error)) from error
    with closing(keyboards):
        keyboards.strokes()
        tell("Press a key on the participant's keyboard or keypad.")
        while not (strokes := keyboards.strokes()):
            time.sleep(0.05)
    tell(f"The participant answers on: {name_of(strokes[0].keyboard)}")
    return strokes[0].keyboard
