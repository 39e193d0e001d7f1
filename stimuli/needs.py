"""What a run will show and play, found before its first screen."""

import json
from dataclasses import dataclass
from pathlib import Path

from protocols.display.screens import Image, Text
from protocols.interaction.steps import Sound
from protocols.running.engine import Options
from protocols.running.headless import survey
from protocols.structure.model import Protocol


@dataclass(frozen=True)
class Needs:
    """Each in order of first use."""

    sounds: list[Sound]
    videos: list[Path]
    images: list[Image]
    pages: list[Text]
    """The text of screens that open a block or close the run, as opposed to that of trials."""
    streams: list[str]
    text: str
    tone: bool


def needs_of(protocol: Protocol, options: Options) -> Needs:
    """What the blocks declare, and what they ask for when the run is simulated with its seed."""
    shows = survey(protocol, options)
    blocks = protocol.schedule(options.seed, options.order)[options.start_block :]
    elements = [
        element
        for show in shows
        for group in (show.screen.elements, *(cue.elements for cue in show.cues))
        for element in group
        if isinstance(element, Text | Image)
    ]
    sounds = [sound for block in blocks for sound in block.sounds(options.folder)]
    # The settings too, for the feedback that the simulated participant happened not to earn.
    settings = [part.model_dump() for part in (protocol.texts, *blocks)]
    texts = [element.text for element in elements if isinstance(element, Text)]
    pages = [
        element
        for show in shows
        if not (show.question or show.duration_s)
        for element in show.screen.elements
        if isinstance(element, Text)
    ]
    return Needs(
        sounds=list(dict.fromkeys(sounds + [show.sound for show in shows if show.sound])),
        videos=list(dict.fromkeys(show.video for show in shows if show.video)),
        images=list(dict.fromkeys(e for e in elements if isinstance(e, Image))),
        pages=list(dict.fromkeys([Text(protocol.texts.goodbye), *pages])),
        streams=list(dict.fromkeys(show.trigger.stream for show in shows if show.trigger)),
        text="".join([*texts, json.dumps(settings, ensure_ascii=False, default=str)]),
        tone=any(block.eyes == "closed" for block in blocks),
    )
