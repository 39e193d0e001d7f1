"""Every test runs on its own virtual screen, with its own settings, and with LSL on loopback."""

import gc
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent
REAL_TIME = ("stimuli", "lab", "app", "amplifier", "drivers")
"""The folders whose tests mostly wait on windows, devices and processes, the longest first."""

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    home = tempfile.mkdtemp(prefix="stresslab-tests-")
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    os.environ["STRESSLAB_HOME"] = home
    # Hundreds of children start: none should compile the source again, or spin BLAS threads.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    # Under nohup or in the background these are ignored, and children would inherit that.
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.default_int_handler)
    # A session of its own, so that no worker records the markers of another.
    loopback = (ROOT / "tests" / "loopback.cfg").read_text(encoding="utf-8")
    own = loopback.replace("[lab]", f"[lab]\nSessionID = tests-{os.getpid()}")
    Path(home, "lsl.cfg").write_text(own, encoding="utf-8")
    os.environ["LSLAPICFG"] = str(Path(home, "lsl.cfg"))
    if sys.platform == "linux":
        # No recorder in a test may ask the real desktop to stay awake.
        for bus in ("SESSION", "SYSTEM"):
            os.environ[f"DBUS_{bus}_BUS_ADDRESS"] = f"unix:path={home}/no-bus"
        _start_xvfb(config)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The libraries leave a million objects for good, which the collector need never look at."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """For parallel workers: analyses fill the time in which others wait, and short files end."""
    if not hasattr(config, "workerinput"):
        return
    files, places = dict.fromkeys(item.path for item in items), {}
    for folders in (REAL_TIME, ["analysis"]):
        lane = [f for name in folders for f in files if f.is_relative_to(ROOT / "tests" / name)]
        places |= {file: number / len(lane) for number, file in enumerate(lane)}
    items.sort(key=lambda item: (places.get(item.path, 1), item.path))


def _start_xvfb(config):
    read, write = os.pipe()
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(write), "-screen", "0", "1366x768x24", "-noreset"],
        pass_fds=[write],
        stderr=subprocess.DEVNULL,
    )
    os.close(write)
    with os.fdopen(read) as pipe:
        os.environ["DISPLAY"] = ":" + pipe.readline().strip()
    os.environ["QT_QPA_PLATFORM"] = "xcb"
    os.environ.pop("WAYLAND_DISPLAY", None)
    # Qt aborts if its screen goes first, so the server is ended from outside once we are gone.
    subprocess.Popen(
        ["sh", "-c", 'read -r _; kill "$0"', str(server.pid)],
        stdin=os.pipe()[0],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


@pytest.fixture(scope="session")
def data():
    """The folder of real public recordings."""
    folder = Path(os.environ.get("STRESSLAB_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not folder.is_dir():
        pytest.skip("real recordings not found: set STRESSLAB_DATA")
    return folder
