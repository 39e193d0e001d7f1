"""The View and Help menus."""

from functools import partial
from importlib import metadata

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QFormLayout, QMenu, QMessageBox, QWidget

from app.console import theme
from app.console.controls import button, label
from app.console.manual.opener import KEY, ManualOpener
from app.console.settings import Settings

_THEMES = {
    "system": ("&System theme", Qt.ColorScheme.Unknown),
    "light": ("&Light theme", Qt.ColorScheme.Light),
    "dark": ("&Dark theme", Qt.ColorScheme.Dark),
}
_SHORTCUTS = {
    KEY: "The manual's page for this screen",
    "Enter": "Press the blue button. In a run, stamp the note",
    "Alt+letter": "Go to the control with that letter underlined",
    "Tab, Shift+Tab": "Next and previous control",
    "Alt+1 to Alt+6": "The steps of a session",
    "Ctrl+1 to Ctrl+3": "The Session, Protocols and Analysis tabs",
    "F6": "The buttons of a message at the top",
    "Alt+P, Alt+R": "Pause and resume a run",
    "Alt+O": "Write a note in a run",
    "Alt+K": "Skip the block",
    "Alt+S": "Start or stop a run",
    "Ctrl+Shift+O": "Open a recording",
    "Ctrl+I, Ctrl+E": "Import and export",
    "Ctrl+Q": "Quit",
}


class ViewMenu(QMenu):
    """The theme, which is remembered."""

    def __init__(self, window: QWidget, settings: Settings) -> None:
        super().__init__("&View", window)
        self._settings = settings
        group = QActionGroup(self)
        stored = settings.get("view/theme", "system")
        chosen = stored if stored in _THEMES else "system"
        for name, (text, _) in _THEMES.items():
            action = group.addAction(self.addAction(text, partial(self._choose, name)))
            action.setCheckable(True)
            action.setChecked(name == chosen)
        if chosen != "system":
            theme.wear(_THEMES[chosen][1])

    def _choose(self, name: str) -> None:
        self._settings.set("view/theme", name)
        theme.wear(_THEMES[name][1])


class HelpMenu(QMenu):
    """Its windows block nothing, since a run may be going on."""

    def __init__(self, window: QWidget, manual: ManualOpener) -> None:
        super().__init__("&Help", window)
        self._window = window
        self.addAction("Help for this &screen", QKeySequence(KEY), lambda: manual.explain())
        self.addAction("&Manual", lambda: manual.open(""))
        self.addAction("&Glossary", lambda: manual.open("glossary"))
        self.addSeparator()
        self.addAction("&Keyboard shortcuts", self._show_shortcuts)
        self.addAction("&About StressLab", self._show_version)

    def _show_shortcuts(self) -> None:
        dialog = QDialog(self._window)
        dialog.setWindowTitle("Keyboard shortcuts")
        form = QFormLayout(dialog, horizontalSpacing=24)
        for keys, effect in _SHORTCUTS.items():
            pair = label(keys, "heading"), label(effect)
            for words in pair:
                words.setWordWrap(False)
                words.setMinimumWidth(0)
            form.addRow(*pair)
        form.addRow(button("&Close", dialog.accept))
        _show(dialog)

    def _show_version(self) -> None:
        text = (
            f"StressLab {metadata.version('stresslab')}\n\n"
            "Runs, records and checks EEG stress studies. For research, not for diagnosis."
        )
        _show(QMessageBox(QMessageBox.Icon.NoIcon, "About StressLab", text, parent=self._window))


def _show(dialog: QDialog) -> None:
    # While the keyboard is the participant's, these refuse the focus as the console does.
    refusal = Qt.WindowType.WindowDoesNotAcceptFocus
    if (parent := dialog.parentWidget()) and parent.windowHandle().flags() & refusal:
        dialog.setWindowFlag(refusal)
        dialog.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
    dialog.setModal(False)
    dialog.finished.connect(dialog.deleteLater)
    dialog.show()
