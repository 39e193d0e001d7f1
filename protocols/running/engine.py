"""Runs a protocol's blocks on a stage, and reports what happened when."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from protocols.blocks.base import Block, Context
from protocols.blocks.consent import Consent
from protocols.display.layout import closing_screen, pause_screen
from protocols.display.screens import Screen
from protocols.interaction.events import (
    REMINDER,
    Command,
    Ended,
    Event,
    Mark,
    Notice,
    Progress,
    TableRow,
)
from protocols.interaction.pacing import Timeline
from protocols.interaction.stage import ESCAPE, WINDOW_CLOSED, Key, Stage
from protocols.interaction.steps import Show, Shown, Stop
from protocols.reading.parsing import ProtocolError
from protocols.running import autopilot
from protocols.running.outages import Outages
from protocols.running.showing import Showing
from protocols.structure.model import Protocol

_PROGRESS_EVERY_S = 0.1
_CLOSING_S = 2.0
_SHORTEST_CLOSING_S = 0.8
"""Long enough for a last tone to be heard."""
_STOP_KEYS = {
    ESCAPE: "The participant pressed Escape.",
    WINDOW_CLOSED: "The participant's window was closed.",
}


@dataclass(frozen=True)
class Options:
    """How a protocol is run."""

    seed: int
    participant: str = ""
    time_scale: float = 1.0
    start_block: int = 0
    autopilot: bool = False
    folder: Path = Path()
    order: int = 0
    """The participant's number in the study, from 0, which counterbalancing goes by."""
    seen_items: frozenset[str] = frozenset()


