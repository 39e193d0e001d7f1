"""One recording inside the recorder: its file, and the stimulus process that goes with it."""

import shutil
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from pylsl import local_clock

from analysis.quality.status import QualityReport
from app.folders import spare_folder
from app.session import messages as say
from app.session.acquisition import Interrupted
from app.session.alarms import marker_of, notice_marker
from app.session.awake import StayAwake
from app.session.contact_log import ContactLog
from app.session.holds import Holds
from app.session.index_log import IndexLog
from app.session.pipes import Closed
from app.session.prompting import PromptClock
from app.session.span import Span
from app.session.stage import Stage
from app.triggers.table import CodeTable
from drivers.lsl.markers import OUTSIDE
from protocols.interaction.events import (
    KEYS_NOTICE,
    Command,
    Ended,
    Mark,
    Notice,
    Progress,
    TableRow,
)
from recording.attaching.codes import CODE_TABLE
from recording.model import Chunk, Device, Marker, Outcome, notices_of
from recording.writer import SessionWriter

_TAIL_PATIENCE_S = 2.0
_STOP_PATIENCE_S = 3.0
_HOLD_NOTICE = "hold"


class Run:
    """Stores what comes in, and decides when the recording is over."""

    def __init__(
        self,
        start: say.Start,
        device: Device,
        stage: Stage,
        tell: Callable[[say.Update], None],
        further: tuple[say.FurtherDevice, ...] = (),
    ) -> None:
        self.further = further
        """What the file should hold beside the EEG."""
        self.writer = SessionWriter(start.folder, start.info, device, spare_folder())
        self._awake, self._awake_told = StayAwake(), False
        self.outcome: Outcome = "completed"
        self.reason = ""
        self.attended = start.attended
        self._holds = Holds(stage.send)
        self._began = local_clock()
        self._span = Span(device.rate_hz, start.seconds)
        self._contacts = ContactLog(self.writer.add_row)
        self._start, self._device, self._stage, self._tell = start, device, stage, tell
        self._alarmed: set[str] = set()
        self._hold_told = False
        self._progress: Progress | None = None
        self._block: Marker | None = None
        self._to_show = start.presentation
        self._seen_items = set(start.presentation.seen_items if start.presentation else ())
        self._showing = False
        self._stop_by: float | None = None
        self._ended_at: float | None = None
        tell(say.Started(self.writer.path, self._notices))
        self._index: IndexLog | None = None
        if start.model_json:
            self._index = IndexLog(start.model_json, device, self.writer, tell)
        for warning in start.info.overrides:
            self.mark(Marker(local_clock(), "override", {"warning": warning}))
        if start.presentation and start.presentation.trigger_box:
            for row in CodeTable(start.presentation.block_names).rows():
                self.writer.add_row(CODE_TABLE, row)
        self.prompts = PromptClock(start, self.writer.add_row, self.mark, tell)
        if start.presentation:
            stage.prepare()
        elif start.prompts:
            self.prompts.wait()

    @property
    def over(self) -> bool:
        """Whether the file can be closed."""
        if self.attended and "disk" in self._holds.alarms:
            return False  # What waits in memory can still be saved.
        return self._ended_at is not None and (
            self._span.covers(self._ended_at) or local_clock() > self._ended_at + _TAIL_PATIENCE_S
        )

    @property
    def _notices(self) -> tuple[str, ...]:
        further = [one.device for one in self.further if one.device]
        return tuple(notices_of(self._start.info, self._device, further))

    @property
    def _waits_for_prompts(self) -> bool:
        answerable = self.attended or self._start.info.autopilot
        return answerable and self._stop_by is None and self.prompts.outstanding

    @property
    def needs_technician(self) -> bool:
        """Whether the run would go on for ever without someone at the console."""
        if self._start.presentation is None:
            return self._start.seconds is None
        if self._showing:
            waiting = self._progress and (self._progress.paused or self._progress.prompt)
            return bool(waiting) and not self._holds.paused
        return self._to_show is None

    def store(self, chunk: Chunk) -> None:
        """Store samples."""
        chunk, complete = self._span.take(chunk)
        if complete:
            self.end("completed")
        first_sample = self.writer.samples
        self.writer.add_samples(chunk)
        self._feed_index(chunk)
        for marker in chunk.markers:
            self.mark(marker)
        self._contacts.sensed(chunk.contact, self._span.last_stamp, first_sample)
        if self._to_show and self._span.led_in and not self._holds.alarms:
            self._stage.show(replace(self._to_show, notices=self._notices))
            self._to_show, self._showing = None, True

    def store_stream(self, name: str, device: Device, chunk: Chunk) -> None:
        """Store samples of a further stream, which joins the file with its first."""
        chunk = self._span.take_stream(name, chunk)
        self.writer.add_stream(name, device)
        self.writer.add_samples(chunk, name)
        for marker in chunk.markers:
            if marker.kind == OUTSIDE:  # A replay's own would pass for the headset's.
                self.mark(marker)

    def interrupt(self) -> None:
        """The next chunk does not follow on from the last."""
        self.writer.add_break("no data from the headset")
        self._feed_index(Interrupted())

    def mark(self, marker: Marker) -> None:
        """Store a marker, and show it to the console."""
        self.writer.add_marker(marker)
        self._feed_index(marker)
        self._tell(marker)

    def alarm(self, alarm: say.Alarm) -> None:
        """Mark an alarm's start or end, and keep the protocol paused in between."""
        if self._ended_at is None:
            self.mark(marker_of(alarm, local_clock()))
            self._alarmed.add(alarm.key)
        if alarm.text and alarm.key.startswith(say.FURTHER_ALARM):
            self._span.lose_stream(alarm.key.removeprefix(say.FURTHER_ALARM))
        held = bool(self._holds.alarms)
        if self._holds.take(alarm, self._showing) and self.attended:
            self._tell_of_hold("Recording works again. Check the electrodes, then resume.")
        elif held != bool(self._holds.alarms):
            self._tell_of_hold("")

    def note_rate(self, true_rate_hz: float | None) -> None:
        """The measured rate, or None while the headset keeps its stated one."""
        self._span.true_rate_hz = true_rate_hz
        if true_rate_hz and self._index:
            self._index.turn_off("At a wrong sampling rate it would read the wrong frequencies.")

    def note_quality(self, report: QualityReport) -> None:
        """Store each change of an electrode's status, as the technician saw it."""
        self._contacts.judged(report)

    def stored(self) -> say.Stored:
        """How the file stands."""
        try:
            free_bytes = shutil.disk_usage(self._start.folder).free
        except OSError:
            free_bytes = 0
        writer = self.writer
        seconds = self._span.seconds_of(writer.samples)
        return say.Stored(seconds, writer.samples, writer.markers, writer.size_bytes, free_bytes)

    def from_stimulus(self, event: object) -> None:
        """Act on what the stimulus process says."""
        match event:
            case Mark(time, label, detail):
                self.mark(marker := Marker(time, label, detail))
                if marker.kind == "block_start":
                    self._block = marker
                    self.prompts.block_started(marker)
                if marker.kind == "resume":
                    self._progress = None
                    self._holds.resumed()
                    self._tell_of_hold("")
                if "item" in detail:
                    self._seen_items.add(str(detail["item"]))
            case TableRow(table, values):
                self.writer.add_row(table, values)
            case Progress():
                self._progress = event
                self._tell(event)
            case Notice():
                self._tell(event)
                if event.key != KEYS_NOTICE:
                    self.mark(notice_marker(event))
            case Ended("completed") if self._waits_for_prompts:
                self._showing = False
                self._stage.dismiss()
                self.prompts.wait()
            case Ended(outcome, reason):
                self._showing = False
                self.end(outcome, reason)
            case say.StimulusFailed(message):
                self._lose_stimulus(message)
            case Closed():
                self._lose_stimulus("The participant's window closed unexpectedly.")

    def command(self, command: Command) -> None:
        """Pass on what the technician asks for."""
        if command == Command.STOP and self.prompts.waiting:
            self.end("completed")
        elif command == Command.STOP:
            self.stop("Stopped by the technician.")
        elif self._holds.alarms and command != Command.FOCUS:
            self._tell_of_hold("The protocol stays paused until the alarm is over.")
        elif self._showing:
            self._stage.send(command)

    def stop(self, reason: str) -> None:
        """End the run early. A recording with no protocol and no set length has no other end."""
        if not self._showing:
            start = self._start
            open_ended = start.presentation is None and start.seconds is None and not start.prompts
            self.end(*(("completed", "") if open_ended else ("stopped", reason)))
        elif self._stop_by is None:
            self.reason = reason
            self._stop_by = local_clock() + _STOP_PATIENCE_S
            self._stage.send(Command.STOP)

    def show_again(self) -> None:
        """Go on from the block at which the stimulus process was lost."""
        over = self._ended_at is not None or self.prompts.waiting
        if self._start.presentation and not self._showing and not over:
            self._to_show = replace(
                self._start.presentation, seen_items=frozenset(self._seen_items)
            )
            if self._block:
                self._to_show = replace(self._to_show, start_block=self._block.detail["index"])

    def tick(self) -> None:
        """End what would otherwise wait for ever."""
        now, seconds, holds = local_clock(), self._start.seconds, self._holds
        if self._awake.problem and not self._awake_told:
            self._awake_told = True
            self._tell(Notice(self._awake.problem, "awake"))
        if self._showing and self._stop_by is not None and now > self._stop_by:
            self._lose_stimulus("The participant's window did not answer, and was closed.")
        if self._ended_at is None:
            self.prompts.tick()
        if self.prompts.waiting and not self.prompts.outstanding:
            self.end("completed")
        elif self.prompts.waiting and not self._waits_for_prompts:
            self.end("stopped", "Nobody was there for the last prompts.")
        if not self.attended:
            holds.resume_unattended()
        timed_out = seconds is not None and now > self._began + seconds and holds.alarms
        if timed_out or (holds.hopeless and not self.attended and self._start.presentation):
            self.end("failed", " ".join(holds.alarms.values()))

    def end(self, outcome: Outcome, reason: str = "") -> None:
        """Close the participant's window, and the file once the last samples are in."""
        if self._ended_at is None:
            self.outcome, self.reason = outcome, self.reason or reason
            self.prompts.end_wait()
            self._ended_at = local_clock()
            self._to_show, self._showing = None, False
            self._stage.dismiss()

    def finish(self) -> Path:
        """Write the session file. Raises `RecordingError` if that fails."""
        with closing(self._awake):
            if self._index:
                self._index.finish()
            with suppress(OSError):
                self._mark_absent()
                self.prompts.finish()
            reason = "" if self.outcome == "completed" else self.reason
            return self.writer.finish(self.outcome, reason)

    def _mark_absent(self) -> None:
        """A stream that gave nothing has an alarm, even if the run ended before one was due."""
        for one in self.further:
            key = say.FURTHER_ALARM + one.name
            if not self.writer.counts.get(one.name) and key not in self._alarmed:
                text = f"Nothing came from {one.device.name if one.device else one.spec}."
                self.writer.add_marker(marker_of(say.Alarm(key, text), self._began))

    def _tell_of_hold(self, text: str) -> None:
        if text or self._hold_told:
            self._hold_told = bool(text)
            self._tell(Notice(text, _HOLD_NOTICE))

    def _feed_index(self, item: Chunk | Marker | Interrupted) -> None:
        if self._index:
            self._index.feed(item)

    def _lose_stimulus(self, text: str) -> None:
        if self._ended_at is not None or not (self._showing or self._to_show):
            return
        self._to_show, self._showing, self._holds.paused = None, False, False
        self.mark(Marker(local_clock(), "stimulus_lost", {"cause": text}))
        self._tell_of_hold("")
        if self._stop_by is not None:
            self.end("stopped")
        elif self._block is None:
            self.end("failed", text)
        else:
            self._stage.dismiss()
            self._stage.prepare()
            self._tell(say.StimulusLost(text, self._block.name))
