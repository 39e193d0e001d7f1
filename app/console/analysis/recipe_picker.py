"""Choosing a recipe and a task."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QWidget

from analysis.recipes.files import builtin_names, load_recipe, locate
from app.console.analysis.survey import tasks_for
from app.console.context import Context
from app.console.controls import button, caption, label, row, say
from app.console.worker import Worker
from recording.files import replace_text
from recording.model import Row

if TYPE_CHECKING:
    from analysis.recipes.model import Recipe

_FILES = "Recipes (*.yaml *.yml);;All files (*)"
_QUICKEST = "band-power"
_MOST_SHOWN = 500


def narrow_choice() -> QComboBox:
    """A drop-down list that long texts do not widen."""
    box = QComboBox(minimumContentsLength=12)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


class RecipePicker(QWidget):
    """The built-in recipes and the user's last file, with the tasks that the study can serve."""

    changed = Signal()

    def __init__(self, context: Context, worker: Worker) -> None:
        super().__init__()
        self._context, self._settings, self._worker = context, context.settings, worker
        self.recipe: Recipe | None = None
        self.problem = ""
        """Why nothing can be run."""
        self._blocks: list[Row] | None = None
        self._builtin = builtin_names()
        self.recipes, self.tasks = narrow_choice(), narrow_choice()
        self.about = label(role="hint")
        self._edit = button("", self._edit_or_copy)
        body = QFormLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addRow(caption("&Recipe", self.recipes), self.recipes)
        body.addRow(self.about)
        body.addRow(row(button("Recipe f&ile…", self._browse), self._edit))
        body.addRow(caption("&Task", self.tasks), self.tasks)
        for name in self._builtin:
            self.recipes.addItem(name, name)
        if own := self._settings.get("analysis/recipe_file", ""):
            self.recipes.addItem(Path(own).name, own)
        last = self.recipes.findData(self._settings.get("analysis/recipe", _QUICKEST))
        self.recipes.setCurrentIndex(max(last, 0))
        self.recipes.currentIndexChanged.connect(lambda _: self._switch())
        self.tasks.activated.connect(lambda _: self._settings.set("analysis/task", self.task))
        self._switch()
        for at, name in enumerate(self._builtin):
            worker.run(partial(load_recipe, name), partial(self._entitle, at), lambda _: None)

    @property
    def name(self) -> str:
        """A built-in recipe's name, or a file's path."""
        return str(self.recipes.currentData())

    @property
    def own_file(self) -> str:
        """The chosen recipe's path; empty for a built-in one."""
        return "" if self.name in self._builtin else self.name

    @property
    def task(self) -> str:
        """Empty for the recipe's default."""
        return str(self.tasks.currentData() or "")

    def choose_file(self, path: str) -> None:
        """Use a recipe file."""
        self._settings.set("analysis/recipe_file", path)
        self.recipes.insertItem(len(self._builtin), Path(path).name, path)
        self.recipes.setCurrentIndex(len(self._builtin))
        self.recipes.removeItem(len(self._builtin) + 1)

    def reload(self) -> None:
        """Read the recipe again, since its file may have been edited."""
        name = self.name
        done, failed = partial(self._loaded, name), partial(self._loaded, name, None)
        self._worker.run(partial(load_recipe, name), done, failed)

    def offer_tasks(self, blocks: list[Row] | None) -> None:
        """Work out the tasks of these blocks; None while they are not known."""
        if blocks != self._blocks:
            self._blocks = blocks
            self._find_tasks()

    def _entitle(self, at: int, recipe: "Recipe") -> None:
        self.recipes.setItemText(at, f"{recipe.name}: {recipe.title}".removesuffix(": "))

    def _switch(self) -> None:
        self._settings.set("analysis/recipe", self.name)
        self._edit.setText("&Copy to edit…" if self.name in self._builtin else "Open to &change")
        self.recipe = None
        say(self.about, "Reading the recipe…", "hint")
        self._find_tasks()
        self.reload()

    def _loaded(self, name: str, recipe: "Recipe | None", mistake: str = "") -> None:
        if name != self.name:
            return
        if recipe is None:
            mistake = mistake.replace(name, Path(name).name)
            say(self.about, mistake[:_MOST_SHOWN] + "…" * (len(mistake) > _MOST_SHOWN), "bad")
        else:
            source = f"Based on {recipe.source}" if recipe.source else ""
            words = filter(None, (recipe.title[:1].upper() + recipe.title[1:], source))
            say(self.about, " ".join(f"{one.rstrip('.')}." for one in words)[:_MOST_SHOWN], "hint")
        if recipe is None or recipe != self.recipe:
            self.recipe = recipe
            self._find_tasks()

    def _find_tasks(self) -> None:
        blocks, recipe = self._blocks, self.recipe

        def done(tasks: dict[str, str] | None) -> None:
            if blocks is self._blocks and recipe is self.recipe:
                self._list_tasks(tasks)

        if blocks is None or recipe is None:
            self._list_tasks(None)
        else:
            self._worker.run(partial(tasks_for, blocks, recipe), done, lambda _: done(None))

    def _list_tasks(self, tasks: dict[str, str] | None) -> None:
        self.tasks.clear()
        for name, title in (tasks or {}).items():
            self.tasks.addItem(title or name, name)
        if not tasks:
            self.tasks.addItem("The recipe's default" if tasks is None else "None", "")
        last = self.tasks.findData(self._settings.get("analysis/task", ""))
        self.tasks.setCurrentIndex(max(last, 0))
        lacking = "The ticked recordings have no two phases or conditions to tell apart."
        self.problem = lacking if tasks == {} else ""
        self.changed.emit()

    def _browse(self) -> None:
        start = self._settings.get("analysis/recipe_file", "")
        if path := QFileDialog.getOpenFileName(self, "A recipe", start, _FILES)[0]:
            self.choose_file(path)

    def _edit_or_copy(self) -> None:
        if self.name in self._builtin:
            start = (self._context.flow.folder or Path.home()) / f"my-{self.name}.yaml"
            path = QFileDialog.getSaveFileName(self, "Copy the recipe", str(start), _FILES)[0]
            if not path:
                return
            try:
                replace_text(Path(path), locate(self.name).read_text(encoding="utf-8"))
            except OSError as error:
                text = f"{path} cannot be saved: {error.strerror}. Choose another folder."
                say(self.about, text, "bad")
                return
            self.choose_file(path)
        # Any file can be chosen, and to open a script or a program would be to run it.
        is_text = Path(self.name).suffix.lower() in (".yaml", ".yml", ".txt")
        if not (is_text and QDesktopServices.openUrl(QUrl.fromLocalFile(self.name))):
            text = f"No program is set to open {self.name}. Open it in a text editor."
            self._context.banners.post("recipe", text, "info", dismissible=True)
