"""The kinds of headset, by the word that begins a spec: each one's module and its forms."""

# Each module has `from_spec(text)`, which takes what follows the colon, and may have `find()`.
# One that opens otherwise as a further device also has `further_from_spec(text)`.
# They are imported on demand, since vendors' libraries are slow to load.
DRIVERS = {
    "sim": ("drivers.sim.driver", "sim"),
    "replay": ("drivers.replay.driver", "replay:FILE, replay:rest=FILE,task=FILE"),
    "lsl": ("drivers.lsl.driver", "lsl:NAME"),
    "brainflow": ("drivers.brainflow.driver", "brainflow:BOARD"),
    "thinkgear": ("drivers.thinkgear", "thinkgear:PORT"),
    "none": ("drivers.absent", "none"),
}
