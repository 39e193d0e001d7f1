"""Shows one run. Importing this module loads PsychoPy, which takes seconds: do it early."""

from collections.abc import Callable
from contextlib import closing

from protocols.interaction.events import Command
from protocols.reading.parsing import parse
from protocols.running.engine import Engine, Options
from stimuli import fonts
from stimuli.link import Link, Presentation, StimulusError
from stimuli.needs import needs_of
from stimuli.player import Player
from stimuli.triggers import Triggers

_load_failure: Exception | None = None
try:
    from stimuli.window import WindowStage
except Exception as error:
    # With no display PsychoPy fails as it loads. That only matters once a run is asked for.
    _load_failure = error


def present(
    presentation: Presentation, link: Link, ready: Callable[[], None] = lambda: None
) -> None:
    """Open a window, run the protocol to its end, send `Ended`, and close the window.

    The first screen waits for `ready` to return.
    """
    protocol = parse(presentation.protocol_text, folder=presentation.folder)
    if _load_failure is not None:
        raise StimulusError(
            f"The participant's window cannot open ({_load_failure}). It needs a display with "
            "OpenGL: run from a desktop session, or under xvfb-run."
        ) from _load_failure
    options = Options(
        presentation.seed,
        presentation.participant,
        presentation.time_scale,
        presentation.start_block,
        presentation.autopilot,
        presentation.folder,
        presentation.order,
        presentation.seen_items,
    )
    needs = needs_of(protocol, options)
    fonts.check(needs.text)
    with (
        closing(Triggers(needs.streams)) as triggers,
        closing(Player(needs.sounds, needs.videos, needs.tone)) as player,
    ):
        triggers.settle()
        with closing(WindowStage(presentation, player, triggers)) as stage:
            ready()
            stage.load(needs.images, needs.pages)

            def commands() -> list[Command]:
                given = link.commands()
                if Command.FOCUS in given:
                    stage.take_focus()
                return [command for command in given if command is not Command.FOCUS]

            Engine(protocol, options, stage, link.send, commands).run()