class Engine:
    """One run. It has no clock of its own, so a virtual stage runs it as fast as it computes."""

    def __init__(
        self,
        protocol: Protocol,
        options: Options,
        stage: Stage,
        send: Callable[[Event], None],
        commands: Callable[[], list[Command]],
    ) -> None:
        self._blocks = protocol.schedule(options.seed, options.order)
        if not 0 <= options.start_block < len(self._blocks):
            raise ProtocolError(
                f"There is no block {options.start_block} to start at. "
                f"Choose one from 0 to {len(self._blocks) - 1}."
            )
        if not 0 < options.time_scale < math.inf:
            raise ProtocolError("The time scale must be a number above 0, such as 0.1.")
        self._protocol, self._options, self._stage = protocol, options, stage
        self._send, self._commands = send, commands
        self._estimates_s = [block.estimate_s() for block in self._blocks]
        self._seen_items = set(options.seen_items)
        self._memory: dict[str, Any] = {}
        self._haste = min(options.time_scale, 1.0) if options.autopilot else 1.0
        """The part of a self-paced screen, a sound or a video that is waited for."""
        self._outages = Outages()
        self._timeline = Timeline()
        self._inbox: deque[Command] = deque()
        self._at_next_flip: list[tuple[str, dict[str, Any]]] = []
        self._screen = Screen("blank")
        self._prompt = ""
        self._reported_at = -math.inf
        self._correct = self._trials = 0
        self._stop_reason = ""
        self._index = options.start_block
        self._outcome: Literal["completed", "skipped", "stopped"] | None = None
        self._limit_s = math.inf
        self._origin: float | None = None
        """When the block began on the timeline, moved later by each pause."""
        self._paused_at: float | None = None

    def run(self) -> Ended:
        """Run to the end. The result is also the last event sent."""
        options, blocks = self._options, self._blocks
        detail: dict[str, Any] = {
            "protocol": self._protocol.name,
            "start_block": options.start_block,
        }
        self._at_next_flip.append(("run_start", detail | {"frame_s": self._stage.frame_s}))
        for index in range(options.start_block, len(blocks)):
            self._index = index
            self._run_block(blocks[index])
            if self._outcome != "completed" and not self._at_opening_consent():
                for block in blocks[index : None if self._stop_reason else index + 1]:
                    if reminder := block.if_missed():
                        self._send(Notice(reminder, f"{REMINDER}{block.name}"))
            if self._stop_reason:
                break
        ended = Ended("stopped" if self._stop_reason else "completed", self._stop_reason)
        self._close()
        detail = {
            "outcome": ended.outcome,
            "reason": ended.reason,
            "frames": self._stage.frames,
            "dropped_frames": self._stage.dropped_frames,
        }
        self._send(Mark(self._stage.now(), "run_end", detail))
        self._send(ended)
        return ended

    def _at_opening_consent(self) -> bool:
        """Someone who leaves here has not taken part, so there is nothing to debrief."""
        *earlier, block = self._blocks[: self._index + 1]
        return isinstance(block, Consent) and all(one.phase == "instructions" for one in earlier)

    def _run_block(self, block: Block) -> None:
        options = self._options
        context = Context(
            options.seed,
            self._index,
            self._protocol.texts,
            options.participant,
            options.folder,
            self._seen_items,
            self._memory,
            options.time_scale,
        )
        self._timeline.drop()
        self._simulation = context.random("autopilot")
        self._outcome = None
        self._limit_s = (block.limit_s() or math.inf) * options.time_scale
        labels = block.model_dump(include={"phase", "condition", "level", "eyes"})
        self._at_next_flip.append((f"block_start/{block.name}", {"index": self._index} | labels))

        steps = block.run(context)
        shown: Any = None
        while True:
            try:
                step = steps.send(shown)
            except StopIteration:
                break
            if isinstance(step, TableRow):
                self._record(step)
            elif isinstance(step, Stop):
                self._outcome, self._stop_reason = "stopped", self._stop_reason or step.reason
                break
            elif shown and self._block_is_over():
                steps.close()
                break
            else:
                shown = self._show(step)

        # The next block starts where this one was due to end, not at the flip that follows,
        # so that the part of a frame by which each block is late does not add up.
        on_time = self._outcome == "completed"
        self._origin = self._block_end() if on_time else None
        self._outcome = self._outcome or "completed"
        # Ahead of any `resume`, which would otherwise reopen a block skipped during a pause.
        place = len(self._at_next_flip) - (self._paused_at is not None)
        self._at_next_flip.insert(place, (f"block_end/{block.name}", {"outcome": self._outcome}))
        self._paused_at = None
        if block.eyes == "closed":
            self._stage.play_tone()

    def _block_end(self) -> float:
        return math.inf if self._origin is None else self._origin + self._limit_s

    def _last_call(self) -> float:
        """When to draw the next block, so that it appears on the flip nearest to its time."""
        return self._block_end() - self._stage.frame_s / 2

    def _block_is_over(self) -> bool:
        if not self._outcome and self._paused_at is None and self._stage.now() >= self._last_call():
            self._outcome = "completed"
        return self._outcome is not None

    def _record(self, row: TableRow) -> None:
        correct = row.values.get("correct")
        if row.table == "trials" and correct is not None and row.values["phase"] != "practice":
            self._trials += 1
            self._correct += correct
        self._send(row)

    def _show(self, show: Show) -> Shown:
        showing = Showing(show)
        while True:
            shown = self._show_once(showing)
            paused = shown.by == "cut" and not self._outcome
            # A problem seen before a pause could be solved during it, and a sound is heard once.
            goes_on = paused and not (show.question or show.sound or showing.answer)
            played_out = self._stage.media_end() is not None
            self._stage.stop_media(hold=goes_on)
            self._pass_on_events()
            self._timeline.end(shown)
            shown = showing.answer or shown
            if self._spoilt(show, shown.onset, shown.end):
                self._send(Mark(shown.end, "invalid"))
                shown = replace(shown, by="cut", invalid=True)
            if show.video:
                self._at_next_flip.append(("video_end", {"cut": not played_out, "held": goes_on}))
            if paused:
                self._pause()
            if self._outcome or not goes_on:
                self._stage.stop_media()
                return shown
            showing.spent_s += shown.end - shown.onset

    def _spoilt(self, show: Show, onset: float, end: float) -> bool:
        """Whether this is a trial during which keys could not arrive, and nobody could stand in."""
        needs_keys = show.question and (show.keys or show.entry) and not show.prompt
        return bool(needs_keys) and self._outages.touch(onset, end)

    def _pass_on_events(self) -> None:
        for event in self._stage.events():
            self._outages.note(event)
            self._send(event)

    def _show_once(self, showing: Showing) -> Shown:
        """Show a screen until it ends. A cut that leaves the block running is a pause."""
        show, stage = showing.show, self._stage
        self._prompt = showing.prompt
        asked = stage.now()
        media_s = stage.prepare(show)
        onset = self._flip(showing.screen(0.0), show.detail, new=True)
        stage.play(show)
        if show.video:
            detail = {"file": show.video.name, "position_s": showing.spent_s}
            self._send(Mark(onset, "video_start", detail))
        if "item" in show.detail:
            self._seen_items.add(str(show.detail["item"]))
        deadline, lead_s = self._timeline.begin(show, asked, onset, showing.left_s(), stage.frame_s)
        heard_s = autopilot.hurried(media_s, self._haste)
        cut_at = onset + heard_s if heard_s < media_s else math.inf
        simulated = self._simulate(showing, onset, heard_s if show.sound else 0.0)

        while True:
            cue_at = onset + showing.next_cue_s(lead_s)
            keys = self._wait(min(deadline, self._last_call(), cue_at, cut_at, simulated.end))
            now = stage.now()
            if not showing.answer and (
                shown := self._response(showing, onset, min(now, deadline), keys, simulated)
            ):
                if not (show.stays and show.duration_s):
                    return shown
                showing.answer, simulated = shown, Shown(onset, math.inf, "time")
            media_end = stage.media_end()
            if media_end is None and now >= cut_at:
                stage.stop_media()
                media_end = now
            if media_end is not None:
                cut_at = math.inf
                if showing.ends_with_media and not self._outcome:
                    return Shown(onset, media_end, "media")
            if now >= deadline and deadline <= self._block_end() and not self._outcome:
                missed = show.question and not (show.question.optional or showing.answer)
                if missed and not self._spoilt(show, onset, deadline):
                    self._send(Mark(deadline, "timeout"))
                return Shown(onset, deadline, "time")
            command = self._next_command()
            if self._block_is_over() or command is Command.PAUSE:
                if self._outcome == "completed" and command is Command.PAUSE:
                    self._inbox.appendleft(command)
                return Shown(onset, now, "cut")
            confirms = simulated.by == "confirm" and now >= simulated.end
            if self._prompt and (command is Command.CONFIRM or confirms):
                self._send(Mark(now, "confirm"))
                return Shown(onset, now, "confirm")
            if now >= cue_at:
                cue = showing.take_cue()
                self._at_next_flip.append((cue.label, cue.detail))
            screen = showing.screen(now - onset)
            if screen != self._screen or self._at_next_flip:
                self._flip(screen)

    def _simulate(self, showing: Showing, onset: float, listening_s: float) -> Shown:
        """How the autopilot would end the screen. Without one, that never happens."""
        show = showing.show
        response: tuple[str, float] | None = None
        if self._options.autopilot and show.samples:
            response = self._simulation.choice(show.samples), autopilot.READING_S
        elif self._options.autopilot:
            response = autopilot.respond(show, self._simulation)
        if not (response or (self._options.autopilot and showing.prompt)):
            return Shown(onset, math.inf, "time")
        answer, delay_s = response or ("", autopilot.READING_S)
        if show.duration_s is None:
            delay_s = autopilot.hurried(delay_s, self._haste)
        end = onset + listening_s + delay_s
        if response is None:
            return Shown(onset, end, "confirm")
        return Shown(onset, end, "entry" if show.entry else "key", answer)

    def _response(
        self, showing: Showing, onset: float, latest: float, keys: list[Key], simulated: Shown
    ) -> Shown | None:
        """Mark and return the answer or trigger that came by `latest`, if one did."""
        show = showing.show
        for key in keys:
            if onset <= key.time <= latest and (shown := showing.press(key, onset)):
                detail = {"clicked": True} if shown.clicked else {}
                self._send(Mark(shown.end, f"response/{shown.key}", detail))
                return shown
        if simulated.by != "confirm" and simulated.end <= latest:
            hurried = self._haste < 1 and show.duration_s is None
            self._send(
                Mark(simulated.end, f"response/{simulated.key}", {"cut": True} if hurried else {})
            )
            return simulated
        if show.trigger and (mark := self._stage.triggered(show.trigger, onset)):
            self._send(mark)
            return Shown(onset, mark.time, "trigger", mark.detail["marker"])
        return None

    def _pause(self) -> None:
        self._prompt = ""
        self._at_next_flip.append(("pause", {}))
        self._paused_at = self._flip(pause_screen(self._protocol.texts), new=True)
        self._report()
        while not self._outcome and self._next_command() is not Command.RESUME:
            if not self._outcome:
                self._wait(math.inf)
        self._at_next_flip.append(("resume", {}))

    def _close(self) -> None:
        scale = 0 if self._stop_reason else min(self._options.time_scale, 1)
        self._prompt, self._limit_s = "", 0.0
        onset = self._flip(closing_screen(self._protocol.texts, bool(self._stop_reason)), new=True)
        until = onset + max(_CLOSING_S * scale, _SHORTEST_CLOSING_S)
        while self._stage.now() < until:
            self._inbox.clear()
            self._wait(until)

    def _wait(self, until: float) -> list[Key]:
        keys = self._stage.wait(self._stage.now() if self._inbox else until)
        self._pass_on_events()
        self._inbox.extend(self._commands())
        for key in keys:
            if key.name in _STOP_KEYS:
                self._outcome, self._stop_reason = "stopped", _STOP_KEYS[key.name]
        if self._stage.now() - self._reported_at >= _PROGRESS_EVERY_S:
            self._report()
        return keys

    def _next_command(self) -> Command | None:
        """Take one command, and act on it if it ends the block."""
        command = self._inbox.popleft() if self._inbox and not self._outcome else None
        if command is Command.STOP:
            self._outcome, self._stop_reason = "stopped", "The technician stopped the run."
        elif command is Command.SKIP:
            self._outcome = "skipped"
        return command

    def _flip(
        self, screen: Screen, detail: dict[str, Any] | None = None, new: bool = False
    ) -> float:
        if new:
            self._at_next_flip.append((f"screen/{screen.name}", detail or {}))
        time = self._stage.draw(screen)
        self._screen = screen
        if self._origin is None:
            self._origin = time
        elif self._paused_at is not None:
            self._origin += time - self._paused_at
            self._paused_at = None
        marks, self._at_next_flip = self._at_next_flip, []
        for label, mark_detail in marks:
            self._send(Mark(time, label, mark_detail))
        if marks and screen.name != "pause":
            self._report()
        return time

    def _report(self) -> None:
        self._reported_at = self._stage.now()
        blocks, scale = self._blocks, self._options.time_scale
        block, estimate_s = blocks[self._index], self._estimates_s[self._index]
        now = self._reported_at if self._paused_at is None else self._paused_at
        elapsed_s = 0.0 if self._origin is None else max(now - self._origin, 0.0)
        timed = self._limit_s < math.inf
        left_s = max((self._limit_s if timed else estimate_s * scale) - elapsed_s, 0.0)
        later_s = scale * sum(self._estimates_s[self._index + 1 :])
        progress = Progress(
            block_index=self._index,
            block_count=len(blocks),
            block_name=block.name,
            phase=block.phase,
            block_left_s=left_s if timed else None,
            total_left_s=0.0 if self._stop_reason else left_s + later_s,
            screen=self._screen,
            paused=self._paused_at is not None,
            correct=self._correct,
            trials=self._trials,
            prompt=self._prompt,
        )
        self._send(progress)
