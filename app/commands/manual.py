"""`stresslab manual`."""

import signal
from typing import Annotated

import typer

from app.commands.output import tell
from app.display import has_screen
from app.manual.pages import ManualError, Place, find


def manual(
    page: Annotated[
        str, typer.Argument(metavar="[PAGE]", help="Such as technician, check or recipes/vmd.")
    ] = "",
    text: Annotated[bool, typer.Option("--text", help="Print the page in the terminal.")] = False,
) -> None:
    """Open the manual, which needs no network. With no screen, the page is printed."""
    try:
        place = find(page)
    except ManualError as error:
        tell(f"Error: {error}", "red")
        raise typer.Exit(1) from None
    if text or not has_screen():
        print(place.file.read_text(encoding="utf-8"), end="")
    else:
        raise typer.Exit(_show(place))


def _show(place: Place) -> int:
    from PySide6.QtWidgets import QApplication

    from app.console.manual.viewer import ManualWindow

    application = QApplication.instance() or QApplication(["stresslab"])
    QApplication.setStyle("Fusion")
    window = ManualWindow()
    window.show()
    window.go(place)
    # Qt's loop would not let Python see Ctrl-C, and there is nothing to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return application.exec()
