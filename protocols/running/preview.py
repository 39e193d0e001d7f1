"""The screens of a block, without running a session."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from textwrap import shorten

from protocols.blocks.base import Block, Context
from protocols.display.layout import closing_screen, pause_screen
from protocols.display.screens import MUTED, Screen, Text
from protocols.interaction.steps import Show, Shown, Speech, Stop
from protocols.reading.files import ProtocolFile
from protocols.running.showing import Showing
from protocols.source import ProtocolError

_MOST_STEPS = 400
_MOST_TRIALS = 4
_MOST_OF_A_KIND = 20
_MOST_CUES = 4
_ANSWER_S = 1.5


def screens(
    protocol_file: ProtocolFile, block_index: int, seed: int = 0, order: int = 0
) -> list[Screen]:
    """The distinct screens of a block of the schedule, in order, with a sample of its trials."""
    protocol = protocol_file.protocol
    blocks = protocol.schedule(seed, order)
    if not 0 <= block_index < len(blocks):
        raise ProtocolError(f"There is no block {block_index}. Choose 0 to {len(blocks) - 1}.")
    context = Context(seed, block_index, protocol.texts, folder=protocol_file.folder)
    found: list[Screen] = []
    shown: Counter[str] = Counter()
    for show in _shows(blocks[block_index], context):
        shown[show.screen.name] += 1
        if shown[show.screen.name] <= (_MOST_TRIALS if show.question else _MOST_OF_A_KIND):
            pictures = _pictures(show, first=shown[show.screen.name] == 1)
            found += [screen for screen in pictures if screen not in found]
    return [screen for screen in found if screen.elements] or found[:1]


def own_screens(protocol_file: ProtocolFile, seed: int = 0, order: int = 0) -> list[Screen]:
    """The opening screen, and those that belong to no block."""
    texts = protocol_file.protocol.texts
    closing_screens = [closing_screen(texts, stopped) for stopped in (True, False)]
    return [*screens(protocol_file, 0, seed, order)[:1], pause_screen(texts), *closing_screens]


def _pictures(show: Show, first: bool) -> list[Screen]:
    showing = Showing(show)
    pictures = [showing.screen(0.0), *(showing.screen(showing.take_cue().at_s) for _ in show.cues)]
    if show.cues and show.cues[0].at_s == 0:
        del pictures[0]
    if len(show.cues) > _MOST_CUES:  # A clock: how it starts, and once how it ends.
        pictures = [pictures[0], pictures[-1]] if first else pictures[:1]
    stand_ins = tuple(_stand_ins(show))
    return [replace(picture, elements=stand_ins + picture.elements) for picture in pictures]


def _stand_ins(show: Show) -> Iterator[Text]:
    if show.video:
        yield Text(f"[video: {show.video.name}]", colour=MUTED)
    if sound := show.sound:
        what = f"“{shorten(sound.text, 45)}”" if isinstance(sound, Speech) else sound.name
        yield Text(
            f"[sound, heard only in a rehearsal: {what}]", y=0.46, height=0.028, colour=MUTED
        )


def _shows(block: Block, context: Context) -> Iterator[Show]:
    """Answers rightly, wrongly and not at all in turn, so that every kind of feedback comes up."""
    trials, result = 0, Shown(0.0, 0.0, "time")
    with closing(block.run(context)) as steps:
        step = next(steps, None)
        for _ in range(_MOST_STEPS):
            if step is None or isinstance(step, Stop):
                return
            if isinstance(step, Show):
                yield step
                result = _result(step, result.end, trials % 3)
                trials += step.question is not None
            try:
                step = steps.send(result)
            except StopIteration:
                return


def _result(show: Show, onset: float, turn: int) -> Shown:
    if not (show.keys or show.entry) or (show.question and show.duration_s and turn == 2):
        return Shown(onset, onset + (show.duration_s or _ANSWER_S), "time")
    answered = Shown(onset, onset + _ANSWER_S, "entry" if show.entry else "key")
    choices = show.samples or (("0", "1") if show.entry else show.keys)
    if show.question is None:
        return replace(answered, key=choices[0])
    wrong = next((key for key in choices if key != show.question.answer), choices[0])
    return replace(answered, key=wrong if turn else show.question.answer)
