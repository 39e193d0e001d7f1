"""Reviewing heart, skin and further devices."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from analysis.body.measuring import measure
from analysis.body.summary import Body
from analysis.signals.review import Review
from app.console.browser.body_lanes import lanes_of, marks_of
from app.console.browser.body_view import BodyView
from app.console.browser.reviewing import Reviewing
from app.console.browser.scene import Lane
from app.console.controls import button, label
from app.console.worker import Worker
from recording.model import Recording

_HELP = (
    "Add a beat: double-click, or A. Remove one: right-click, or R. N P: next and previous beat. "
    "D: next doubtful one (?). Added beats show +, and removed ones ×. I O: zoom."
)


class BodyPage(QWidget):
    """The body is measured in the background, once the page is first shown."""

    def __init__(self, reviewing: Reviewing) -> None:
        super().__init__()
        self._reviewing, self._worker = reviewing, Worker(self)
        self.view, self.summary = BodyView(), label()
        self.body: Body | None = None
        self.busy = False
        self._recording: Recording | None = None
        self._measured: Review | None = None
        self._lanes: list[Lane] = []
        self._failure = ""
        self._buttons = [
            button(text, partial(self._act, action))
            for text, action in (
                ("Add beat (A)", self.view.add_beat),
                ("Remove beat (R)", self.view.remove_beat),
                ("Next doubtful (D)", self.view.next_doubtful),
            )
        ]
        controls = QHBoxLayout()
        controls.addWidget(self.summary, 1)
        for one in self._buttons:
            controls.addWidget(one)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addLayout(controls)
        layout.addWidget(self.view, 1)
        layout.addWidget(label(_HELP, "hint"))
        self.view.beat_wanted.connect(self._correct)
        self.view.channel_wanted.connect(self._switch_channel)
        self.view.refused.connect(self.summary.setText)

    def refresh(self) -> None:
        """Follow the recording and its review."""
        reviewing, view, scene = self._reviewing, self.view, self.view.scene
        recording, review = reviewing.recording, reviewing.review
        if recording is not self._recording:
            self._recording, self.body, self._measured, self._failure = recording, None, None, ""
            self._lanes, view.beats = lanes_of(recording) if recording else [], None
            scene.start_s, scene.cursor_s, scene.anchor_s, scene.lane = 0.0, 0.0, None, 0
        if recording and self.isVisible() and not self.busy and review != self._measured:
            self.busy = True
            done, failed = (partial(end, recording, review) for end in (self._took, self._failed))
            self._worker.run(partial(measure, recording, review), done, failed)
        view.lanes = list(self._lanes)
        if beats := view.beats:
            view.lanes = [beats.lane, beats.rate, *(x for x in self._lanes if x is not beats.lane)]
        view.added_s, view.removed_s = review.added_beats_s, review.removed_beats_s
        scene.timeline, scene.names = reviewing.timeline, [lane.name for lane in view.lanes]
        scene.marked, scene.words = (
            review.bad_stretches_s,
            dict.fromkeys(review.bad_channels, "marked"),
        )
        scene.message = "This recording has EEG only." if recording else reviewing.busy
        for one in self._buttons:
            one.setEnabled(beats is not None)
        self.summary.setText(self._state())
        view.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def shut_down(self) -> None:
        """End the work in the background."""
        self._worker.close()

    def _state(self) -> str:
        if self.body is None:
            return self._failure or ("Looking for beats…" if self.busy and self._lanes else "")
        body, said = self.body, []
        if (beats := body.beats) and self.view.beats:
            whole, review = body.overall(), self._reviewing.review
            text = f"{len(beats.time)} beats in {beats.source}"
            text += f", {whole.heart_rate_bpm:.0f} bpm" if whole.heart_rate_bpm else ""
            text += f"; {len(self.view.beats.doubtful_s)} doubtful"
            added, removed = len(review.added_beats_s), len(review.removed_beats_s)
            said.append(f"{text}; {added} added and {removed} removed.")
        return " ".join(said + [f"{s.capitalize()}: {why}." for s, why in body.problems.items()])

    def _took(self, recording: Recording, review: Review, body: Body) -> None:
        self.busy = False
        if recording is self._recording:
            self.body, self._measured, self._failure = body, review, ""
            self.view.beats = marks_of(body.beats, self._lanes, body.start) if body.beats else None
        self.refresh()

    def _failed(self, recording: Recording, review: Review, problem: str) -> None:
        self.busy = False
        if recording is self._recording:
            self.body, self._measured, self.view.beats = None, review, None
            self._failure = f"The beats could not be found ({problem})."
        self.refresh()

    def _act(self, action: Callable[[], None]) -> None:
        self.view.setFocus()
        action()

    def _correct(self, time_s: float, present: bool) -> None:
        self._reviewing.change(lambda review: review.with_beat(time_s, present))

    def _switch_channel(self, name: str) -> None:
        """The review's bad channels are those of the headset."""
        lane = self.view.lanes[self.view.scene.lane]
        if not lane.stream and any(lane is own for own in self._lanes):
            bad = name not in self._reviewing.review.bad_channels
            self._reviewing.change(lambda review: review.with_channel(name, bad))
