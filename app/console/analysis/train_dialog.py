"""Asking how to train a model for the live index."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from app.console.controls import button, caption, choice, label, row
from app.console.settings import Settings

_RECIPE = "cross-participant"
_ABOUT = (
    "The model gives the live stress index. It is trained on the ticked recordings and the chosen "
    "task, and cross-validated on held-out participants. It works only with a headset that has "
    "all its electrode sites."
)


class TrainDialog(QDialog):
    """`own_recipe` is the user's file, if one is chosen. Most built-in recipes cannot run live."""

    def __init__(self, parent: QWidget, settings: Settings, own_recipe: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Train a model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        own = {Path(own_recipe).name: own_recipe} if own_recipe else {}
        self.recipe = choice({_RECIPE: _RECIPE} | own)
        self.sites = QLineEdit(settings.get("analysis/sites", ""))
        self.sites.setPlaceholderText("All; or those of another headset, such as Fp1, Fp2, F7, F8")
        self.accepted.connect(lambda: settings.set("analysis/sites", self.sites.text()))
        form, body = QFormLayout(), QVBoxLayout(self)
        form.addRow(caption("&Sites", self.sites), self.sites)
        form.addRow(caption("&Recipe", self.recipe), self.recipe)
        body.addWidget(label(_ABOUT))
        body.addLayout(form)
        train = button("&Train", self.accept, "primary")
        buttons = row(train, button("Cancel", self.reject))
        body.addWidget(buttons, alignment=Qt.AlignmentFlag.AlignRight)
        train.setDefault(True)
        self.sites.setFocus()

    def arguments(self) -> list[str]:
        """The choices, as `stresslab train` takes them."""
        return [f"--recipe={self.recipe.currentData()}", f"--sites={self.sites.text()}"]
