"""The views of an open protocol, kept in step with its draft."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from app.console import theme
from app.console.context import Context
from app.console.controls import caption, column, label, say
from app.console.designer.draft import Draft
from app.console.designer.outline import Place, at
from app.console.designer.pages import Pages
from app.console.designer.preview import Preview
from app.console.designer.rehearsal import Rehearsal
from app.console.designer.timeline import Span, Timeline, clock
from app.console.designer.tree import BlockTree
from app.console.forms import words
from protocols import ProtocolError, ProtocolFile
from protocols.interaction.events import Progress
from protocols.structure.prompts import expected_times


class Workbench(QWidget):
    """Tree, form and preview side by side, above the timeline."""

    failed = Signal(str)

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.draft: Draft | None = None
        self._places: list[Place] = []
        """The place in the file of each block on the timeline."""
        self.tree, self.pages, self.preview = BlockTree(), Pages(), Preview()
        self.rehearsal, self.timeline = Rehearsal(context, self._to_rehearse), Timeline()
        self.mistakes = QListWidget()
        self.mistakes.setWordWrap(True)
        self.mistakes.setAccessibleName("Mistakes")
        self.mistakes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verdict, self.total = label(), label(role="heading")
        self.seed = QSpinBox(maximum=2**31 - 1)
        self.seed.setToolTip("Sets the random orders and the generated problems")
        self.participant = QSpinBox(minimum=1, maximum=9999)
        self.participant.setToolTip("Sets the counterbalanced orders")
        self._lay_out()
        self.tree.selected.connect(self.select)
        self.tree.wanted.connect(self.change)
        self.tree.entered.connect(self.pages.enter)
        self.pages.failed.connect(self.failed)
        self.timeline.chosen.connect(lambda index: self.select(self._places[index], index))
        self.mistakes.itemClicked.connect(self._go_to_mistake)
        self.mistakes.itemActivated.connect(self._go_to_mistake)
        self.rehearsal.mirrored.connect(self._mirror)
        for box in (self.seed, self.participant):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(lambda _: self._show_run())

    def open(self, draft: Draft) -> None:
        """Show another protocol."""
        self.draft, self._places = draft, []
        self.timeline.mark([])
        self.timeline.show_spans([])
        draft.changed.connect(self._refresh)
        self._refresh()
        self.pages.setCurrentIndex(0 if draft.values is not None else 1)

    def change(self, edit: Callable[[Draft], object]) -> None:
        """Take in what has been typed, and then make an edit."""
        self.pages.flush()
        try:
            if self.draft is not None:
                edit(self.draft)
        except ProtocolError as error:
            self.failed.emit(str(error))

    def select(self, place: Place, index: int | None = None) -> None:
        """Turn to a block. `index` picks one of its turns on the timeline."""
        self.pages.flush()
        if self.draft is not None:
            self.draft.place = place
            self.tree.show_place(self.draft)
            self.pages.show_place(self.draft)
            self._show_block(index)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_run()

    def _lay_out(self) -> None:
        middle = column(self.pages, self.verdict, self.mistakes)
        right = QWidget()
        stack = QVBoxLayout(right)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.addWidget(self.preview, 1)
        stack.addWidget(self.rehearsal)
        panes = QSplitter(childrenCollapsible=False, handleWidth=10)
        for pane in (self.tree, middle, right):
            panes.addWidget(pane)
        panes.setSizes([320, 570, 430])
        line = QHBoxLayout()
        line.addWidget(self.total, 1)
        for name, box in (("Participant &number", self.participant), ("S&eed", self.seed)):
            line.addWidget(caption(name, box))
            line.addWidget(box)
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(panes, 1)
        body.addLayout(line)
        body.addWidget(self.timeline)

    def _refresh(self) -> None:
        if (draft := self.draft) is None:
            return
        self.pages.show_draft(draft)
        self.rehearsal.allow(draft.valid is not None)
        self.mistakes.clear()
        for mistake in draft.mistakes:
            block = at(draft.values, (*mistake.place, "name")) if mistake.place else None
            keys = [words(key) for key in mistake.keys if isinstance(key, str)]
            where = [mistake.line and f"Line {mistake.line}", block, *keys]
            text = f"{', '.join(str(part) for part in where if part)}: {mistake.cause}"
            item = QListWidgetItem(text.removeprefix(": "), self.mistakes)
            item.setForeground(QColor(theme.colours().bad))
        count = len(draft.mistakes)
        self.mistakes.setVisible(count > 0)
        self.mistakes.setFixedHeight(min(count + 1, 4) * (self.fontMetrics().height() + 4) + 4)
        if count:
            say(self.verdict, "To fix before it can run (choose one to go there):", "bad")
        else:
            say(self.verdict, "✓ No mistakes", "good")
        self._show_run()

    def _show_run(self) -> None:
        if (draft := self.draft) is None:
            return
        self.timeline.setEnabled(draft.valid is not None)
        swatches = {}
        if draft.valid is None:
            self.total.setText("The timeline appears once the mistakes are fixed.")
        else:
            order = self.participant.value() - 1
            placed = draft.valid.protocol.placed_schedule(self.seed.value(), order)
            self._places, blocks = [place for place, _ in placed], [block for _, block in placed]
            spans = [Span(b.name, b.phase, b.estimate_s(), b.limit_s() is not None) for b in blocks]
            prompts = expected_times(draft.valid.protocol.prompts, blocks)
            self.timeline.show_spans(spans, [(due_s, p.name) for due_s, p in prompts])
            about = "" if all(span.timed for span in spans) else "about "
            total = clock(round(sum(span.duration_s for span in spans)))
            self.total.setText(
                f"Total: {about}{total} in {len(spans)} block{'s' * (len(spans) > 1)}"
            )
            colours = (self.timeline.colours[span.phase] for span in spans)
            swatches = dict(zip(self._places, colours, strict=True))
        self.tree.show_draft(draft, swatches)
        self._show_block()

    def _show_block(self, index: int | None = None) -> None:
        if (draft := self.draft) is None or draft.valid is None:
            self.timeline.mark([])
            self.preview.show_message("The preview appears once the mistakes are fixed.")
            return
        inside = [i for i, p in enumerate(self._places) if p[: len(draft.place)] == draft.place]
        turns = inside if index is None else [index]
        self.timeline.mark(turns if draft.place else [])
        order = self.participant.value() - 1
        shown = turns[0] if turns and draft.place else None
        self.preview.show_block(draft.valid, shown, self.seed.value(), order)

    def _go_to_mistake(self, item: QListWidgetItem) -> None:
        if self.draft is not None:
            mistake = self.draft.mistakes[self.mistakes.row(item)]
            self.select(mistake.place)
            self.pages.point_at(mistake)

    def _to_rehearse(self) -> tuple[ProtocolFile | None, int, int]:
        self.pages.flush()
        valid = self.draft.valid if self.draft else None
        return valid, self.seed.value(), self.participant.value() - 1

    def _mirror(self, progress: Progress | None) -> None:
        self.preview.show_live(progress.screen if progress else None)
        if progress is None:
            self._show_block()
        elif progress.block_index < len(self.timeline.spans):
            self.timeline.mark([progress.block_index])
