"""Takes the manual's pictures from the real console, on a virtual desktop with two monitors.

python -m tests.pictures EEGMAT_FOLDER [practice] [replay] [designer] [analysis]
"""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from tests.desktop import two_monitors
from tests.lab.console import Console

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
PATIENCE_S = 900
SAMPLES = """\
name: samples
title: Rest, with saliva samples
blocks:
  - type: instructions
    name: welcome
    text: "৩০ সেকেন্ড বিশ্রাম নিন, তারপর Space চাপুন।\\n\\n\\
      कृपया 30 सेकंड प्रतीक्षा करें, फिर Space दबाइए।\\n\\n\\
      اضغط على مفتاح Space بعد 30 ثانية.\\n\\nRest for 30 seconds, then press Space."
  - {type: rest, name: rest, duration_s: 1800}
prompts:
  - {name: saliva-0, sample: 0, block: rest, text: Take saliva sample 0.}
  - {name: cuff, block: rest, at_min: 0.1, text: Measure the blood pressure., asks: Pressure (mmHg)}
  - {name: saliva-1, sample: 1, block: rest, at_min: 20, text: Take saliva sample 1.}
"""


@contextmanager
def opened(device):
    """A console that works in an empty folder, so that short relative paths are all it shows."""
    with TemporaryDirectory() as folder, two_monitors() as desktop:
        Path(folder, "samples.yaml").write_text(SAMPLES, encoding="utf-8")
        desktop.env["STRESSLAB_HOME"] = str(Path(folder, "home"))
        with closing(Console(desktop, device)) as console:
            console.look(f"__import__('os').chdir({folder!r})")
            console.look("participant.folder.setText('study'), participant.code.setText('P01')")
            yield console


def take(console, name, picture="window.grab()", width_px=1366):
    time.sleep(1)  # For the last change to be drawn.
    file = IMAGES / f"{name}.png"
    assert console.look(f"{picture}.save({str(file)!r})")
    image = Image.open(file).convert("RGB")
    image.thumbnail((width_px, width_px), Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.FASTOCTREE).save(file, optimize=True)
    print(file.relative_to(ROOT), flush=True)


def to_electrodes(console):
    console.wait("flow.quality and not flow.quality.bad")
    console.press("Next: headset")
    console.press("Next: electrodes")


def start(console, protocol):
    console.wait("flow.step == Step.PROTOCOL")
    console.look(f"protocol.choose({protocol!r})")
    console.press("Start re")
    if console.wait("flow.run and 'started' or button('Start anyway') and 'asked'") == "asked":
        console.press("Start anyway")
    console.wait("flow.run and flow.run.progress", PATIENCE_S)


def practice(eegmat):
    with opened("sim:seed=3") as console:
        to_electrodes(console)
        console.look("electrodes.table.setCurrentItem(electrodes.table.topLevelItem(2))")
        console.press("Loosen selected")
        console.wait("flow.quality.bad")
        time.sleep(4)
        take(console, "electrodes")
        console.press("Seat it again")
        console.wait("not flow.quality.bad")
        console.press("Next: protocol")
        start(console, "samples.yaml")
        time.sleep(2)
        take(console, "scripts", "window.screen().virtualSiblings()[1].grabWindow(0)", width_px=640)
        console.desktop.tool("xdotool", "key", "space")
        console.wait("flow.run.progress.block_name == 'rest'")
        console.press("Done")
        time.sleep(8)
        take(console, "prompts", "tab.prompts.grab()")


def replay(eegmat):
    rest, task = (eegmat / f"Subject03_{part}.edf" for part in (1, 2))
    with opened(f"replay:rest={rest},task={task}") as console:
        to_electrodes(console)
        console.press("Next: protocol")
        console.press("Rehearsal")
        console.look("protocol.options.time_scale.setValue(0.25)")
        console.look("protocol.options.seed.setText('1')")
        start(console, "matt-stress")
        console.wait("flow.run.progress.block_name == 'level-2'", PATIENCE_S)
        console.press("Moved")
        time.sleep(3)
        for name in ("feedback", "problem"):
            console.wait(f"flow.run.progress.screen.name == {name!r}")
        take(console, "console")
        console.wait("check.result is not None", PATIENCE_S)
        take(console, "check")


def designer(eegmat):
    with opened("none") as console:
        console.look("window.pages.setCurrentIndex(1)")
        console.look("window.tabs[1].designer.start_page.create_wanted.emit('stroop', 'my-stroop')")
        tree = "window.tabs[1].designer.bench.tree"
        block = f"[i for i in {tree}.items.values() if i.text(0).split()[-1] == 'conflict'][0]"
        console.look(f"{tree}.view.setCurrentItem({block})")
        preview = "window.tabs[1].designer.bench.preview"
        names = f"[screen.name for screen in {preview}.screens]"
        console.wait(f"'stimulus' in {names}")
        console.look(f"{preview}.choice.setCurrentIndex({names}.index('stimulus'))")
        take(console, "designer")


def analysis(eegmat):
    """The results are those of the commands on the analyst's start page."""
    desk = "window.tabs[2].desk"
    page = (ROOT / "docs" / "analyst.md").read_text(encoding="utf-8")

    def choose_recipe(name):
        console.look(f"(box := {desk}.method.recipes).setCurrentIndex(box.findData({name!r}))")
        console.wait(f"{desk}.start.isEnabled() and {desk}.method.task", PATIENCE_S)

    with opened("none") as console:
        folder = console.look("__import__('os').getcwd()")
        shutil.copytree(eegmat, Path(folder, "eegmat"), copy_function=shutil.copyfile)
        Path(folder, "eegmat").chmod(0o755)
        for arguments in re.findall(r"^stresslab (.+)", page, re.M):
            command = [sys.executable, "-m", "app.cli", *arguments.split()]
            subprocess.run(command, cwd=folder, env=console.desktop.env, check=True)
        console.look("context.settings.set('analysis/study', 'eegmat')")
        console.look("window.pages.setCurrentIndex(2)")
        console.wait(f"{desk}.study.ticked()")
        console.look(f"{desk}.shelf.setText('results'), {desk}.shelf.editingFinished.emit()")
        choose_recipe("cross-participant")
        console.wait(f"{desk}.results.earlier.count() == 2")
        for at, name in enumerate(("analysis", "summary")):
            console.look(f"{desk}.results.earlier.setCurrentIndex({at})")
            console.look(f"{desk}.results.earlier.activated.emit({at})")
            console.wait(f"{desk}.results.sections.count()")
            take(console, name)
        choose_recipe("statistical")
        console.look(f"(rows := {desk}.study.recordings).setCurrentItem(rows.topLevelItem(5))")
        console.look(f"{desk}.pages.setCurrentIndex(1)")
        console.wait(
            f"(b := {desk}.signal.browser) and b.reviewing.preview is not None", PATIENCE_S
        )
        take(console, "signal")


if __name__ == "__main__":
    os.environ["LSLAPICFG"] = str(ROOT / "tests" / "loopback.cfg")
    for bus in ("SESSION", "SYSTEM"):  # The real desktop is not asked to stay awake.
        os.environ[f"DBUS_{bus}_BUS_ADDRESS"] = "unix:path=/no-bus"
    scenes = {scene.__name__: scene for scene in (practice, replay, designer, analysis)}
    for wanted in sys.argv[2:] or scenes:
        scenes[wanted](Path(sys.argv[1]).resolve())
