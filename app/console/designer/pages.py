"""The selected block as a form, or the whole protocol as YAML."""

from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from app.console.controls import label
from app.console.designer.draft import Draft
from app.console.designer.outline import Mistake, Place, at
from app.console.designer.source import SourceView
from app.console.designer.tree import kinds, summary
from app.console.forms import Form, order_tabs, words
from app.console.forms.fields import specs
from protocols import ProtocolError
from protocols.blocks import BLOCK_TYPES
from protocols.structure.model import Protocol
from protocols.structure.registry import find_type

_TYPING_PAUSE_MS = 400
_LABELS = ("phase", "condition", "level", "eyes")


class Pages(QTabWidget):
    """Typing reaches the draft after a pause, or at once on `flush`."""

    typed = Signal()
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.form: Form | None = None
        self.source = SourceView()
        self._draft: Draft | None = None
        self._place: Place = ()
        self._folder = Path()
        self._pending: QWidget | None = None
        self._flushing_form = False
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.addTab(self._scroll, "For&m")
        self.addTab(self.source, "&YAML")
        self._timer = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._timer.timeout.connect(self.flush)
        self.source.textChanged.connect(self._source_typed)
        self.currentChanged.connect(lambda _: self.flush())

    def flush(self) -> None:
        """Give the draft what has been typed."""
        pending, self._pending = self._pending, None
        if self._draft is None or pending is None:
            return
        if pending is self.source:
            self._draft.replace(self.source.text())
        elif self.form is not None:
            self._flushing_form = True
            try:
                self._draft.update(self._place, self.form.value())
            except ProtocolError as error:
                self.failed.emit(str(error))
            finally:
                self._flushing_form = False

    def show_draft(self, draft: Draft) -> None:
        """Catch up with the draft. A form that is being typed in is left in place."""
        self._draft = draft
        self.source.show_text(draft.text, [each.line for each in draft.mistakes if each.line])
        if not self._flushing_form and not self._is_current(draft):
            self._build(draft)
        self._mark(draft)

    def show_place(self, draft: Draft) -> None:
        """Turn to the selected block."""
        self._build(draft)
        self._mark(draft)
        self.source.go_to(draft.lines.get(draft.place, 1))

    def enter(self) -> None:
        """Put the cursor in the page that is on show."""
        if self.currentWidget() is self.source:
            self.source.setFocus()
        elif self.form is not None:
            self.form.focus()

    def point_at(self, mistake: Mistake) -> None:
        """Put the cursor where the mistake can be mended."""
        if self.form is None:
            self.setCurrentWidget(self.source)
        if self.currentWidget() is self.source:
            self.source.go_to(mistake.line or 1)
            self.source.setFocus()
        elif self.form and (editor := self.form.find_editor(mistake.keys)):
            editor.focus()
            self._scroll.ensureWidgetVisible(editor)

    def _source_typed(self) -> None:
        # Highlighting emits the same signal as typing.
        if self._draft is not None and self.source.text() != self._draft.text:
            self._wait(self.source)

    def _wait(self, widget: QWidget | None) -> None:
        self._pending = widget
        self._timer.start()
        self.typed.emit()

    def _mark(self, draft: Draft) -> None:
        if self.form is not None:
            here = [mistake for mistake in draft.mistakes if mistake.place == self._place]
            self.form.show_mistakes({mistake.keys: mistake.cause for mistake in here})

    def _is_current(self, draft: Draft) -> bool:
        """Saving must not take the cursor out of the field that it is in."""
        same = (self._folder, self._place) == (draft.file.parent, draft.place)
        return same and self.form is not None and self.form.value() == at(draft.values, draft.place)

    def _build(self, draft: Draft) -> None:
        self._folder = draft.file.parent
        same, self._place, self.form = self._place == draft.place, draft.place, None
        values, page = at(draft.values, draft.place), QWidget()
        body = QVBoxLayout(page)
        kind = str(at(values, ("type",)))
        model = kinds().get(kind) if draft.place else Protocol
        if model and kind in BLOCK_TYPES and isinstance(values, dict):
            with suppress(ValueError):  # A plug-in may share the name.
                model = find_type(kind, values)[1]
        if model is None or not isinstance(values, dict):
            text = "This cannot be shown as a form. Undo the last change, or fix it under YAML."
            body.addWidget(label(text, "notice"))
        else:
            about = "Settings of the whole protocol. Choose a block on the left to edit it."
            body.addWidget(label(words(kind) if draft.place else "Protocol", "figure"))
            body.addWidget(label(summary(model) if draft.place else about, "hint"))
            hidden, first = ("type", "blocks"), _essentials(model)
            self.form = Form(model, values, draft.file.parent, hidden, first, _LABELS)
            self.form.edited.connect(lambda: self._wait(self.form))
            body.addWidget(self.form)
        body.addStretch()
        scrolled = self._scroll.verticalScrollBar().value() if same else 0
        if old := self._scroll.takeWidget():
            old.deleteLater()
        self._scroll.setWidget(page)
        self._scroll.verticalScrollBar().setValue(scrolled)
        order_tabs(self.tabBar(), page)


def _essentials(model: type[BaseModel]) -> set[str]:
    """What a block is about, which must not be pushed out of sight by its labels."""
    required = {key for key, field in model.model_fields.items() if field.is_required()}
    tables = {spec.key for spec in specs(model) if spec.format == "path"}
    return required | tables | set(getattr(model, "example", ()))
