"""Opening the participant's window."""

from typing import Any

from psychopy import logging, visual

from protocols.display.screens import BACKGROUND
from stimuli.link import Presentation, StimulusError
from stimuli.monitors import Monitor, find
from stimuli.placing import connected, place

TITLE = "StressLab participant"
_WINDOWED_SIZE = (960, 600)


def open_window(presentation: Presentation) -> Any:
    """A PsychoPy window on the chosen monitor."""
    monitors = connected()
    monitor = _chosen(presentation, list(monitors))
    size = tuple(map(min, _WINDOWED_SIZE, monitor.size)) if presentation.windowed else monitor.size
    logging.console.setLevel(logging.ERROR)
    try:
        window = visual.Window(
            size=size,
            fullscr=not presentation.windowed,
            screen=monitors[monitor],
            allowGUI=presentation.windowed,
            winType="pyglet",
            units="height",
            color=BACKGROUND,
            title=TITLE,
            checkTiming=False,
            gammaErrorPolicy="ignore",
            autoLog=False,
        )
    except Exception as error:
        raise StimulusError(
            f"The participant's window cannot open ({error}). "
            "Check that the graphics driver offers OpenGL 2.1 or later."
        ) from error
    window.winHandle.set_caption(TITLE)
    if not place(window.winHandle, monitor):
        window.winHandle.set_visible(False)
        window.close()
        raise StimulusError(
            "The desktop would not put the participant's window on the chosen screen "
            f"({monitor.width} × {monitor.height}). Turn off any rule that places or tiles "
            "windows, or choose another screen."
        )
    window.mouseVisible = presentation.windowed
    return window


def _chosen(presentation: Presentation, now: list[Monitor]) -> Monitor:
    then = presentation.monitors or now
    if not 0 <= presentation.screen < len(then):
        raise StimulusError(
            f"There is no screen {presentation.screen}: this computer has {len(then)}, "
            "counted from 0. Connect the participant's screen, or choose another."
        )
    chosen = then[presentation.screen]
    if monitor := find(chosen, then, now):
        return monitor
    raise StimulusError(
        f"The participant's screen ({chosen.width} × {chosen.height}) cannot be found: a screen "
        "was unplugged or added after it was chosen. Connect them as they were, or choose again."
    )
