"""A block type whose screens are written here, so that tests can ask the stage for anything."""

from protocols import load
from protocols.blocks import Block
from protocols.display.screens import Image, Polygon, Screen, Text
from protocols.interaction.events import TableRow
from protocols.interaction.steps import Entry, Show, Slider, Speech, Trigger

SPEECH = Speech("A train leaves at nine.")
SCRIPTS = (
    "শিক্ষার্থীরা ৩০ মিনিট বিশ্রাম নিন, তারপর Space চাপুন।",
    "कृपया 30 सेकंड प्रतीक्षा करें, फिर Space दबाइए।",
    "اضغط على مفتاح Space بعد 30 ثانية (لا تتحرك). هذه جملة طويلة تلتف إلى السطر الثاني من Enter.",
    "Plain Latin, drawn by PsychoPy: Space 30",
)


def scenes(folder):
    gap = Show(Screen("gap"), 0.4)
    noise = Show(Screen("noise"), sound=folder / "noise.wav")
    drawing = (
        *(Text(text, y=0.4 - 0.12 * row - 0.06 * (row > 2)) for row, text in enumerate(SCRIPTS)),
        Polygon(((-0.7, -0.4), (-0.4, -0.4), (-0.55, -0.3), (-0.55, -0.1)), "#ffff00"),
        Image(folder / "picture.png", 0.4, 0.4, x=0.55, y=-0.25),
    )
    return {
        "drawing": [
            Show(Screen("drawing", drawing), entry=Entry(longest=12)),
            Show(Screen("number"), entry=Entry(digits_only=True)),
            Show(Screen("slider"), entry=Slider()),
        ],
        "sounds": [
            *(gap, noise, gap, Show(Screen("speech"), sound=SPEECH), gap, noise, gap),
            Show(Screen("short"), 0.5, sound=folder / "noise.wav"),
            gap,
        ],
        "speech": [Show(Screen("speech"), sound=Speech("one two three " * 100))],
        "video": [Show(Screen("video"), video=folder / "clip.mp4")],
        "trigger": [Show(Screen("waiting"), trigger=Trigger(folder.name, "go"))],
        "unknown-script": [Show(Screen("text", (Text("\U000105c0"),)), 1)],
    }


class Scene(Block):
    def estimate_s(self):
        return 1

    def run(self, context):
        for show in scenes(context.folder)[self.name]:
            shown = yield show
            yield TableRow("shown", {"screen": show.screen.name, "by": shown.by, "key": shown.key})


def scene(name):
    """The text of a protocol with that one scene."""
    head = load("calibration").text.partition("\nblocks:")[0]
    return f"{head}\nblocks:\n  - {{type: scene, name: {name}, phase: task}}\n"
