"""Installing the system's packages, and the pinned Python packages into .venv."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from bootstrap.pythons import native

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

DEBIAN_RUNTIME = """
    fontconfig fonts-dejavu-core fonts-noto-core
    libasound2-plugins libdbus-1-3 libegl1 libgl1 libgl1-mesa-dri
    libglib2.0-0 libglu1-mesa libportaudio2 libusb-1.0-0 libxcb-cursor0 libxcb-icccm4
    libxcb-keysyms1 libxcb-shape0 libxcb-xkb1 libxi6 libxinerama1 libxkbcommon-x11-0 libxrandr2
    libxxf86vm1
"""
DEBIAN_HEADLESS = "xvfb"
DEBIAN_TESTS = """
    dbus-daemon faketime fonts-noto-cjk git libglib2.0-bin libxtst6 openbox pulseaudio
    pulseaudio-utils wmctrl x11-xserver-utils xdotool xinput
"""
# Python compiles what it needs of these when it first imports them, which no recording waits for.
_SELDOM_IMPORTED = (
    r"site-packages(.*\b(tests?|demos|examples)\b"
    r"|.(blosc2|dask|distributed|mypyc?|networkx|pip|statsmodels|sympy|torch|torchgen|xarray)\b)"
)


def say(text: str) -> None:
    """Report on standard error, which leaves standard output to `--json`."""
    print(text, file=sys.stderr, flush=True)


def step(command: list[str], failure: str, **environment: str) -> None:
    """Run one step of the set-up."""
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env={**os.environ, **environment}):
        sys.exit(failure)


def missing_debian_packages(wanted: list[str]) -> list[str]:
    """Those that are neither installed nor provided under a newer name."""
    listing = subprocess.check_output(
        ["dpkg-query", "-W", "-f", "${db:Status-Status},${Package},${Provides}\n"], text=True
    )
    present = {
        name.split()[0]
        for line in listing.splitlines()
        if line.startswith("installed,")
        for name in line.split(",")[1:]
        if name.strip()
    }
    return [name for name in wanted if name not in present]


def install_debian_packages(wanted: list[str]) -> None:
    """Install what is missing if we are root; otherwise stop with the line that does."""
    if sys.platform != "linux":
        return
    if not shutil.which("dpkg-query"):
        if not VENV.exists():
            say(f"If a library is missing, install your system's match for: {' '.join(wanted)}")
        return
    missing = missing_debian_packages(wanted)
    if not missing:
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    line = f"sudo apt-get update && sudo {' '.join(install)}"
    if os.geteuid() != 0:
        sys.exit(f"Some system packages are missing. Run this, then start again:\n\n    {line}\n")
    say(f"Installing system packages: {' '.join(missing)}")
    # One unreachable source fails the update, though the packages may still be had.
    subprocess.call(["apt-get", "update", "-qq"], stdout=sys.stderr)
    step(
        [*install, "-qq"], f"That failed. Try it by hand: {line}", DEBIAN_FRONTEND="noninteractive"
    )


def make_environment(python: str) -> None:
    """Make .venv afresh, in place of any that is broken or was made with the wrong Python."""
    say(f"Making .venv with {python}.")
    step(
        native([python, "-m", "venv", "--clear", str(VENV)]),
        f"Could not make {VENV}. Is it writable, and is StressLab closed?",
    )


def install_python_packages(extras: set[str]) -> None:
    """Install the pinned versions into .venv, unless that was done for these very files."""
    digest = hashlib.sha256(os.fsencode(ROOT))
    for name in ("pyproject.toml", "constraints.txt"):
        digest.update((ROOT / name).read_bytes())
    stamp = VENV / "stresslab-installed"
    done = stamp.read_text(encoding="utf-8").split() if stamp.exists() else []
    if done[:1] == [digest.hexdigest()] and extras <= set(done[1:]):
        return
    extras = extras | set(done[1:])
    pip = native([str(PYTHON), "-m", "pip", "--disable-pip-version-check"])
    if subprocess.call([*pip, "--version"], stdout=subprocess.DEVNULL):
        step([str(PYTHON), "-m", "ensurepip"], f"{VENV} is damaged. Delete it, and start again.")
    say("Installing StressLab into .venv. The first time takes a few minutes.")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    step(
        [*pip, "install", "--quiet", "--no-compile", "-c", "constraints.txt", "-e", project],
        "The installation failed; pip's reason is above. Check the network and the free disk "
        "space (3 GB), then start again.",
    )
    # pip would compile on one core, and all that is never imported. A failure only costs time.
    compile_all = ["-m", "compileall", "-qq", "-j0", "-x", _SELDOM_IMPORTED, str(VENV)]
    subprocess.call([str(PYTHON), "-W", "ignore", *compile_all], stdout=sys.stderr)
    stamp.write_text(" ".join([digest.hexdigest(), *sorted(extras)]), encoding="utf-8")
