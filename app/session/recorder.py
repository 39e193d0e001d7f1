"""The recorder process. It owns the headset and the file, and it outlives the console."""

import logging
import queue
import signal
import threading
import time
from contextlib import suppress
from dataclasses import astuple
from operator import methodcaller
from pathlib import Path

from pylsl import local_clock

from analysis.quality.monitor import QualityMonitor
from app.session import messages as say
from app.session.acquisition import Acquisition, Began, DriverAlarm, Interrupted, Own, Unreachable
from app.session.alarms import MARKER_KINDS, Alarms
from app.session.device_link import FromDevice
from app.session.further import FurtherStreams
from app.session.pipes import Closed, line_to_parent
from app.session.rate_watch import RateWatch
from app.session.run import Run
from app.session.stage import FromStimulus, Stage
from app.session.watchdog import Watchdog
from app.triggers.box import BOX_ALARM
from drivers.lsl.markers import MarkerStreams
from protocols.interaction.events import REMINDER, Command, Mark, Notice, Progress
from recording import RecordingError
from recording.model import Chunk, Device, Marker

_REPORT_EVERY_S = 0.5


class Recorder:
    """One loop over one queue, which the devices, the console and the stimulus process feed."""

    def __init__(self) -> None:
        self.inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._console = line_to_parent(self.inbox.put)
        self._stage = Stage(self.inbox.put)
        self._acquisition: Acquisition | None = None
        self._device: Device | None = None
        self._monitor: QualityMonitor | None = None
        self._watchdog: Watchdog | None = None
        self._streams = MarkerStreams(self.inbox.put)
        self._rate: RateWatch | None = None
        self._study: Path | None = None
        self._further = FurtherStreams(self.inbox.put, self._console.offer)
        self._further_wanted: tuple[str, ...] | None = None
        self._further_told: tuple[say.FurtherDevice, ...] = ()
        self._alarms = Alarms(self._sound)
        self._mains_hz: int | None = None
        self._starting: say.Start | None = None
        self._run: Run | None = None
        self._closing: list[threading.Thread] = []
        self._leaving = False
        self._stimulus_pid: int | None = None

    def serve(self) -> None:
        """Work until nobody needs the recorder any more, and leave no file open."""
        report_due = 0.0
        try:
            while self._run or not self._leaving:
                with suppress(queue.Empty):
                    self._handle(self.inbox.get(timeout=0.1))
                if time.monotonic() >= report_due:
                    report_due = time.monotonic() + _REPORT_EVERY_S
                    self._report()
                self._watch()
        except Exception as error:
            logging.exception("The recorder failed")
            self._fail(f"The recorder failed ({error!r}). Connect the headset again.")
        finally:
            self._stage.dismiss()
            self._further.choose((), None)
            for thread in self._closing:
                thread.join()
            if self._acquisition:
                self._acquisition.close()
            self._streams.close()
            self._console.close()

    def _handle(self, message: object) -> None:
        run = self._run
        match message:
            case Chunk():
                self._take(message)
            case FromDevice() | Own():
                self._further.take(message, run)
            case FromStimulus(generation, event) if generation == self._stage.generation:
                self._from_stimulus(event)
            case Marker() if run and not self._further.has_as_samples(message):
                run.mark(message)
            case Interrupted() if self._rate:
                self._rate.interrupt()
                if run:
                    run.interrupt()
            case DriverAlarm(marker):
                self._alarms.take(marker)
            case Unreachable(cause) if self._watchdog:
                self._watchdog.cause = cause
            case say.Connect(spec, study):
                self._study = study
                self._acquisition = Acquisition(spec, study, self.inbox.put)
            case say.SetFurther(specs):
                self._further_wanted = specs
            case say.Connected(device):
                self._device, self._monitor = device, QualityMonitor(device)
                self._watchdog, self._rate = Watchdog(device), RateWatch(device)
                self._set_mains(self._mains_hz)
                self._console.send(message)
                self._begin()
            case say.Failed(text):
                self._fail(text)
            case say.Prepare():
                self._stage.prepare()
            case say.Start() if run or self._starting:
                self._console.send(say.Failed("A recording is running. Stop it first."))
            case say.Start():
                self._starting = message
                self._begin()
            case Began():
                self._open_run()
            case Command() if run:
                run.command(message)
            case Command.STOP if self._starting:
                self._starting = None
                self._console.send(say.Failed("Stopped before anything was recorded."))
            case say.Note(moment, text) if run:
                run.mark(Marker(moment, f"note/{text}"))
            case say.Note(_, text):
                text = f"The run had ended, so this note is not stored: {text}"
                self._console.send(Notice(text, f"{REMINDER}note"))
            case say.PromptAnswer() if run:
                run.prompts.answer(message)
            case say.PromptAnswer(name):
                text = f"The run had ended, so what you said of {name} is not stored."
                self._console.send(Notice(text, f"{REMINDER}prompt"))
            case say.Continue() if run:
                run.show_again()
            case say.SetMains(mains_hz):
                self._set_mains(mains_hz)
            case say.Loosen(electrode, loose) if self._acquisition:
                self._acquisition.ask(lambda driver: driver.loosen(electrode, loose))
            case say.Quit():
                self._leaving = True
                if run:
                    run.stop("StressLab was closed.")
            case Closed():
                self._leaving = True
                if run:
                    run.mark(Marker(local_clock(), "console_lost"))

    def _set_mains(self, chosen_hz: int | None) -> None:
        self._mains_hz = chosen_hz
        if self._device and self._monitor:
            self._monitor.mains_hz = chosen_hz or self._device.mains_hz
            if self._run:
                self._run.writer.set_mains(self._monitor.mains_hz)

    def _take(self, chunk: Chunk) -> None:
        if self._run:
            self._run.store(chunk)
        if self._monitor and self._watchdog and self._rate:
            self._monitor.push(chunk.data)
            self._monitor.touching |= chunk.contact
            self._watchdog.hear(chunk)
            self._rate.hear(chunk)
        self._console.offer(say.Samples(chunk.data, chunk.stamps))

    def _from_stimulus(self, event: object) -> None:
        if isinstance(event, Mark) and event.label.partition("/")[0] in MARKER_KINDS:
            self._alarms.take(Marker(event.time, event.label, event.detail))
            return
        if isinstance(event, Mark) and self._acquisition:
            self._acquisition.ask(sense := methodcaller("sense", event.time, event.label))
            self._further.ask(sense)
            if event.label.startswith(("block_start/", "run_end")):
                self._follow(event, self._acquisition)
        generation = self._stage.generation
        if self._run:
            self._run.from_stimulus(event)
        if isinstance(event, Closed | say.StimulusFailed) and generation == self._stage.generation:
            self._stage.dismiss()

    def _follow(self, block: Mark, headset: Acquisition) -> None:
        label = block.detail.get
        requests = (
            methodcaller("follow", block.time, label("phase", ""), label("eyes", "open")),
            methodcaller("follow_condition", block.time, label("condition") or ""),
        )
        for request in requests:
            headset.ask(request)
        self._further.follow(requests)

    def _begin(self) -> None:
        if self._starting and self._device and self._acquisition:
            self._acquisition.begin()
            self._further.begin()

    def _open_run(self) -> None:
        start, self._starting = self._starting, None
        if start and self._device and self._monitor:
            device = self._device.model_copy(update={"mains_hz": self._monitor.mains_hz})
            try:
                self._run = Run(start, device, self._stage, self._tell, self._further.devices)
            except RecordingError as error:
                self._console.send(say.Failed(str(error)))
            else:
                self._monitor.restart()
                for alarm in self._alarms.active.values():
                    self._run.alarm(alarm)

    def _tell(self, update: say.Update) -> None:
        if isinstance(update, Marker):
            self._streams.send(update)
        (self._console.offer if isinstance(update, Progress) else self._console.send)(update)

    def _report(self) -> None:
        if self._monitor and self._rate:
            report = self._monitor.report(silent="signal" in self._alarms.active)
            # Before the report, so that whoever waits for that has the alarms too.
            self._alarms.set("quality", (say.Alarm(*fault) for fault in report.faults.items()))
            self._alarms.set("rate", self._rate.alarms())
            self._further.judge_rates()
            self._console.offer(report)
            if self._run:
                self._run.note_rate(self._rate.rate_hz)
                self._run.note_quality(report)
                self._console.offer(self._run.stored())

    def _watch(self) -> None:
        if self._stage.pid != self._stimulus_pid:
            self._stimulus_pid = self._stage.pid
            self._console.send(say.StimulusProcess(self._stimulus_pid))
        if self._watchdog:
            self._alarms.set("watchdog", [self._watchdog.alarm()])
        self._watch_further()
        trouble = self._run.writer.trouble() if self._run else None
        self._alarms.set("disk", [say.Alarm("disk", *astuple(trouble))] if trouble else [])
        if run := self._run:
            run.attended &= not self._leaving
            run.tick()
            if self._leaving and run.needs_technician:
                run.stop("The console was gone, and the run could not go on without it.")
            if run.over:
                self._close(run)

    def _watch_further(self) -> None:
        if self._further_wanted is not None and not (self._run or self._starting):
            self._further.choose(self._further_wanted, self._study)
            self._further_wanted = None
        self._alarms.set("further", self._further.watch(self._run, "signal" in self._alarms.active))
        if (devices := self._further.devices) != self._further_told:
            self._further_told = devices
            self._console.send(say.Further(devices))
            if self._run:
                self._run.further = devices

    def _sound(self, alarm: say.Alarm, before: say.Alarm) -> None:
        """Pass on an alarm that is new, changed or over."""
        self._console.send(alarm)
        if self._run and (bool(alarm.text), alarm.pauses) != (bool(before.text), before.pauses):
            self._run.alarm(alarm)

    def _close(self, run: Run) -> None:
        """Write the session file in a thread, so that the live view goes on meanwhile."""

        def finish() -> None:
            try:
                path = run.finish()
            except RecordingError as error:
                self._console.send(say.Failed(str(error)))
            except Exception as error:
                logging.exception("Closing the file failed")
                text = (
                    f"The file was not closed ({error!r}). Run `stresslab recover` on its folder."
                )
                self._console.send(say.Failed(text))
            else:
                reason = f"{run.reason} {run.writer.remark.strip()}".strip()
                self._console.send(say.Finished(path, run.outcome, reason))

        self._run = None
        self._alarms.take(Marker(local_clock(), f"alarm_end/{BOX_ALARM}"))
        self._closing.append(threading.Thread(target=finish))
        self._closing[-1].start()

    def _fail(self, text: str) -> None:
        self._leaving = True
        if run := self._run:
            run.end("failed", text)
            self._close(run)
            self._closing[-1].join()
        self._console.send(say.Failed(text, fatal=True))


def main() -> None:
    """Run the process."""
    recorder = Recorder()
    signal.signal(signal.SIGTERM, lambda *_: recorder.inbox.put(say.Quit()))
    recorder.serve()


if __name__ == "__main__":
    main()
