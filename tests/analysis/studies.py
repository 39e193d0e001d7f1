"""Simulated studies: session files with the markers of the built-in protocols, and known EEG."""

from typing import NamedTuple

import numpy as np

from analysis.spectrum import BANDS
from protocols import load
from protocols.interaction.events import Mark, TableRow
from recording import hdf5
from recording.model import Channel, Device, Marker, Recording, SessionInfo, blocks_of
from tests.protocols.runs import run

FOREHEAD = ["Fp1", "Fp2", "AF7", "AF8", "F7", "F8"]
FLEX = ["Cz", "Fz", "Fp1", "F7", "F3", "C3", "P3", "O1"]
FLEX += ["Pz", "Oz", "O2", "P4", "C4", "F4", "F8", "Fp2"]
_HURRY = 0.25
"""The time scale, which is the only way to shorten self-paced problems."""


class Effect(NamedTuple):
    """Power in a band of one channel is `gain` times as high, in the blocks with these labels."""

    band: str
    channel: str
    gain: float
    where: dict


def shortened(name, rest_s, task_s):
    """A built-in protocol with rests and tasks of these lengths. Speech is just read faster."""

    def short(block):
        if block.type == "group":
            return block.model_copy(update={"blocks": list(map(short, block.blocks))})
        if block.type == "word-problem":
            return block.model_copy(update={"words_per_minute": 160})
        if getattr(block, "duration_s", None) and block.phase != "calibration":
            length_s = rest_s if block.type == "rest" else task_s
            return block.model_copy(update={"duration_s": length_s / _HURRY})
        return block

    protocol = load(name).protocol
    return protocol.model_copy(update={"blocks": list(map(short, protocol.blocks))})


def write_session(folder, protocol, person, sites, rate_hz, effects, day=1, rated=None, scale=1):
    """`person` seeds what stays the same between visits. `rated` gives ratings by condition."""
    seed = 100 * day + person
    events = run(protocol, seed=seed, participant=f"P{person:02d}", time_scale=_HURRY)
    markers = [Marker(e.time, e.label, e.detail) for e in events if isinstance(e, Mark)]
    tables = {}
    for event in (e for e in events if isinstance(e, TableRow)):
        tables.setdefault(event.table, []).append(event.values)
    for row in tables["ratings"] if rated else ():
        row["value"] = rated[row["condition"]]
    time = np.arange(-2 * rate_hz, (markers[-1].time + 2) * rate_hz) / rate_hz
    data = _eeg(time, rate_hz, sites, blocks_of(markers, time[-1]), effects, person, day) * scale
    info = SessionInfo(
        participant=f"P{person:02d}",
        protocol_name=protocol.name,
        started=f"2025-03-{day:02d}T10:00:00+00:00",
        autopilot=True,
        time_scale=_HURRY,
    )
    channels = tuple(Channel(name=site) for site in sites)
    device = Device(name="test", channels=channels, rate_hz=rate_hz, kind="simulated", mains_hz=50)
    recording = Recording(info, device, data, time, time, markers, tables=tables)
    hdf5.write(recording, folder / f"P{person:02d}_{protocol.name}.h5")


def _eeg(time, rate_hz, sites, blocks, effects, person, day):
    """Pink noise with an alpha peak, shared between neighbours, over an offset and mains."""
    own, visit = np.random.default_rng(person), np.random.default_rng([person, day])
    size = 1 << (len(time) - 1).bit_length()
    freqs_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    alpha = own.uniform(0.5, 1.5) * np.exp(-((freqs_hz - own.uniform(9.5, 11.5)) ** 2))
    shape = (1 + alpha) * (1 + freqs_hz) ** -own.uniform(0.45, 0.55) * np.sqrt(rate_hz)
    mixing = np.eye(len(sites)) + 0.3
    spectra = np.fft.rfft(mixing @ visit.normal(size=(len(sites), size))) * shape
    data = np.fft.irfft(spectra)[:, : len(time)]
    for effect in effects:
        (low, high), row = BANDS[effect.band], sites.index(effect.channel)
        # Kept off the edges, so that a window's leakage does not carry it into the next band.
        band, core = ((freqs_hz >= low + m) & (freqs_hz < high - m) for m in (0, 1))
        more = np.fft.irfft(np.fft.rfft(visit.normal(size=size)) * core)[: len(time)]
        more *= np.sqrt(effect.gain - 1) * np.fft.irfft(spectra[row] * band).std() / more.std()
        for block in blocks:
            if all(getattr(block, key) == value for key, value in effect.where.items()):
                data[row] += more * ((time >= block.start) & (time < block.end))
    data *= 1.5 * own.lognormal(0, 0.08) * own.lognormal(0, 0.04, (len(sites), 1))
    data += visit.normal(0, 300, (len(sites), 1)) + 8 * np.sin(2 * np.pi * 50 * time)
    return data.T.astype(np.float32)


def matt(folder, participants=8):
    """Beta at AF8 rises in the levels of the stress visit."""
    effects = [Effect("beta", "AF8", 3, {"phase": "task", "condition": "stress"})]
    for day, name in enumerate(["matt-control", "matt-stress"], 1):
        protocol = shortened(name, 13, 9)
        for person in range(participants):
            write_session(folder, protocol, person, FOREHEAD, 250, effects, day)
    return folder


def vr_iq(folder, participants=12):
    """Theta at Fp1 rises after the test, and beta at Fp2 after VR, in three kinds of people.

    Participant n is of kind n % 3. The higher kinds have more power, and report more stress.
    """
    protocol = shortened("vr-iq", 25, 2)
    for person in range(participants):
        kind = person % 3
        effects = [
            Effect("theta", "Fp1", 3, {"condition": "post-iq"}),
            Effect("beta", "Fp2", 3, {"condition": "post-vr"}),
        ]
        after = 30 + 20 * kind + person
        rated = {"baseline": 20, "post-iq": after, "post-vr": after}
        write_session(
            folder, protocol, person, FOREHEAD[:2], 256, effects, rated=rated, scale=1.6**kind
        )
    return folder


def word_problems(folder, participants=8):
    """With the level, theta at Fz rises for read problems, and beta at P3 for heard ones."""
    for day, kind, where in [(1, "visual", ("theta", "Fz")), (22, "audio", ("beta", "P3"))]:
        protocol = shortened(f"word-problems-{kind}", 7.8, 9)
        effects = [
            Effect(*where, gain, {"phase": "task", "level": level})
            for level, gain in [("easy", 4), ("medium", 10), ("hard", 25)]
        ]
        for person in range(participants):
            write_session(folder, protocol, person, FLEX, 128, effects, day)
    return folder
