"""Set StressLab up in .venv, and start it.

    python start.py            the console, on the last headset used; with no screen, the demo
    python start.py shortcut   put a shortcut to the console on the desktop
    python start.py test       the tests; further arguments go to pytest
    python start.py ARGS...    stresslab ARGS...

Any Python from 3.7 on can run this. It looks for one that StressLab can run on.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path

from bootstrap import packages, pythons
from bootstrap.computer import this_computer
from bootstrap.packages import PYTHON, ROOT, VENV, say

SHORTCUT = [str(PYTHON), "-P", "-m", "app.desktop.shortcut"]


def set_up(testing: bool, headless: bool) -> None:
    """Install whatever is missing, or stop with the reason why that cannot be done."""
    computer = this_computer()
    if computer.obstacle():
        sys.exit(f"StressLab cannot be installed here. {computer.obstacle()}")
    wanted = packages.DEBIAN_RUNTIME.split()
    wanted += packages.DEBIAN_HEADLESS.split() if testing or headless else []
    wanted += packages.DEBIAN_TESTS.split() if testing else []
    # No time limit: a slow answer is no reason to throw an installation away.
    python = pythons.examine(str(PYTHON), patience_s=None)
    fresh = not python or bool(computer.objection(python))
    if fresh or not python:
        python = pythons.choose(computer, pythons.candidates())
    if not python.has_ensurepip:
        wanted.append(f"python3.{python.version[1]}-venv")
    packages.install_debian_packages(wanted)
    if fresh:
        packages.make_environment(python.path)
    packages.install_python_packages({"cluster", "deep", "dev"} if testing else set())


def offer_shortcut() -> None:
    """Ask once, and only a person at a terminal. Under sudo it would go to root's desktop."""
    offered = VENV / "stresslab-shortcut-offered"
    if offered.exists() or "SUDO_USER" in os.environ or not (os.isatty(0) and os.isatty(2)):
        return
    say("Put a StressLab shortcut on the desktop? [Y/n]")
    if sys.stdin.readline().lower().strip(" ") in ("\n", "y\n", "yes\n"):
        subprocess.call(pythons.native(SHORTCUT))
    else:
        say("To make one later: python start.py shortcut")
    try:
        offered.touch()
    except OSError:
        say(f"{VENV} is not writable, so you will be asked again.")


def hand_over(command: list[str], folder: Path | None = None) -> None:
    """Become the command, so that signals and the exit status are its own."""
    command = pythons.native(command)
    if folder:
        os.chdir(folder)
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(arguments: list[str]) -> None:
    """Set up, and then run what was asked for."""
    testing = arguments[:1] == ["test"]
    headless = sys.platform == "linux" and not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )
    set_up(testing, headless)

    if testing:
        # Most of the suite waits on real time, so it runs wider than the cores.
        # A file stays on one worker, with its fixtures, and tests/conftest.py orders the files.
        spread = ["--numprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]
        hand_over([str(PYTHON), "-m", "pytest", *spread, *arguments[1:]], ROOT)
    if arguments == ["shortcut"]:
        hand_over(SHORTCUT)
    if not arguments and headless:
        say("There is no screen, so the demo runs on a virtual one.")
        arguments = ["demo"]
    elif not arguments:
        offer_shortcut()
    hand_over([str(PYTHON), "-P", "-m", "app.cli", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
